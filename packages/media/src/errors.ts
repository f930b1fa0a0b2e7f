/** A peer sent more than a limit allows. The message gives the value and the limit. */
export class LimitError extends Error {
  override readonly name = 'LimitError';
}

/** Bytes that cannot be followed: broken framing, a malformed value, a message out of place. */
export class ProtocolError extends Error {
  override readonly name = 'ProtocolError';
}
