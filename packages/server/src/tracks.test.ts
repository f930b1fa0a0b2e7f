import { createFrame, encodeAmf0 } from '@headwater/media';
import { expect, test } from 'vitest';
import { metadataOf } from './index.ts';
import * as kit from './sockets.fixture.ts';

const { audioHeader, bareViewer, picture, sound, startServer, videoHeader, waitFor } = kit;
const extra = (kind, codec, header, payload) => createFrame({ kind, codec, header, payload, timestampMs: 0 });
const colour = (codec) => extra('video', codec, 'color', encodeAmf0('colorInfo', { hdrCll: { maxCLL: 1000 } }));
const channels = extra('audio', 'aac', 'channels', Buffer.from('010200000003', 'hex'));
const END = createFrame({ kind: 'data', codec: 'other', timestampMs: 0, payload: encodeAmf0('onCuePoint') });
const METADATA = { width: 640, audiocodecid: 10, videoTrackIdInfoMap: { 1: { width: 160 } } };

/** Two tracks of each kind, whose frames have the track's id for a seed. */
const TWO_TRACKS = [
  kit.metadata(METADATA),
  ...[0, 1].flatMap((track) => [videoHeader(track), audioHeader(track)]),
  ...[0, 1].flatMap((track) => [picture(0, { track, seed: track }), sound(0, { track, seed: track })]),
];

async function publishing(frames) {
  const started = await startServer({ tickMs: 0 });
  const publisher = await started.server.publish('live/show');
  for (const frame of [...frames, END]) publisher.send(frame);
  return started;
}

async function watch(port, name, properties) {
  const { frames } = await bareViewer(port, name, properties);
  await waitFor('the last frame', () => frames.at(-1)?.data.equals(END.data));
  return frames.slice(0, -1);
}

/** Such as `video 1>0` for what was published as track 1 and came as track 0. */
function tracksOf(frames) {
  const media = frames.filter((frame) => frame.kind !== 'data' && !frame.header);
  const configs = frames.filter((frame) => frame.header === 'config');
  const name = ({ kind, track }) => `${kind} ${track}`;
  expect(configs.map(name).sort()).toEqual(media.map(name).sort());
  return media.map(({ kind, track, data }) => `${kind} ${/<(\d)/.exec(data.toString('latin1'))[1]}>${track}`).sort();
}

const ALL = ['audio 0>0', 'audio 1>1', 'video 0>0', 'video 1>1'];

test.each([
  ['a legacy player', '', {}, ['audio 0>0', 'video 0>0']],
  ['one with capsEx but no multitrack', '', { capsEx: 1 }, ['audio 0>0', 'video 0>0']],
  ['one that declares multitrack', '', { capsEx: 2 }, ALL],
  ['FFmpeg 8, which declares nothing', '?tracks=all', {}, ALL],
  ['a legacy player', '?audioTrack=1', {}, ['audio 1>0', 'video 0>0']],
  ['a legacy player', '?videoTrack=1&audioTrack=none', {}, ['video 1>0']],
  ['a player', '?audioTrack=1,0&videoTrack=1', {}, ['audio 0>0', 'audio 1>1', 'video 1>0']],
  ['one that declares multitrack', '?videoTrack=1', { capsEx: 2 }, ['audio 0>0', 'audio 1>1', 'video 1>1']],
])('%s, asking for show%s', async (_, query, properties, expected) => {
  const { port } = await publishing(TWO_TRACKS);
  expect(tracksOf(await watch(port, `show${query}`, properties))).toEqual(expected);
});

test('a track that is sent as the default one has legacy tags, and the metadata describes it', async () => {
  const { port } = await publishing(TWO_TRACKS);
  const [metadata, ...frames] = await watch(port, 'show?videoTrack=1&audioTrack=none');
  expect(frames).toEqual([videoHeader(), picture(0, { seed: 1 })]);
  expect(metadataOf(metadata)).toEqual({ width: 160 });
  expect(metadataOf((await watch(port, 'show'))[0])).toEqual({ width: 640, audiocodecid: 10 });
  expect(metadataOf((await watch(port, 'show?tracks=all'))[0])).toEqual(METADATA);
});

test('a late joiner gets the metadata at time 0, or FFmpeg would show a subtitle track', async () => {
  const { port } = await publishing([kit.metadata(), ...kit.programme(0, 11)]);
  expect((await watch(port, 'show')).map((frame) => frame.timestampMs)).toEqual([0, 400, 400, 400, 400]);
});

test.each(['x', '256', '1,', '-1', ''])('audioTrack=%s is refused with the reason', async (value) => {
  const { port } = await startServer();
  await expect(bareViewer(port, `show?audioTrack=${value}`)).rejects.toThrow('audioTrack must be');
});

test('colour and channel headers of H.264 and AAC go only to players that know Enhanced RTMP', async () => {
  const legacy = kit.programme(0, 2);
  const sent = [...legacy.slice(0, 2), colour('h264'), channels, ...legacy.slice(2)];
  const { port } = await publishing(sent);
  expect(await watch(port, 'show')).toEqual(legacy);
  expect(await watch(port, 'show', { fourCcList: ['hvc1'] })).toEqual(sent);
});

test('HDR metadata of a newer codec reaches every late joiner', async () => {
  const keyframe = createFrame({ kind: 'video', codec: 'av1', timestampMs: 0, keyframe: true, payload: Buffer.of(50) });
  const { port } = await publishing([colour('av1'), keyframe, keyframe]);
  expect(await watch(port, 'show')).toEqual([colour('av1'), keyframe]);
});

test.each([
  ['', ALL],
  ['?audioTrack=0&videoTrack=0', ['audio 0>0', 'video 0>0']],
  ['?audioTrack=1&videoTrack=none', ['audio 1>0']],
])('a restream of live/show%s', async (query, expected) => {
  const [local, remote] = [await publishing(TWO_TRACKS), await startServer()];
  const watching = watch(remote.port, 'show?tracks=all');
  await waitFor('the viewer', () => remote.server.streams.size === 1);
  await local.server.push(`live/show${query}`, remote.url());
  expect(tracksOf(await watching)).toEqual(expected);
});
