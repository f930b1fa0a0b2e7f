// Buffer's own readers validate their arguments and throw. These read zeros past the end, and are cheap to inline.

export function uint8At(data: Uint8Array, at: number): number {
  return data[at] ?? 0;
}

export function uint16At(data: Uint8Array, at: number): number {
  return (uint8At(data, at) << 8) | uint8At(data, at + 1);
}

export function uint24At(data: Uint8Array, at: number): number {
  return (uint8At(data, at) << 16) | uint16At(data, at + 1);
}

export function int24At(data: Uint8Array, at: number): number {
  return (uint24At(data, at) << 8) >> 8;
}

export function int32At(data: Uint8Array, at: number): number {
  return (uint8At(data, at) << 24) | uint24At(data, at + 1);
}
