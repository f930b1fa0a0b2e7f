import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { temporaryFolder } from './folders.ts';

/** A value in the MaxMind DB data format. Whole numbers are written as uint32, others as doubles. */
function encode(value: string | number | object): Buffer {
  if (typeof value === 'string') return Buffer.concat([Buffer.of((2 << 5) | value.length), Buffer.from(value)]);
  if (typeof value === 'object') {
    return Buffer.concat([
      Buffer.of((7 << 5) | Object.keys(value).length),
      ...Object.entries(value).flat().map(encode),
    ]);
  }
  const bytes = Buffer.alloc(Number.isInteger(value) ? 5 : 9, Number.isInteger(value) ? (6 << 5) | 4 : (3 << 5) | 8);
  if (Number.isInteger(value)) bytes.writeUInt32BE(value, 1);
  else bytes.writeDoubleBE(value, 1);
  return bytes;
}

/** An IPv4 city database with one node: addresses below 128.0.0.0 are unknown, and the rest are at `location`. */
export function makeGeoipFile(location: { latitude: number; longitude: number }): string {
  const nodeCount = 1;
  const separator = Buffer.alloc(16);
  const tree = Buffer.of(0, 0, nodeCount, 0, 0, nodeCount + separator.length);
  const metadata = {
    node_count: nodeCount,
    record_size: 24,
    ip_version: 4,
    database_type: 'City',
    binary_format_major_version: 2,
    build_epoch: 1,
  };
  const file = join(temporaryFolder(), 'city.mmdb');
  writeFileSync(
    file,
    Buffer.concat([
      tree,
      separator,
      encode({ location }),
      Buffer.from('\xab\xcd\xefMaxMind.com', 'latin1'),
      encode(metadata),
    ]),
  );
  return file;
}
