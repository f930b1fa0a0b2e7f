/** Each device's habit goes to an origin as raw bytes, and must come out of an edge as a clean stream. */
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { FlvReader, nalUnitsOf, restoreFrame } from '@headwater/media';
import { metadataOf, RtmpClient } from '@headwater/server';
import { beforeAll, describe, expect, test } from 'vitest';
import { avcHigh1080, hevcMain1080 } from '../../packages/media/src/ffmpeg.fixture.ts';
import * as nal from '../../packages/media/src/tags.fixture.ts';
import { enter } from '../hls/client.fixture.ts';
import { defer } from '../kit/cleanup.ts';
import { startCluster } from '../kit/cluster.ts';
import { frameHashes, makeClip } from '../kit/ffmpeg.ts';
import { playFlv } from '../kit/flv-viewer.ts';
import { temporaryFolder } from '../kit/folders.ts';
import { runOrThrow } from '../kit/process.ts';
import { waitFor } from '../kit/wait.ts';
import { areFinished, download, waitForRecordings } from '../recording/files.fixture.ts';
import {
  amf,
  chunks,
  command,
  connectTo,
  createStream,
  HANDSHAKE,
  hex,
  message,
  pairs,
  plainly,
  publish,
  TYPES,
  uint,
} from './wire.fixture.ts';

const { annexB, avcHeader, highSets, interTag, keyTag, sei, units } = nal;
const idr = hex(nal.idr, Buffer.alloc(300, 0x11));
const slice = hex(nal.interSlice, Buffer.alloc(200, 0x22));
const HEADER = ['video', 0, avcHeader()];
const AAC = ['audio', 0, hex('af 00 1210')];
const sound = (ms) => ['audio', ms, hex('af 01 2110')];
const KEY = ['video', 0, keyTag(idr)];
const inter = (ms) => ['video', ms, interTag(slice)];
const CLEAN = [HEADER, AAC, KEY, sound(20), inter(40), sound(60), inter(80)];
const END = amf('onCuePoint', 'end');

const shifted = (byMs, modulus = 2 ** 32) => CLEAN.map(([kind, ms, body]) => [kind, (ms + byMs) % modulus, body]);
const pictures = (...bodies) => [HEADER, ...bodies.map((body, index) => ['video', index * 40, body])];
const withData = (...bodies) => plainly([...bodies.map((body) => ['data', 0, body]), ...CLEAN]);
const aggregatePart = ([kind, ms, body]) =>
  hex(uint(TYPES[kind], 1), uint(body.length, 3), uint(ms + 7000, 3), '00000000', body, uint(body.length + 11, 4));
const hvc1 = (first, ...rest) => hex(first, Buffer.from('hvc1'), ...rest);
const [first, ...later] = chunks(9, 0, KEY[2], { id: [1, 0, 1] });

/** `media` and `setup` default to what a faultless encoder sends, `gives` to CLEAN, and `metadata` to none. */
const DEVICES = {
  'FFmpeg past 4 h 39 min repeats the extended time on every chunk': { media: plainly(shifted(20_000_000)) },
  'OBS before 30.1 and librtmp leave it out': { media: plainly(shifted(20_000_000), { repeatTime: false }) },
  'Tencent Meeting steps back on a shared chunk stream': {
    media: [...plainly([HEADER, AAC, KEY, inter(40)]), hex('44 ffffff 000004 08 fffffff6 af012110')],
    gives: [HEADER, AAC, KEY, inter(40), sound(30)],
  },
  'OBS after 24.86 days wraps at 2^31': { media: plainly(shifted(2 ** 31 - 50, 2 ** 31)) },
  'an encoder after 49.7 days wraps at 2^32': { media: plainly(shifted(2 ** 32 - 50)) },
  'librtmp pings with a type-1 header first': { media: [hex('42 000000 000006 04 0006 00000001'), ...plainly(CLEAN)] },
  'GStreamer starts a message with type 3 straight after type 0': {
    media: [
      hex('02 000000 000004 05 00000000 002625a0 c2 002625a0'),
      ...plainly([HEADER, AAC, KEY, sound(20)]),
      hex('c4 af012110'),
    ],
    gives: [HEADER, AAC, KEY, sound(20), sound(40)],
  },
  'OBS before 30.2 means no step by type 3, and drifts rather than being dropped': {
    media: [...plainly([HEADER, AAC, KEY, sound(20)]), hex('84 000017 af012110 c4 af012110')],
    gives: [HEADER, AAC, KEY, sound(20), sound(43), sound(66)],
  },
  'a hardware encoder interleaves chunks, with long chunk stream ids': {
    media: [...plainly([HEADER]), first, ...plainly([AAC], { id: [0, 255] }), ...later, ...plainly(CLEAN.slice(3))],
  },
  'a publisher sets its chunk size after publish': {
    media: [hex('02 000000 000004 01 00000000 00001000'), ...plainly(CLEAN, { size: 4096 })],
  },
  'rtmfp-cpp aborts a message and uses its chunk stream again': {
    media: [chunks(9, 0, interTag(slice))[0], hex('02 000000 000004 02 00000000 00000004'), ...plainly(CLEAN)],
  },
  'a pull relay sends aggregates': { media: [message(22, 0, hex(...CLEAN.map(aggregatePart)))] },
  'VLC is spared the notices that it shows as a track': {
    media: withData(amf('|RtmpSampleAccess', hex('0100 0100')), amf('onStatus', { code: 'NetStream.Data.Start' })),
  },
  'an FMS-style origin sends user control events 31 and 32': {
    media: [
      ...['001f', '0020'].map((event) => message(4, 0, hex(event, '00000001'), { id: [2], streamId: 0 })),
      ...plainly(CLEAN),
    ],
  },
  'Haivision Makito calls _checkbw, and FCPublish after createStream': {
    setup: (name) => [
      connectTo('live'),
      command(0, '_checkbw', 5, null),
      createStream,
      command(0, 'FCPublish', 6, null, name),
      publish(name),
    ],
  },
  'ActionScript 3 sends commands as type 17 and data as type 15': {
    setup: (name) => [connectTo('live'), createStream, message(17, 0, hex('00', amf('publish', 3, null, name)))],
    media: [
      message(15, 0, hex('00', amf('@setDataFrame', 'onMetaData', { width: hex('11 04 40') }))),
      ...plainly(CLEAN),
    ],
    metadata: { width: 64 },
  },
  'RootEncoder lists its codecs in a strict array': {
    setup: (name) => [connectTo('live', { fourCcList: hex('0a 00000001', amf('hvc1')) }), createStream, publish(name)],
  },
  'OBS has the whole URL in Server': { setup: (name) => [connectTo(`live/${name}?k=v`), createStream, publish('')] },
  'multitrack OBS sends the query as the name': {
    setup: (name) => [connectTo(`live/${name}`), createStream, publish('?k=v')],
  },
  'OBS with a bare host has no app': { setup: (name) => [connectTo(''), createStream, publish(`live/${name}?k=v`)] },
  'older RootEncoder cuts at the question mark': {
    setup: (name) => [connectTo(`live/${name}?`), createStream, publish('k=v')],
  },
  'FMLE counts 0 entries in its metadata, and another encoder never ends them': {
    media: withData(amf('@setDataFrame', 'onMetaData', hex('08 00000000', pairs({ width: 640, duration: 9 })))),
    metadata: { width: 640 },
  },
  'Rogue Amoeba sends no metadata': {},
  'Dahua and DJI FlightHub name no codec': {
    media: withData(amf('@setDataFrame', 'onMetaData', { encoder: 'x' })),
    metadata: { encoder: 'x' },
  },
  'Mevo and XSplit name codecs by string, after setDataFrame with no @': {
    media: withData(amf('setDataFrame', 'onMetaData', { videocodecid: 'avc1' })),
    metadata: { videocodecid: 'avc1' },
  },
  'FFmpeg as a player is spared data that it takes for a read error': {
    media: withData(
      amf(1),
      amf('n'.repeat(64)),
      hex('02 ffff'),
      amf('onMetaData', { ['k'.repeat(128)]: 1, a: null, width: 2 }),
    ),
    metadata: { width: 2 },
  },
  'iOS Streamlabs promises audio and sends none': {
    media: plainly([HEADER, AAC, KEY, inter(40)]),
    gives: [HEADER, AAC, KEY, inter(40)],
  },
  'DJI Osmo Action 4 sends its header twice': { media: plainly([HEADER, ...CLEAN]) },
  'yasea changes resolution': {
    media: plainly([HEADER, KEY, ['video', 40, avcHeader(avcHigh1080)], ['video', 40, KEY[2]]]),
    gives: [
      ['video', 40, avcHeader(avcHigh1080)],
      ['video', 40, KEY[2]],
    ],
  },
  'DJI GO has no IDR, and a header that its own parameter sets contradict': {
    media: plainly(pictures(keyTag(...highSets, nal.intraSlice))),
    gives: [
      ['video', 0, avcHeader(avcHigh1080)],
      ['video', 0, keyTag(...highSets, nal.intraSlice)],
    ],
  },
  'an NVR flags keyframes as inter': { media: plainly(pictures(interTag(idr))), gives: pictures(keyTag(idr)) },
  'Jetson flags everything as key': {
    media: plainly(pictures(keyTag(idr), keyTag(slice))),
    gives: pictures(keyTag(idr), interTag(slice)),
  },
  'DJI drones send empty units and frames': {
    media: plainly(pictures(hex('17 01 000000 00000000', units(idr)), hex('27 01 000000 00000000'))),
    gives: pictures(keyTag(idr)),
  },
  'an Annex B publisher sends start codes': {
    media: plainly(pictures(hex('17 01 000000', annexB(idr)), interTag(slice))),
    gives: pictures(keyTag(idr), interTag(slice)),
  },
  'RootEncoder on RK3588 glues a slice to an SEI': {
    media: plainly(pictures(keyTag(hex(sei, annexB(idr))))),
    gives: pictures(keyTag(sei, idr)),
  },
  'IRL Pro sends HEVC as codec id 12': {
    media: plainly([
      ['video', 0, hex('1c 00 000000', hevcMain1080)],
      ['video', 0, hex('1c 01 000000', units(nal.hevcIdr))],
    ]),
    gives: [
      ['video', 0, hvc1('90', hevcMain1080)],
      ['video', 0, hvc1('91', '000000', units(nal.hevcIdr))],
    ],
  },
  'an Enhanced encoder adds a ModEx block, and ends its sequence at time 0 as OBS does': {
    media: plainly([
      ['video', 0, hvc1('90', hevcMain1080)],
      ['video', 0, hvc1('97 02 07a120 01', '000000', units(nal.hevcIdr))],
      ['video', 0, hvc1('92')],
    ]),
    gives: [
      ['video', 0, hvc1('90', hevcMain1080)],
      ['video', 0, hvc1('91', '000000', units(nal.hevcIdr))],
    ],
  },
  'Ecamm Live has negative composition times': {
    media: plainly(pictures(keyTag(idr), hex('27 01 ffffde', units(slice)))),
    gives: pictures(keyTag(idr), hex('27 01 ffffde', units(slice))),
  },
  'FFmpeg sends colorInfo with H.264, which an old player is spared': {
    media: plainly([HEADER, ['video', 0, hex('d4', Buffer.from('avc1'), amf('colorInfo', {}))], ...CLEAN.slice(1)]),
  },
  'a radio station sends MP3 and never a keyframe': {
    media: plainly([
      ['audio', 0, hex('2f fffb9064')],
      ['audio', 26, hex('2f fffb9065')],
    ]),
    gives: [
      ['audio', 0, hex('2f fffb9064')],
      ['audio', 26, hex('2f fffb9065')],
    ],
  },
  'a camera sends G.711': {
    media: plainly([HEADER, KEY, ['audio', 20, hex('72 d5d5')]]),
    gives: [HEADER, KEY, ['audio', 20, hex('72 d5d5')]],
  },
};

let cluster;
beforeAll(async () => {
  cluster = await startCluster();
});

function open(member) {
  const socket = connect(member.rtmpPort, '127.0.0.1').on('error', () => {});
  defer(() => socket.destroy());
  return socket;
}

/** Like nginx-rtmp's push, it waits for no reply; like OBS, it answers none. */
function sendToOrigin(...parts) {
  const socket = open(cluster.origins[0]);
  let replies = '';
  socket.on('data', (bytes) => {
    replies += bytes.toString('latin1');
  });
  socket.write(hex(HANDSHAKE, ...parts));
  return { socket, replies: () => replies };
}

const usualSetup = (name) => [connectTo('live'), createStream, publish(name)];
const readable = (tags) => tags.map(([kind, ms, body]) => `${kind} ${ms} ${body.toString('hex')}`);

describe.concurrent('through an edge, over RTMP and FLV', () => {
  test.for(Object.entries(DEVICES).map(([device, quirk], index) => [device, quirk, `device${index}`]))(
    '%s',
    async ([, quirk, name]) => {
      const { setup = usualSetup, media = plainly(CLEAN), gives = CLEAN, metadata } = quirk;
      const origin = sendToOrigin(...setup(name), ...media, message(18, 0, END));
      await waitFor('the publish to start', () => origin.replies().includes('Publishing.'));
      const tags = [];
      // The origin's cache first, so that the edge joins late and does not race the publisher.
      for (const member of [cluster.origins[0], cluster.edges[0]]) {
        tags.length = 0;
        const player = new RtmpClient(open(member));
        await player.connect({ app: 'live' });
        await player.play(name, (...tag) => tags.push(tag));
        await waitFor('the last message', () => tags.at(-1)?.[2].equals(END));
        player.close();
      }
      const flv = await playFlv(cluster.edges[0].httpUrl(`live/${name}.flv?hasAudio=true&hasVideo=true`));
      await waitFor('the last tag', () => flv.tags.at(-1)?.data.equals(END));

      for (const got of [tags, flv.tags.map(({ kind, timestampMs, data }) => [kind, timestampMs, data])]) {
        if (metadata) expect({ ...metadataOf(restoreFrame(...got.shift())) }).toEqual(metadata);
        expect(readable(got.slice(0, -1))).toEqual(readable(gives));
      }
    },
  );
});

test('OBS and vMix are told of a refusal by a status that they know, before the connection closes', async () => {
  const holder = sendToOrigin(...usualSetup('held'), ...plainly(CLEAN));
  await waitFor('the publish to start', () => holder.replies().includes('NetStream.Publish.Start'));
  const second = sendToOrigin(...usualSetup('held'), ...plainly(CLEAN));
  await once(second.socket, 'end');
  expect(second.replies()).toMatch(/onStatus.*error.*NetStream\.Publish\.BadName/s);
});

test('real pictures with many habits at once decode from HLS on an edge, and from a recording', async () => {
  const clip = await makeClip({ seconds: 5 });
  const frames = new FlvReader()
    .push(readFileSync(clip))
    .map(({ kind, timestampMs, data }) => restoreFrame(kind, timestampMs, data));
  const record = frames.find(({ kind, header }) => kind === 'video' && header).data.subarray(11);
  const sps = record.subarray(2, 2 + record.readUInt16BE(0));
  const pps = record.subarray(sps.length + 5).subarray(0, record.readUInt16BE(sps.length + 3));
  // No video header or metadata, start codes, every picture flagged key, and a clock that wraps after two seconds.
  const mangled = frames.flatMap((frame) => {
    const ms = (frame.timestampMs + 2 ** 32 - 2000) % 2 ** 32;
    if (frame.kind === 'audio') return [['audio', ms, frame.data]];
    if (frame.kind === 'data' || frame.data[1] !== 1) return [];
    const inBand = [...(frame.keyframe ? [sps, pps] : []), ...nalUnitsOf(frame)];
    return [['video', ms, hex('17 01', frame.data.subarray(2, 5), annexB(...inBand))]];
  });
  await cluster.api.put('/v1/apps/odd', { recording: { enabled: true } });
  const origin = sendToOrigin(connectTo('odd'), createStream, publish('show'), ...plainly(mangled));

  const folder = temporaryFolder();
  const playlist = await enter(cluster.edges[0].httpUrl('odd/show.m3u8'));
  const fromHls = [
    '-nostdin',
    '-analyzeduration',
    '500000',
    '-live_start_index',
    '0',
    '-i',
    playlist,
    '-t',
    '3',
    '-c',
    'copy',
  ];
  await runOrThrow('ffmpeg', [...fromHls, join(folder, 'hls.mkv')]);
  origin.socket.end();
  const [{ id }] = await waitForRecordings(cluster.api, 'odd/show', 'the recording', areFinished);
  const recording = await download(cluster.api, id);

  const source = await frameHashes(clip);
  expect((await frameHashes(join(folder, 'hls.mkv'))).video.slice(0, 80)).toEqual(source.video.slice(0, 80));
  expect(await frameHashes(recording.file)).toEqual(source);
});
