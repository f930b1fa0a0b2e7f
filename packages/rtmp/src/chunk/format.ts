/** Each direction uses this chunk size until its sender announces another. */
export const initialChunkSize = 128;

/** In a header's time field, says that the real value follows the header in four bytes. */
export const extendedTime = 0xffffff;

export const maxMessageBytes = 0xffffff;
