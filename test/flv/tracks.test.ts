import { encodeAmf0, type FlvTag } from '@headwater/media';
import { encodeFrames } from '@headwater/rtmp';
import { beforeAll, describe, expect, test } from 'vitest';
import { playFlv } from '../kit/flv-viewer.ts';
import { type Member, startServe } from '../kit/headwater.ts';
import { numberedTags, playNumbered } from '../kit/numbered.ts';
import { openRtmp } from '../kit/rtmp-peer.ts';
import { waitFor } from '../kit/wait.ts';

const FLAG = { audio: 4, video: 1 };
const METADATA = {
  kind: 'data',
  timestampMs: 0,
  data: encodeAmf0('onMetaData', { audiocodecid: 10, videocodecid: 7 }),
} as const;

let node: Member;
beforeAll(async () => {
  node = await startServe();
});

const isHeader = ({ data }: FlvTag) => data[1] === 0;
const ofKind = (tags: FlvTag[], kind: string) => tags.filter((tag) => tag.kind === kind);
const bodies = (tags: FlvTag[]) => tags.map(({ data }) => data.toString('hex'));
const numbered = (count: number) => Array.from({ length: count }, (_, n) => numberedTags(n, 'main', 64)).flat();

async function publish(path: string) {
  const peer = await openRtmp('publish', node.url(path));
  return (tags: FlvTag[]) => peer.socket.write(encodeFrames(tags, peer.streamId, peer.rtmp.chunkSize));
}

describe.each(['audio', 'video'] as const)('%s that starts late reaches those who were waiting', (late) => {
  const early = late === 'audio' ? 'video' : 'audio';
  test.each([2, 60].flatMap((seconds) => ['header', 'metadata', 'nothing'].map((by) => [seconds, by] as const)))(
    'after %i s, announced by %s',
    async (seconds, by) => {
      const path = `${late}/${by}-${seconds}`;
      const url = node.httpUrl(`${path}.flv`);
      const [http, webSocket, without, rtmp] = await Promise.all([
        playFlv(url),
        playFlv(url, 'ws-flv'),
        playFlv(`${url}?${late}Track=none`),
        playNumbered(node.url(path)),
      ]);
      const all = numbered(30 * seconds + 30);
      const header = ofKind(all, late)[0];
      const before = ofKind(all, early).filter(({ timestampMs }) => timestampMs < 1000 * seconds);
      const after = all.filter(({ timestampMs }) => timestampMs >= 1000 * seconds);
      const isAwaited = seconds === 2 && by !== 'nothing';

      const send = await publish(path);
      send([...{ header: [header], metadata: [METADATA], nothing: [] }[by], ...before]);
      const started = isAwaited ? [without] : [without, http, webSocket];
      await waitFor('the first track', () => started.every(({ tags }) => ofKind(tags, early).length === before.length));
      // A player that is told of a track waits for it.
      expect(ofKind(http.tags, late)).toEqual([]);
      send([...(by === 'header' ? [] : [{ ...header, timestampMs: 1000 * seconds }]), ...after]);

      for (const { tags, flags } of [http, webSocket]) {
        await waitFor('the last frame', () => tags.at(-1)?.data.equals(after.at(-1).data));
        expect(flags()).toBe(isAwaited ? 5 : FLAG[early]);
        expect(bodies(ofKind(tags, late))).toEqual(bodies([header, ...ofKind(after, late)]));
        expect(bodies(ofKind(tags, early))).toEqual(bodies(ofKind(all, early)));
        const times = ofKind(tags, late).map(({ timestampMs }) => timestampMs);
        expect(times).toEqual(times.toSorted((a, b) => a - b));
      }
      await waitFor('the late track on RTMP', () => rtmp.frames.filter(({ kind }) => kind === late).length === 30);
      expect(rtmp.flaws()).toEqual([]);
      await waitFor('the last frame', () => ofKind(without.tags, early).length === ofKind(all, early).length);
      expect(ofKind(without.tags, late)).toEqual([]);
    },
  );
});

test('audioCodecs leaves out other sound, at once and for that viewer alone', async () => {
  const url = node.httpUrl('camera/door.flv');
  const [browser, other, able] = await Promise.all(
    ['?audioCodecs=aac,mp3', '', '?audioCodecs=alaw'].map((query) => playFlv(url + query)),
  );
  const g711 = { kind: 'audio', data: Buffer.from('72d5d5', 'hex') } as const;
  const pictures = ofKind(numbered(3), 'video');
  const send = await publish('camera/door');
  send([METADATA, ...pictures.flatMap((tag) => (isHeader(tag) ? [tag] : [tag, { ...tag, ...g711 }]))]);

  await browser.waitForPictures(3);
  await waitFor('the sound', () => [other, able].every(({ tags }) => ofKind(tags, 'audio').length === 3));
  expect([browser, other, able].map(({ flags }) => flags())).toEqual([1, 5, 5]);
  expect(ofKind(browser.tags, 'audio')).toEqual([]);
  expect(browser.tags[0].data.toString()).not.toMatch(/audio/);
});
