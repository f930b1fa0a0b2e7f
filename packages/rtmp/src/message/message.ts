export const MessageType = {
  setChunkSize: 1,
  abort: 2,
  acknowledgement: 3,
  userControl: 4,
  windowSize: 5,
  peerBandwidth: 6,
  audio: 8,
  video: 9,
  dataAmf3: 15,
  commandAmf3: 17,
  data: 18,
  command: 20,
  aggregate: 22,
} as const;

/** One whole RTMP message. */
export interface Message {
  readonly type: number;
  readonly streamId: number;
  /** Modulo 2^32. */
  readonly timestampMs: number;
  readonly body: Buffer;
}

export function isCommand(type: number): boolean {
  return type === MessageType.command || type === MessageType.commandAmf3;
}

/** For error messages. */
export function nameOfType(type: number): string {
  return Object.entries(MessageType).find(([, value]) => value === type)?.[0] ?? `type ${type}`;
}
