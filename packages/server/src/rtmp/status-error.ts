/** The other end refused a request, or ended a stream with an error status. */
export class StatusError extends Error {
  override readonly name = 'StatusError';
  /** Such as `NetStream.Publish.BadName`. */
  readonly code: string;
  /** As the other end put it; may be empty. */
  readonly description: string;

  constructor(info: { readonly code?: unknown; readonly description?: unknown }) {
    const code = typeof info.code === 'string' ? info.code : 'unknown status';
    const description = typeof info.description === 'string' ? info.description : '';
    super(description ? `${description} (${code})` : code);
    this.code = code;
    this.description = description;
  }
}
