/** Reads back what `RecordingMuxer` wrote, as far as is needed to repair a file whose writing broke off. */
import type { FileHandle } from 'node:fs/promises';

interface Box {
  readonly type: string;
  readonly start: number;
  readonly end: number;
}

const HEADER_BYTES = 8;
const MAX_DESCRIPTION_BYTES = 1024 * 1024;
const TOP_LEVEL = ['ftyp', 'moov', 'free', 'moof', 'mdat'];
/** The `trun` flags that each add four bytes to a sample's row. The first is its duration. */
const ROW_FIELDS = [0x100, 0x200, 0x400, 0x800];

/** Where the last whole fragment ends, in bytes and in time. Undefined if there is none. */
export async function measureWholeFragments(
  file: FileHandle,
): Promise<{ bytes: number; durationMs: number } | undefined> {
  let moov: Box | undefined;
  let previous: Box | undefined;
  let last: { moof: Box; end: number } | undefined;
  for await (const box of wholeBoxes(file)) {
    if (box.type === 'moov') moov = box;
    if (box.type === 'mdat' && previous?.type === 'moof') last = { moof: previous, end: box.end };
    previous = box;
  }
  if (!moov || !last) return undefined;
  return { bytes: last.end, durationMs: endMsOf(await bodyOf(file, moov), await bodyOf(file, last.moof)) };
}

async function* wholeBoxes(file: FileHandle): AsyncGenerator<Box> {
  const { size } = await file.stat();
  const header = Buffer.alloc(HEADER_BYTES);
  for (let start = 0; start + HEADER_BYTES <= size; ) {
    await file.read(header, 0, HEADER_BYTES, start);
    const [end, type] = [start + header.readUInt32BE(0), header.toString('latin1', 4)];
    // After a power cut a file may end in zeros.
    if (end < start + HEADER_BYTES || end > size || !TOP_LEVEL.includes(type)) return;
    yield { type, start, end };
    start = end;
  }
}

async function bodyOf(file: FileHandle, { start, end }: Box): Promise<Buffer> {
  const body = Buffer.alloc(Math.min(end - start - HEADER_BYTES, MAX_DESCRIPTION_BYTES));
  await file.read(body, 0, body.length, start + HEADER_BYTES);
  return body;
}

function childrenOf(body: Buffer, type: string): Buffer[] {
  const found: Buffer[] = [];
  for (let start = 0; start + HEADER_BYTES <= body.length; ) {
    const end = start + Math.max(body.readUInt32BE(start), HEADER_BYTES);
    if (body.toString('latin1', start + 4, start + 8) === type) found.push(body.subarray(start + HEADER_BYTES, end));
    start = end;
  }
  return found;
}

function childOf(body: Buffer, type: string): Buffer {
  const [child] = childrenOf(body, type);
  if (!child) throw new Error(`it is damaged: a ${type} box is missing`);
  return child;
}

/** When the longest track of a fragment ends. The offsets hold for the box versions that the muxer writes. */
function endMsOf(moov: Buffer, moof: Buffer): number {
  const timescales = new Map<number, number>();
  for (const trak of childrenOf(moov, 'trak')) {
    const trackId = childOf(trak, 'tkhd').readUInt32BE(12);
    const timescale = childOf(childOf(trak, 'mdia'), 'mdhd').readUInt32BE(12);
    timescales.set(trackId, timescale);
  }
  const endsMs = childrenOf(moof, 'traf').map((traf) => {
    const trackId = childOf(traf, 'tfhd').readUInt32BE(4);
    const timescale = timescales.get(trackId);
    if (!timescale) throw new Error(`it is damaged: track ${trackId} has no timescale`);
    const startTicks = Number(childOf(traf, 'tfdt').readBigUInt64BE(4));
    return ((startTicks + durationTicksOf(childOf(traf, 'trun'))) * 1000) / timescale;
  });
  return Math.round(Math.max(0, ...endsMs));
}

/** A `trun` has its flags, a count of samples and a data offset, and then a row for each sample. */
function durationTicksOf(trun: Buffer): number {
  const flags = trun.readUInt32BE(0);
  const sampleCount = trun.readUInt32BE(4);
  const rowBytes = 4 * ROW_FIELDS.filter((flag) => flags & flag).length;
  if (rowBytes === 0) throw new Error('it is damaged: its last fragment has no time');
  let ticks = 0;
  for (let row = 0; row < sampleCount; row++) ticks += trun.readUInt32BE(12 + row * rowBytes);
  return ticks;
}
