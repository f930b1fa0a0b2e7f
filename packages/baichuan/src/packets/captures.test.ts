import { createHash } from 'node:crypto';
import { parseAdts, splitAnnexB } from '@headwater/media';
import { expect } from 'vitest';
import {
  argusKeyframePieces,
  argusPictureAndSoundPieces,
  capture,
  captureTest,
  swannPieces,
} from '../captures.fixture.ts';
import { decodeAdpcm } from '../sound/adpcm.ts';
import { BaichuanDemuxer } from './demuxer.ts';
import { layoutAt } from './layout.ts';

const sha256 = (...parts) => createHash('sha256').update(Buffer.concat(parts)).digest('hex');

function demux(pieces) {
  const demuxer = new BaichuanDemuxer();
  const packets = [...pieces.flatMap((piece) => demuxer.push(piece)), ...demuxer.end()];
  expect(demuxer.stats).toEqual({ skippedBytes: 0, truncatedPackets: 0, droppedPictures: 0 });
  return packets;
}

/** Offset, codec, payload length and padding; for a picture also its key flag, extra header, time and NAL types. */
function table(pieces) {
  const bytes = Buffer.concat(pieces);
  let offset = 0;
  return demux(pieces).map(({ kind, codec, keyframe, timestampUs, payload }) => {
    const { payloadStart, payloadEnd, sizeBytes } = layoutAt(bytes, offset);
    const row = [offset, codec, payload.length, sizeBytes - payloadEnd];
    offset += sizeBytes;
    if (kind === 'audio') return row;
    const types = splitAnnexB(payload).map(([first]) => (codec === 'h264' ? first & 0x1f : first >> 1));
    return [...row, keyframe, payloadStart - 24, timestampUs, types.join(' ')];
  });
}

captureTest('reads an info packet', () => {
  const [startTime, endTime] = Array(2).fill('2021-08-04T23:23:52');
  expect(demux([capture('info_v1.raw')])).toEqual([
    { kind: 'info', version: 1, width: 2560, height: 1440, frameRate: 30, startTime, endTime },
  ]);
});

captureTest('reads the H.264 of a Swann camera', () => {
  expect(table(swannPieces())).toEqual([
    [0, 'h264', 192881, 7, true, 8, 3557705112, '7 8 5 5 5 5'],
    [192920, 'h264', 45108, 4, false, 0, 3557767112, '1 1 1 1'],
    [238056, 'adpcm', 248, 0],
    [238312, 'adpcm', 248, 0],
    [238568, 'h264', 49978, 6, false, 0, 3557830112, '1 1 1 1'],
  ]);
  const pictures = demux(swannPieces()).filter(({ kind }) => kind === 'video');
  expect(pictures.map(({ unixSeconds }) => unixSeconds)).toEqual([1628085232, undefined, undefined]);
  expect(sha256(...pictures.map(({ payload }) => payload))).toBe(
    '28862960df8f2d3057d4b361ee59bcf36b30e31e8de42f8af62f46ff0e30be43',
  );
});

captureTest('decodes ADPCM sample for sample', () => {
  const payloads = demux([capture('adpcm_0.raw')]).map(({ payload }) => payload);
  expect(payloads.map((payload) => [payload.readInt16LE(4), payload[6]])).toEqual([
    [34, 16],
    [-96, 19],
  ]);
  const blocks = payloads.map(decodeAdpcm);
  expect(blocks.map((block) => [block.slice(0, 8).join(' '), block.at(-1), block.reduce((a, b) => a + b)])).toEqual([
    ['55 45 48 39 21 23 57 72', -96, 40579],
    ['-46 -92 -86 -81 -96 -65 -94 -76', 32, 35451],
  ]);
  expect(sha256(...blocks.map((block) => Buffer.from(block.buffer)))).toBe(
    '5d9d586d7d123fb1d64df47e36e87d389fdc2a0a47d601f9decfde7a041fe31f',
  );
});

captureTest('reads the HEVC and AAC of an Argus 2', () => {
  expect(table(argusKeyframePieces())).toEqual([[0, 'hevc', 196063, 1, true, 16, 2855770136, '32 33 34 19 19 19 19']]);
  const [keyframe] = demux(argusKeyframePieces());
  expect(keyframe.unixSeconds).toBe(1638390602);
  expect(sha256(keyframe.payload)).toBe('31f83f1139e79b99408945d1f997acccd309c8118c71459c7494b0f6f79b3e61');

  expect(table(argusPictureAndSoundPieces())).toEqual([
    [0, 'hevc', 16927, 1, false, 8, 5493358, '1 1 1'],
    [16960, 'aac', 519, 1],
  ]);
  const [, sound] = demux(argusPictureAndSoundPieces());
  expect(parseAdts(sound.payload)).toMatchObject({ sizeBytes: 519, sampleRate: 16000, channels: 1 });
});
