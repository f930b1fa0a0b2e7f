import assert from 'node:assert/strict';
import { LimitError, ProtocolError } from '@headwater/media';
import type { Random } from './random.ts';

/** An input: the messages, tags or fields that a peer sends, in order. */
export type Parts = readonly Buffer[];

export interface Target {
  /** Valid inputs, each of which `run` must accept. */
  readonly seeds: readonly Parts[];
  /** Makes a change that keeps a part well formed. */
  reshape?(part: Buffer, random: Random): Buffer;
  /** Frames the parts as a byte stream, with true lengths. `run` is then given that stream, cut into reads. */
  frame?(parts: Parts): Buffer;
  /** Whether the parser got something out of the input. Anything that it throws is a finding. */
  run(parts: Parts): boolean | Promise<boolean>;
}

export function isRejection(error: unknown): boolean {
  return error instanceof ProtocolError || error instanceof LimitError;
}

/** For a parser that may turn input down with a `ProtocolError` or a `LimitError`, and with nothing else. */
export function mayReject(parse: () => boolean): boolean {
  try {
    return parse();
  } catch (error) {
    if (isRejection(error)) return false;
    throw error;
  }
}

/** No decoded object may have a prototype of the peer's choosing, or be able to give one to a copy. */
export function checkHarmless(value: unknown): void {
  if (typeof value !== 'object' || value === null || value instanceof Date || value instanceof Uint8Array) return;
  assert(Array.isArray(value) || Object.getPrototypeOf(value) === null, 'a decoded object has a prototype');
  assert(!Object.hasOwn(value, '__proto__'), 'a decoded object has a __proto__ key');
  for (const child of Object.values(value)) checkHarmless(child);
}

/** The first byte of a part that stands for a message says what kind it is. */
export const tagged = (type: number, body: Buffer) => Buffer.concat([Buffer.of(type), body]);
export const joined = (parts: Parts) => Buffer.concat(parts);
export const sizeOf = (parts: Parts) => parts.reduce((sum, part) => sum + part.length, 0);
