// Opus in a transport stream, by ETSI's draft, which FFmpeg, GStreamer and VLC follow.
import { type Descriptor, DescriptorTag } from './tables.ts';

const CHANNELS_AT = 9;
const FAMILY_AT = 18;
/** By channels: the number of streams, of coupled streams, and the mapping, as libopus lays out surround sound. */
const SURROUND_LAYOUTS: Readonly<Record<number, string>> = {
  1: '010000',
  2: '01010001',
  3: '0201000201',
  4: '020200010203',
  5: '03020004010203',
  6: '0402000401020305',
  7: '040300040102030506',
  8: '05030006010203040507',
};

/** From an OpusHead, which is empty for stereo without one. Undefined for a layout that has no short code. */
export function opusDescriptors(head: Buffer): Descriptor[] | undefined {
  const channels = head[CHANNELS_AT] ?? 2;
  const family = head[FAMILY_AT] ?? 0;
  const layout = head.toString('hex', FAMILY_AT + 1, FAMILY_AT + 3 + channels);
  const hasCode =
    family === 0 ? channels === 1 || channels === 2 : family === 1 && layout === SURROUND_LAYOUTS[channels];
  if (!hasCode) return undefined;
  return [
    { tag: DescriptorTag.registration, data: Buffer.from('Opus') },
    { tag: DescriptorTag.extension, data: Buffer.of(0x80, channels) },
  ];
}

/** The control header that goes before each packet. */
export function opusHeader(packetBytes: number): Buffer {
  const header = Buffer.allocUnsafe(3 + Math.floor(packetBytes / 255)).fill(255);
  header.writeUInt16BE(0x7fe0);
  header[header.length - 1] = packetBytes % 255;
  return header;
}
