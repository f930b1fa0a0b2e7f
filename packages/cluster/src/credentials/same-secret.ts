import { timingSafeEqual } from 'node:crypto';

/** The time taken shows only whether the lengths differ, so use it where the length is no secret. */
export function isSameSecret(given: string | Buffer, expected: string | Buffer): boolean {
  const [left, right] = [Buffer.from(given), Buffer.from(expected)];
  return left.length === right.length && timingSafeEqual(left, right);
}
