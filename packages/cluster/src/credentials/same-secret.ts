import { timingSafeEqual } from 'node:crypto';

/**
 * Compares in constant time. Timing still reveals whether the lengths differ, so use it only where the length is
 * public.
 */
export function isSameSecret(given: string | Buffer, expected: string | Buffer): boolean {
  const [left, right] = [Buffer.from(given), Buffer.from(expected)];
  return left.length === right.length && timingSafeEqual(left, right);
}
