/** Each direction uses this chunk size until its sender announces another. */
export const INITIAL_CHUNK_SIZE = 128;

/** In a header's time field, says that the real value follows the header in four bytes. */
export const EXTENDED_TIME = 0xffffff;

export const MAX_MESSAGE_BYTES = 0xffffff;
