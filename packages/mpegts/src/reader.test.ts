import { execFileSync } from 'node:child_process';
import fc from 'fast-check';
import { beforeAll, describe, expect, test } from 'vitest';
import { StreamType, TransportReader, writeSegment } from './index.ts';

const VIDEO = { pid: 0x100, type: StreamType.h264, descriptors: [] };
const AUDIO = { pid: 0x101, type: StreamType.adts, descriptors: [] };
const PROGRAM = { number: 1, pmtPid: 0x1000, pcrPid: 0x100, version: 0, streams: [VIDEO, AUDIO] };

/** Each read is overwritten afterwards, since it is only lent. */
function read(bytes, { readBytes = bytes.length, ...options } = {}) {
  const reader = new TransportReader(options);
  const events = [];
  for (let at = 0; at < bytes.length; at += readBytes) {
    const lent = Buffer.from(bytes.subarray(at, at + readBytes));
    events.push(...reader.push(lent));
    lent.fill(0xee);
  }
  return [...events, ...reader.end()];
}
const pesOf = (events, pid) => events.filter((event) => event.kind === 'pes' && event.stream.pid === pid);
const problemsOf = (events) => events.flatMap((event) => event.problem ?? []);
const packetsOf = (bytes) =>
  Array.from({ length: bytes.length / 188 }, (_, i) => bytes.subarray(i * 188, i * 188 + 188));
const pes = (pid, dts, data) => ({ pid, dts, pts: dts, durationTicks: 3000, randomAccess: false, payload: [data] });
const summary = (events) => events.map((event) => ({ ...event, data: event.data?.toString('base64') }));

describe("FFmpeg's output", () => {
  let bytes;
  beforeAll(() => {
    // The clock wraps after about a second.
    const args = `-v error -f lavfi -i testsrc2=s=96x64:r=25:d=2 -f lavfi -i sine=d=2 -c:v libx264 -g 25 -c:a aac
      -pes_payload_size 0 -muxdelay 0 -output_ts_offset 95442.7 -f mpegts -`;
    bytes = execFileSync('ffmpeg', args.split(/\s+/));
  });

  test('is read as ffprobe reads it, with times that count on across the wrap', () => {
    const args = '-v error -show_packets -of json -'.split(' ');
    const { packets } = JSON.parse(execFileSync('ffprobe', args, { input: bytes }).toString());
    const events = read(bytes);
    expect(problemsOf(events)).toEqual([]);
    expect(events.filter(({ kind }) => kind === 'program')).toEqual([{ kind: 'program', program: PROGRAM }]);
    for (const [index, { pid }] of PROGRAM.streams.entries()) {
      // ffprobe counts the times before a wrap as negative.
      const expected = packets
        .filter((packet) => packet.stream_index === index)
        .map(({ pts, dts, size, flags }) => [pts + 2 ** 33, dts + 2 ** 33, Number(size), flags[0] === 'K']);
      expect(pesOf(events, pid).map((p) => [p.pts, p.dts, p.data.length, p.randomAccess])).toEqual(expected);
      expect([expected[0][1] < 2 ** 33, expected.at(-1)[1] > 2 ** 33]).toEqual([true, true]);
    }
  });

  test.each([1, 187, 189, 1316])('gives the same events in reads of %i bytes, junk and all', (readBytes) => {
    const dirty = Buffer.concat([bytes.subarray(100, 188 * 60), Buffer.from('xGGxG'), bytes.subarray(188 * 60)]);
    const events = read(dirty, { readBytes });
    expect(summary(events)).toEqual(summary(read(dirty)));
    expect(problemsOf(events)).toEqual(['sync', 'sync']);
    const whole = summary(pesOf(read(bytes), VIDEO.pid));
    const pictures = summary(pesOf(events, VIDEO.pid));
    expect(whole).toEqual(expect.arrayContaining(pictures));
    expect(pictures.length).toBeGreaterThanOrEqual(whole.length - 1);
  });
});

describe('a damaged stream', () => {
  const inputs = [0, 1, 2].map((index) => pes(VIDEO.pid, 90_000 + index * 3000, Buffer.alloc(500, index)));
  // The two tables are followed by three packets for each of the first two pictures.
  const changed = (change) => {
    const packets = packetsOf(writeSegment(PROGRAM, 0, inputs));
    change(packets);
    const events = read(Buffer.concat(packets));
    return [problemsOf(events), pesOf(events, VIDEO.pid).map(({ data }) => data[0])];
  };

  test.each([
    ['a lost packet', (packets) => packets.splice(6, 1), ['continuity'], [0, 2]],
    ['a packet sent twice', (packets) => packets.splice(6, 0, packets[6]), [], [0, 1, 2]],
    ['a packet flagged as damaged', (packets) => packets[6].fill(0x81, 1, 2), ['damaged'], [0, 2]],
    ['a scrambled packet', (packets) => packets[6].fill(0x94, 3, 4), ['scrambled'], [0, 2]],
    ['an overlong adaptation field', (packets) => packets[7].fill(200, 4, 5), ['malformed'], [0, 2]],
    ['a wrong start code', (packets) => packets[5].fill(9, 12, 13), ['malformed'], [0, 2]],
    ['a wrong checksum', (packets) => packets[1].fill(9, 14, 15), ['malformed'], []],
    ['an early end', (packets) => packets.pop(), ['cut-short'], [0, 1]],
  ])('with %s', (_, change, problems, pictures) => expect(changed(change)).toEqual([problems, pictures]));

  test('has no continuity error where the sender flags a break', () => {
    const [first, second] = [0, 1].map(() => packetsOf(writeSegment(PROGRAM, 0, inputs)));
    second[2][5] |= 0x80;
    const events = read(Buffer.concat([...first.slice(0, 5), ...second.slice(2)]));
    expect(problemsOf(events)).toEqual([]);
    expect(pesOf(events, VIDEO.pid).map((event) => event.discontinuity)).toEqual([false, true, false, false]);
  });

  test('loses only the PES packet that is over the limit', () => {
    const bytes = writeSegment(PROGRAM, 0, [pes(VIDEO.pid, 0, Buffer.alloc(100_000)), ...inputs]);
    const events = read(bytes, { maxPendingBytes: 80_000 });
    expect([problemsOf(events), pesOf(events, VIDEO.pid).length]).toEqual([['too-large'], 3]);
  });
});

test('follows changes of the PAT and the PMT, even under the same version', () => {
  const hevc = { ...VIDEO, type: StreamType.hevc };
  const programs = [
    PROGRAM,
    { ...PROGRAM, streams: [hevc] },
    { ...PROGRAM, number: 7, pmtPid: 0x101, streams: [VIDEO] },
  ];
  // These state no length, so each is still open when the tables change.
  const segments = programs.map((program, i) => writeSegment(program, i, [pes(VIDEO.pid, i, Buffer.alloc(70_000))]));
  const events = read(Buffer.concat(segments));
  expect(events.map((event) => event.program ?? event.stream)).toEqual(programs.flatMap((p) => [p, p.streams[0]]));
  expect(read(Buffer.concat(segments), { programNumber: 7 }).map(({ kind }) => kind)).toEqual(['program', 'pes']);
});

test('reads a table that spans packets', () => {
  const [pat, pmt] = packetsOf(writeSegment(PROGRAM, 0, []));
  const head = Buffer.concat([Buffer.of(0x47, 0x50, 0, 0x30, 180, 0), Buffer.alloc(179, 0xff), pmt.subarray(4, 7)]);
  const tail = Buffer.concat([Buffer.of(0x47, 0x10, 0, 0x11), pmt.subarray(7), Buffer.alloc(3, 0xff)]);
  expect(read(Buffer.concat([pat, head, tail]))).toEqual([{ kind: 'program', program: PROGRAM }]);
});

test('reads back whatever was written, and segments join without an error', () => {
  const size = fc.oneof(fc.integer({ min: 2, max: 20 }), fc.integer({ min: 140, max: 400 }), fc.constant(65_530));
  const unit = fc.record({ pid: fc.constantFrom(VIDEO.pid, AUDIO.pid), size, key: fc.boolean(), delay: fc.nat(1) });
  const property = fc.property(fc.array(fc.array(unit, { maxLength: 5 }), { maxLength: 20 }), (segments) => {
    let dts = 2 ** 33 - 20_000;
    const inputs = segments.map((units) =>
      units.map(({ pid, size, key, delay }) => {
        dts += 9001;
        return { ...pes(pid, dts, Buffer.alloc(size, `${dts}`)), pts: dts + delay, randomAccess: key };
      }),
    );
    const events = read(Buffer.concat(inputs.map((packets, index) => writeSegment(PROGRAM, 6.2e9 + index, packets))));
    expect(problemsOf(events)).toEqual([]);
    const row = ({ dts, pts, randomAccess }, data) => [dts % 2 ** 33, pts - dts, randomAccess, data.toString()];
    for (const { pid } of PROGRAM.streams) {
      const written = inputs.flat().filter((input) => input.pid === pid);
      expect(pesOf(events, pid).map((p) => row(p, p.data))).toEqual(written.map((p) => row(p, p.payload[0])));
    }
  });
  fc.assert(property, { seed: 1, numRuns: 40 });
});
