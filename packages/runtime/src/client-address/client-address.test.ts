import { isIP } from 'node:net';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { AddressList } from './address-list.ts';
import { clientAddressOf } from './forwarded-for.ts';
import { parseProxyHeader } from './proxy-header.ts';

const v2 = (hex) => Buffer.from(`0d0a0d0a000d0a515549540a${hex}`, 'hex');
const HEADERS = [
  [Buffer.from('PROXY TCP4 192.0.2.1 192.0.2.2 1 2\r\n'), '192.0.2.1'],
  [Buffer.from('PROXY TCP6 2001:db8::1 ::1 1 2\r\n'), '2001:db8::1'],
  [Buffer.from('PROXY UNKNOWN\r\n'), undefined],
  [v2('2111000cc0000201c000020200010002'), '192.0.2.1'],
  [v2('21110010c0000201c00002020001000204000100'), '192.0.2.1'],
  [v2('20000000'), undefined],
];

test.each(HEADERS)('PROXY header %# is read once it is whole, and no further', (header, address) => {
  for (let length = 0; length < header.length; length++) {
    expect(parseProxyHeader(header.subarray(0, length)).kind).toBe('incomplete');
  }
  expect(parseProxyHeader(Buffer.concat([header, Buffer.from('\x03\r\n')]))).toEqual({
    kind: 'header',
    bytes: header.length,
    address,
  });
});

test.each([
  [Buffer.from('\x03\0'), 'absent'],
  [Buffer.from('POST /open/1'), 'absent'],
  [Buffer.from('PROXY TCP4 ::1 ::1 1 2\r\n'), 'invalid'],
  [Buffer.from(`PROXY ${'x'.repeat(101)}`), 'invalid'],
  [v2('31110000'), 'invalid'],
  [v2('2111ffff'), 'invalid'],
  [v2('21110004c0000201'), 'invalid'],
])('bytes %# are no usable PROXY header', (bytes, kind) => {
  expect(parseProxyHeader(bytes).kind).toBe(kind);
});

test('a damaged PROXY header never throws, and never gives what is not an address', () => {
  const damage = fc.array(fc.tuple(fc.nat(60), fc.nat(255)), { maxLength: 4 });
  fc.assert(
    fc.property(fc.constantFrom(...HEADERS), damage, fc.uint8Array({ maxLength: 60 }), ([header], changes, tail) => {
      const bytes = Buffer.concat([header, tail]);
      for (const [index, value] of changes) bytes[index] = value;
      const result = parseProxyHeader(bytes);
      return (
        result.kind !== 'header' ||
        (result.bytes <= bytes.length && (result.address === undefined || isIP(result.address) > 0))
      );
    }),
    { seed: 1, numRuns: 2000 },
  );
});

test.each([
  ['192.0.2.9', '198.51.100.1', '192.0.2.9'],
  ['::ffff:10.0.0.1', '198.51.100.1, 192.0.2.1:4711, 10.0.0.2', '192.0.2.1'],
  ['10.0.0.1', '[2001:db8::1]:443', '2001:db8::1'],
  ['10.0.0.1', '198.51.100.1, <script>', '10.0.0.1'],
  ['10.0.0.1', undefined, '10.0.0.1'],
])('from %s with X-Forwarded-For %s, the client is %s', (remoteAddress, forwarded, client) => {
  const request = { socket: { remoteAddress }, headers: { 'x-forwarded-for': forwarded } };
  expect(clientAddressOf(request, new AddressList(['10.0.0.0/8']))).toBe(client);
});
