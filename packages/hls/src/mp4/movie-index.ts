import { box, fullBox, uint32, uint64 } from './box.ts';
import { type Pieces, pieceBox, SampleTable } from './sample-table.ts';

const HEADER_BYTES = 8;
const TrunField = { dataOffset: 0x1, duration: 0x100, size: 0x200, flags: 0x400, composition: 0x800 } as const;
const NOT_SYNC = 0x10000;
const NORMAL_RATE = 0x10000;
const EMPTY_EDIT = -1;
/** VLC seeks too far by the length of an empty edit, so a first picture that is later than this is shown from 0. */
const MAX_PICTURE_WAIT_SECONDS = 0.5;

interface IndexedTrack {
  readonly trak: Buffer;
  readonly timescale: number;
  readonly table: SampleTable;
}

/**
 * Reads back the `moov` and each `moof` of a recording, and makes the `moov` of an ordinary MP4 whose samples lie where
 * they already are. It knows only the box versions that `initSection` and `fragment` write, and throws at damage.
 */
export class MovieIndex {
  readonly #mvhd: Buffer;
  readonly #tracks = new Map<number, IndexedTrack>();

  constructor(moov: Buffer) {
    this.#mvhd = childOf(moov, 'mvhd');
    for (const trak of childrenOf(moov, 'trak')) {
      const timescale = childOf(childOf(trak, 'mdia'), 'mdhd').readUInt32BE(20);
      if (timescale === 0) throw new Error('it is damaged: a track has no timescale');
      const isVideo = childOf(childOf(trak, 'mdia'), 'hdlr').toString('latin1', 16, 20) === 'vide';
      const table = new SampleTable(isVideo ? MAX_PICTURE_WAIT_SECONDS * timescale : Number.POSITIVE_INFINITY);
      this.#tracks.set(childOf(trak, 'tkhd').readUInt32BE(20), { trak, timescale, table });
    }
  }

  /** The length that a `moov` states, which is 0 unless `finish` made it. */
  static statedMs(moov: Buffer): number {
    const mvhd = childOf(moov, 'mvhd');
    return (mvhd.readUInt32BE(24) * 1000) / mvhd.readUInt32BE(20);
  }

  /** When the longest track ends. */
  get durationMs(): number {
    return Math.max(
      0,
      ...[...this.#tracks.values()].map(({ table, timescale }) => (table.endTicks * 1000) / timescale),
    );
  }

  /** `offset` is where this `moof` starts in the file. */
  add(moof: Buffer, offset: number): void {
    for (const traf of childrenOf(moof, 'traf')) {
      const table = this.#tracks.get(childOf(traf, 'tfhd').readUInt32BE(12))?.table;
      if (!table) throw new Error('it is damaged: a fragment has an unknown track');
      addRun(table, childOf(traf, 'trun'), Number(childOf(traf, 'tfdt').readBigUInt64BE(12)), offset);
    }
  }

  /** Call it once, after the last fragment. A track without samples is left out, since players would wait for it. */
  finish(): Pieces {
    const movieTimescale = this.#mvhd.readUInt32BE(20);
    const tracks = [...this.#tracks.values()].filter(({ table }) => table.sampleCount > 0);
    const traks = tracks.map((track) => indexedTrak(track, movieTimescale));
    const mvhd = withField(this.#mvhd, 24, Math.max(0, ...traks.map(({ duration }) => duration)));
    return pieceBox('moov', [mvhd, ...traks.flatMap(({ pieces }) => pieces)]);
  }
}

function addRun(table: SampleTable, trun: Buffer, startTicks: number, moofOffset: number): void {
  const fields = trun.readUInt32BE(8);
  const count = trun.readUInt32BE(12);
  const required = TrunField.dataOffset | TrunField.duration | TrunField.size;
  const flagsBytes = fields & TrunField.flags ? 4 : 0;
  const rowBytes = 8 + flagsBytes + (fields & TrunField.composition ? 4 : 0);
  if ((fields & required) !== required || trun.length !== 20 + count * rowBytes) {
    throw new Error('it is damaged: a fragment does not list its samples');
  }
  if (count > 0) table.addChunk(moofOffset + trun.readUInt32BE(16), count);
  for (let at = 20, ticks = startTicks; at < trun.length; at += rowBytes) {
    const durationTicks = trun.readUInt32BE(at);
    const isSync = flagsBytes === 0 || (trun.readUInt32BE(at + 8) & NOT_SYNC) === 0;
    const compositionTicks = fields & TrunField.composition ? trun.readInt32BE(at + 8 + flagsBytes) : 0;
    table.addSample(ticks, durationTicks, compositionTicks, trun.readUInt32BE(at + 4), isSync);
    ticks += durationTicks;
  }
}

/** `duration` is in the movie's timescale. */
function indexedTrak({ trak, timescale, table }: IndexedTrack, movieTimescale: number) {
  const inMovie = (ticks: number) => (ticks * movieTimescale) / timescale;
  const shownFromTicks = Math.max(table.shownFromTicks, table.startTicks);
  const wait = Math.round(inMovie(shownFromTicks));
  const shown = Math.ceil(inMovie(Math.max(table.shownToTicks - shownFromTicks, 0)));
  // A track's tables start at 0, so only an edit list can say that it starts late.
  const edits = [uint32(wait, EMPTY_EDIT, NORMAL_RATE), uint32(shown, shownFromTicks - table.startTicks, NORMAL_RATE)];
  const edts = table.startTicks > 0 && wait > 0 ? [box('edts', fullBox('elst', 0, 0, uint32(2), ...edits))] : [];

  // Version 1, because 32 bits at 90 kHz last only 13 hours.
  const mdhd = (old: Buffer) => [
    fullBox(
      'mdhd',
      1,
      0,
      uint64(0),
      uint64(0),
      uint32(timescale),
      uint64(table.endTicks - table.startTicks),
      old.subarray(28),
    ),
  ];
  const stbl = (old: Buffer) => pieceBox('stbl', [childOf(old, 'stsd'), ...table.finish()]);
  const pieces = rebuilt(trak, {
    tkhd: (old) => [withField(old, 28, wait + shown), ...edts],
    mdia: (mdia) => rebuilt(mdia, { mdhd, minf: (minf) => rebuilt(minf, { stbl }) }),
  });
  return { pieces, duration: wait + shown };
}

const typeOf = (bytes: Buffer) => bytes.toString('latin1', 4, HEADER_BYTES);

function childrenOf(parent: Buffer, type?: string): Buffer[] {
  const found: Buffer[] = [];
  for (let start = HEADER_BYTES; start + HEADER_BYTES <= parent.length; ) {
    const child = parent.subarray(start, start + Math.max(parent.readUInt32BE(start), HEADER_BYTES));
    if (type === undefined || typeOf(child) === type) found.push(child);
    start += child.length;
  }
  return found;
}

function childOf(parent: Buffer, type: string): Buffer {
  const [child] = childrenOf(parent, type);
  if (!child) throw new Error(`it is damaged: a ${type} box is missing`);
  return child;
}

/** The same box, with the children of these types replaced. */
function rebuilt(parent: Buffer, replacements: Readonly<Record<string, (old: Buffer) => Pieces>>): Pieces {
  const children = childrenOf(parent).flatMap((child) => replacements[typeOf(child)]?.(child) ?? [child]);
  return pieceBox(typeOf(parent), children);
}

function withField(original: Buffer, at: number, value: number): Buffer {
  const copy = Buffer.from(original);
  copy.writeUInt32BE(value, at);
  return copy;
}
