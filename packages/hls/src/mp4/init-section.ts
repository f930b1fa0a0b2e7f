import type { Track } from '../track.ts';
import { ascii, box, fullBox, uint16, uint32, zeros } from './box.ts';

const ONE = 0x10000;
const IDENTITY_MATRIX = uint32(ONE, 0, 0, 0, ONE, 0, 0, 0, 0x40000000);
const UNDETERMINED_LANGUAGE = 0x55c4;
const ENABLED_IN_MOVIE = 3;
const SELF_CONTAINED = 1;

/** What must precede the fragments of these tracks. */
export function initSection(tracks: readonly Track[]): Buffer {
  return Buffer.concat([ftyp(), box('moov', mvhd(), ...tracks.map(trak), box('mvex', ...tracks.map(trex)))]);
}

function ftyp(): Buffer {
  return box('ftyp', ascii('iso6'), uint32(0), ascii('iso6iso5mp41'));
}

function mvhd(): Buffer {
  const nextTrackId = uint32(3);
  return fullBox(
    'mvhd',
    0,
    0,
    uint32(0, 0, 1000, 0, ONE),
    uint16(0x100),
    zeros(10),
    IDENTITY_MATRIX,
    zeros(24),
    nextTrackId,
  );
}

function trak(track: Track): Buffer {
  return box('trak', tkhd(track), box('mdia', mdhd(track), hdlr(track), minf(track)));
}

function tkhd({ id, format: { kind }, display }: Track): Buffer {
  const volume = uint16(0, 0, kind === 'audio' ? 0x100 : 0, 0);
  const size = uint16(display?.width ?? 0, 0, display?.height ?? 0, 0);
  return fullBox('tkhd', 0, ENABLED_IN_MOVIE, uint32(0, 0, id, 0, 0, 0, 0), volume, IDENTITY_MATRIX, size);
}

function mdhd({ timescale }: Track): Buffer {
  return fullBox('mdhd', 0, 0, uint32(0, 0, timescale, 0), uint16(UNDETERMINED_LANGUAGE, 0));
}

function hdlr({ format: { kind } }: Track): Buffer {
  return fullBox('hdlr', 0, 0, zeros(4), ascii(kind === 'video' ? 'vide' : 'soun'), zeros(12), ascii(`${kind}\0`));
}

function minf(track: Track): Buffer {
  const header = track.format.kind === 'video' ? fullBox('vmhd', 0, 1, zeros(8)) : fullBox('smhd', 0, 0, zeros(4));
  return box('minf', header, dinf(), stbl(track));
}

function dinf(): Buffer {
  return box('dinf', fullBox('dref', 0, 0, uint32(1), fullBox('url ', 0, SELF_CONTAINED)));
}

/** The tables are required, and empty because every sample is in a fragment. */
function stbl({ sampleEntry }: Track): Buffer {
  const table = (type: string, bytes = 4) => fullBox(type, 0, 0, zeros(bytes));
  const stsd = fullBox('stsd', 0, 0, uint32(1), sampleEntry);
  return box('stbl', stsd, table('stts'), table('stsc'), table('stsz', 8), table('stco'));
}

function trex({ id }: Track): Buffer {
  return fullBox('trex', 0, 0, uint32(id, 1, 0, 0, 0));
}
