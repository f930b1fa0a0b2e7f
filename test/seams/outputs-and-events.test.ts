/** Every output, all at once on one stream, through every event, with the encoder on an edge and on an origin. */
import { beforeAll, describe, expect, test } from 'vitest';
import { recordTime } from '../faults/stage.ts';
import { startCluster } from '../kit/cluster.ts';
import { FPS, findNumbered, GOP, OTHER_SIZE, playNumbered, publishNumbered } from '../kit/numbered.ts';
import { waitFor } from '../kit/wait.ts';
import { OUTPUTS } from './outputs.fixture.ts';

/**
 * `act` makes the event happen to a running show, and gives the encoder that is live afterwards. `mayLose` says how many
 * frames an output may lack of those that an RTMP viewer got, where the manual says that it can.
 */
const EVENTS = {
  'late join': { joinsLate: true, pauseMs: 500, act: ({ encoder }) => encoder },

  'encoder returns': {
    pauseMs: 2000,
    async act({ cluster, path, encoder, publish, elsewhere }) {
      const node = await elsewhere();
      encoder.close();
      const isOffline = async () => (await cluster.api.request('GET', `/v1/streams/${path}`)).status === 404;
      await waitFor('the path to be released', isOffline);
      return publish(node, 'back');
    },
  },

  replace: {
    takeover: 'replace',
    pauseMs: 1000,
    // The loser is cut off in the middle of a segment, which other nodes therefore never list.
    mayLose: () => ({ hls: 2 * GOP }),
    act: async ({ publish, elsewhere }) => publish(await elsewhere(), 'winner'),
  },

  standby: {
    takeover: 'standby',
    pauseMs: 2000,
    async act({ encoder, publish, elsewhere }) {
      const backup = await publish(await elsewhere(), 'backup');
      await waitFor('the backup to be well past its headers', () => backup.sent() > 1.5 * GOP);
      encoder.close();
      return backup;
    },
  },

  'origin killed': {
    breaksCluster: true,
    pauseMs: 1000,
    // Without an edge to send them again, the frames that only the origin had die with it.
    mayLose: (entry) => ({ restream: GOP, ...(entry === 'origin' && { hls: 2 * GOP, recording: 2 * GOP }) }),
    async act({ cluster, path, entry, encoder, publish, elsewhere }) {
      const node = await elsewhere();
      await (await cluster.ownerOf(path)).kill();
      return entry === 'edge' ? encoder : publish(node, 'back');
    },
  },

  'origin drained': {
    breaksCluster: true,
    pauseMs: 1000,
    mayLose: () => ({ restream: GOP }),
    async act({ cluster, path, entry, encoder, publish, elsewhere }) {
      const node = await elsewhere();
      expect(await (await cluster.ownerOf(path)).stop()).toEqual({ code: 0, signal: null });
      return entry === 'edge' ? encoder : publish(node, 'back');
    },
  },

  'header change': {
    pauseMs: 500,
    act: ({ encoder }) => Object.assign(encoder, { otherSizeFrom: encoder.changeSize() }),
  },
};

const startStage = () => startCluster({ origins: 2, edges: [{ REGION: 'in' }, { REGION: 'in' }, {}] });
const nameOf = ({ kind, label, number }) => `${kind} ${label} ${number}`;

/** What is wrong within one connection or file: a frame lost, repeated or out of order, or a start off a keyframe. */
function flawsOf(frames) {
  return ['video', 'audio'].flatMap((kind) =>
    frames
      .filter((frame) => frame.kind === kind)
      .flatMap((frame, index, track) => {
        const before = track[index - 1];
        const isSound =
          before?.label === frame.label
            ? frame.number === before.number + 1
            : kind === 'audio' || frame.number % GOP === 0;
        return isSound ? [] : [`${before ? nameOf(before) : 'the start'} -> ${nameOf(frame)}`];
      }),
  );
}

/** The frames that every output owes: each publisher's, from its first picture at or after `from` to `last`. */
function owedFrames(seen, from, last) {
  const firstPictureOf = (label) => seen.find((frame) => frame.label === label && frame.kind === 'video')?.number;
  return seen.filter(({ label, number }) => {
    const first = Math.max(firstPictureOf(label), label === 'main' ? from : 0);
    return number >= first && (label !== last.label || number <= last.number);
  });
}

async function runShow(cluster, entry, name, event) {
  const app = `${name}via${entry}`.replaceAll(' ', '');
  const path = `${app}/show`;
  const [ingest, otherIngest, edge] = cluster.edges;
  await cluster.api.put(`/v1/apps/${app}`, { takeover: event.takeover ?? 'refuse' });
  const startOutputs = async () => {
    const starting = Object.entries(OUTPUTS).map(async ([output, start]) => [
      output,
      await start({ cluster, edge, app, path }),
    ]);
    return Promise.all(starting);
  };
  const publish = async (node, label) => Object.assign(await publishNumbered(node.url(path), { label }), { label });
  const elsewhere = async () => {
    const owner = await cluster.ownerOf(path);
    return entry === 'edge' ? otherIngest : cluster.origins.find((origin) => origin !== owner);
  };

  const witness = await playNumbered(edge.url(path));
  let outputs = event.joinsLate ? undefined : await startOutputs();
  const encoder = await publish(entry === 'edge' ? ingest : cluster.origins[0], 'main');
  await witness.waitForFrame(2.5 * FPS);
  outputs ??= await startOutputs();
  const framesOf = (read) => read().flatMap(findNumbered);
  const isReading = ([, read]) => framesOf(read).length > 0;
  await waitFor('every output to have begun', () => outputs.every(isReading));
  // A restream begins at the keyframe before its target has accepted it, and a latecomer at that before it came.
  const fromOf = (output, read) =>
    event.joinsLate || output === 'restream' ? framesOf(read).find(({ kind }) => kind === 'video').number : 0;

  const [sentBefore, eventMs] = [encoder.sent(), performance.now()];
  await witness.waitForFrame(sentBefore);
  const live = await event.act({ cluster, path, entry, encoder, publish, elsewhere });
  await witness.waitForFrame(0, live.label);
  const last = { kind: 'audio', label: live.label, number: live.sent() + 1.5 * GOP };
  await witness.waitForFrame(last.number + 1, last.label);
  expect(witness.flaws()).toEqual([]);
  expect(witness.pictures()[0].number).toBe(0);
  recordTime(`${name}, encoder on an ${entry}, all outputs`, witness.longestPauseMs(eventMs), event.pauseMs);

  for (const [output, read] of outputs) {
    await waitFor(`${output} to have ${nameOf(last)}`, () =>
      framesOf(read).some((frame) => nameOf(frame) === nameOf(last)),
    );
    const runs = read();
    expect(runs.map(findNumbered).flatMap(flawsOf), output).toEqual([]);
    const got = new Set(runs.flatMap(findNumbered).map(nameOf));
    const missing = owedFrames(witness.frames, fromOf(output, read), last)
      .map(nameOf)
      .filter((frame) => !got.has(frame));
    for (const kind of ['video', 'audio']) {
      const lacked = missing.filter((frame) => frame.startsWith(kind));
      expect(lacked.length, `${output} lacks ${lacked}`).toBeLessThanOrEqual(event.mayLose?.(entry)[output] ?? 0);
    }
    if (output === 'restream' && !event.breaksCluster) expect(runs, 'connections to the target').toHaveLength(1);
    if (live.otherSizeFrom) expectOtherSizeFrom(live.otherSizeFrom, Buffer.concat(runs), output);
  }
}

function expectOtherSizeFrom(number, bytes, output) {
  const pictures = findNumbered(bytes).filter(({ kind }) => kind === 'video');
  const next = pictures.find(({ offset }) => offset > bytes.indexOf(OTHER_SIZE));
  expect(next?.number, `the first picture after the new header in ${output}`).toBe(number);
}

const rowsWhere = (isWanted) =>
  Object.entries(EVENTS).flatMap(([name, event]) =>
    isWanted(event) ? ['edge', 'origin'].map((entry) => [name, entry, event]) : [],
  );

describe('in one cluster', () => {
  let cluster;
  beforeAll(async () => {
    cluster = await startStage();
  });
  test.concurrent.each(rowsWhere((event) => !event.breaksCluster))(
    '%s, with the encoder on an %s',
    (name, entry, event) => runShow(cluster, entry, name, event),
  );
});

test.each(rowsWhere((event) => event.breaksCluster))('%s, with the encoder on an %s', async (name, entry, event) =>
  runShow(await startStage(), entry, name, event),
);
