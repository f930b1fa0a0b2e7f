/** x^16 + x^15 + x^2 + 1, which FLAC and AC-3 both use. */
export const CRC16_POLYNOMIAL = 0x18005;

/** A CRC that starts at zero and takes the high bit first. `polynomial` includes its leading term. */
export function crc(polynomial: number, bytes: Uint8Array): number {
  const width = 31 - Math.clz32(polynomial);
  let remainder = 0;
  for (const byte of bytes) {
    remainder ^= byte << (width - 8);
    for (let bit = 0; bit < 8; bit++) remainder = (remainder << 1) ^ (remainder >> (width - 1) ? polynomial : 0);
  }
  return remainder;
}
