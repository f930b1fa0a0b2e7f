import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { Hub } from '@headwater/hub';
import { resolveLimits } from '@headwater/server';
import { afterEach, beforeEach, describe, expect, test, vi } from 'vitest';
import { defer } from '../../../../test/kit/cleanup.ts';
import { temporaryFolder } from '../../../../test/kit/folders.ts';
import { FPS, numberedTags } from '../../../../test/kit/numbered.ts';
import { BandwidthBudget } from './bandwidth-budget.ts';
import { budgetsOf } from './capacity.ts';
import { containerLimitBytes } from './container-limit.ts';
import { MemoryBudget } from './memory-budget.ts';

const MIB = 2 ** 20;

describe("a container's limit", () => {
  function limitWith(cgroup, mounts, limits) {
    const root = temporaryFolder();
    const files = { 'proc/self/cgroup': cgroup, 'proc/self/mountinfo': mounts.join('\n'), ...limits };
    for (const [name, text] of Object.entries(files)) {
      mkdirSync(dirname(join(root, name)), { recursive: true });
      writeFileSync(join(root, name), `${text}\n`);
    }
    return containerLimitBytes(root);
  }
  const v1 = (group) => `36 25 0:31 ${group} /cg/memory rw shared:9 - cgroup cgroup rw,memory`;
  const v2 = '30 25 0:26 / /cg rw shared:4 - cgroup2 cgroup2 rw,nsdelegate,memory_recursiveprot';

  test("under cgroup v2 is the lowest of its own and its parents'", () => {
    expect(limitWith('0::/', [v2], { 'cg/memory.max': 500, 'cg/memory.high': 'max' })).toBe(500);
    expect(limitWith('0::/pod/app', [v2], { 'cg/pod/memory.max': 300, 'cg/pod/app/memory.max': 'max' })).toBe(300);
    expect(limitWith('0::/app', [v2], { 'cg/app/memory.max': 300, 'cg/app/memory.high': 200 })).toBe(200);
    expect(limitWith('0::/app', [v2], { 'cg/app/memory.max': 'max' })).toBeUndefined();
  });

  test('under cgroup v1 is found wherever its group is mounted', () => {
    const groups = '5:cpu,cpuacct:/other\n4:memory:/docker/a\n0::/';
    expect(limitWith(groups, [v1('/docker/a'), v2], { 'cg/memory/memory.limit_in_bytes': 500 })).toBe(500);
    expect(limitWith(groups, [v1('/')], { 'cg/memory/docker/a/memory.limit_in_bytes': 400 })).toBe(400);
    expect(limitWith(groups, [v1('/')], { 'cg/memory/memory.limit_in_bytes': '9223372036854771712' })).toBeUndefined();
    expect(containerLimitBytes(temporaryFolder())).toBeUndefined();
  });

  test("gives the budget unless one is set, and an edge's workers share it", () => {
    const of = (role, budgets, container?) => budgetsOf({ role, settings: { workers: 4, budgets } }, container, 100);
    expect(of('origin', {}, 1000)).toEqual({ memoryBytes: 900 });
    expect(of('edge', { outBitsPerSecond: 80 }, 1000)).toEqual({ memoryBytes: 200, outBitsPerSecond: 20 });
    expect(of('origin', { memoryBytes: 500 }, 1000)).toEqual({ memoryBytes: 500 });
    expect([of('origin', { memoryBytes: 0 }, 1000), of('origin', {})]).toEqual([{}, {}]);
  });
});

/** A real hub, whose publishers send in step with a clock that the test moves. */
function startHub(options) {
  const limits = resolveLimits();
  const stream = { ...limits, windowMs: 10_000, windowBytes: 64 * MIB, graceMs: 0, dropGraceMs: 0 };
  const hub = new Hub({ limits, tickMs: 0, stream, ...options });
  defer(() => hub.close());
  const encoders = [];
  const request = (path) => ({ path, query: new URLSearchParams(), address: 'test', protocol: 'test' });
  return {
    hub,
    async publish(path, megabits) {
      const encoder = { publisher: await hub.admitPublisher(request(path)), megabits, sent: 0 };
      encoders.push(encoder);
      return encoder;
    },
    async play(path, query = '') {
      const viewer = await hub.admitViewer({ ...request(path), query: new URLSearchParams(query) });
      if (query !== 'cdn') viewer.read({ backlogBytes: 0, write() {} }, { from: 'gop', whenBehind: 'wait' });
      return viewer;
    },
    async run(seconds, check = () => {}) {
      for (let step = 0; step < seconds * 3; step++) {
        for (const encoder of encoders.filter(({ publisher }) => !publisher.closed)) {
          // Only every tenth picture is sent, and is ten times the size.
          const tags = numberedTags(encoder.sent, 'main', Math.round((encoder.megabits * 1e6) / 8 / 3));
          for (const tag of tags) encoder.publisher.send(tag);
          encoder.sent += FPS / 3;
        }
        await vi.advanceTimersByTimeAsync(1000 / 3);
        check();
      }
    },
  };
}

/** Asks `count` times at once, and gives those that were admitted and the reasons of the others. */
async function burst(count, ask) {
  const results = await Promise.allSettled(Array.from({ length: count }, (_, index) => ask(index)));
  return {
    admitted: results.flatMap((result) => result.value ?? []),
    reasons: results.flatMap((result) => result.reason?.message ?? []),
  };
}

describe('budgets', () => {
  beforeEach(() => void vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout', 'setInterval', 'performance'] }));
  afterEach(() => void vi.useRealTimers());

  /** Its process has 10 of 30 MiB in use, beside the histories. What they let go stays until it is collected. */
  function startWithMemory() {
    const accounts = new Map();
    const process = { otherBytes: 10 * MIB, peakBytes: 0 };
    const liveBytes = () =>
      [...node.hub.streams.keys()].reduce(
        (sum, path) => sum + (accounts.get(path)?.heldBytes ?? 0),
        process.otherBytes,
      );
    const admit = (session) => budget.admit(session, session.path, session.query.has('link'));
    const allowanceFor = (path) => accounts.set(path, budget.allowanceFor(path)).get(path);
    const node = startHub({ onPublish: admit, onPlay: admit, allowanceFor });
    const probe = {
      usedBytes() {
        process.peakBytes = Math.max(process.peakBytes, liveBytes());
        return process.peakBytes;
      },
      residentBytes: () => 0,
      collectGarbage() {
        process.peakBytes = 0;
      },
    };
    const hls = { windowMs: 8000, targetDurationSeconds: 2 };
    const settings = { limits: resolveLimits(), linkWindowBytes: 64 * MIB, hls };
    const log = { error() {} };
    const budget = new MemoryBudget({ limitBytes: 30 * MIB, hub: node.hub, log, probe, windowMs: 10_000, settings });
    const windowSeconds = (path) => {
      const { frames } = node.hub.streams.get(path).recent('window');
      return (frames.at(-1).timestampMs - frames[0].timestampMs) / 1000;
    };
    return { ...node, budget, process, liveBytes, windowSeconds };
  }

  test('of memory: a burst is refused before it has sent a byte, windows shorten, and all recovers', async () => {
    const { publish, play, run, budget, liveBytes, windowSeconds } = startWithMemory();
    const first = await publish('first', 6);
    await run(12);
    expect(windowSeconds('first')).toBeGreaterThanOrEqual(10);

    const { admitted, reasons } = await burst(20, (index) => publish(`show${index}`, 6));
    expect(admitted).toHaveLength(3);
    expect(reasons[0]).toMatch(/no memory for another stream: it needs 2\d of its 30 MiB .*\(budgets.memoryBytes\)/);
    expect(budget.isFull).toBe(true);
    await expect(play('elsewhere')).rejects.toThrow('budgets.memoryBytes');
    expect(() => budget.admitMuxer('first', () => {})).toThrow('budgets.memoryBytes');
    await play('first', 'link');
    await run(7, () => expect(liveBytes()).toBeLessThan(0.95 * budget.limit));
    expect(windowSeconds('first')).toBeGreaterThan(2);
    expect(windowSeconds('first')).toBeLessThan(5);

    for (const { publisher } of admitted) publisher.close();
    await run(10);
    expect([budget.isFull, first.publisher.closed]).toEqual([false, false]);
    expect(budget.used).toBeLessThan(0.7 * budget.limit);
    expect(windowSeconds('first')).toBeGreaterThanOrEqual(10);
  });

  test('of memory: streams that grow tenfold at once stay within it, and all go on', async () => {
    const { publish, run, budget, liveBytes } = startWithMemory();
    const { admitted } = await burst(4, (index) => publish(`show${index}`, 1.5));
    await run(5);
    for (const encoder of admitted) encoder.megabits = 15;
    await run(6, () => expect(liveBytes()).toBeLessThan(budget.limit));
    expect(admitted.map(({ publisher }) => publisher.closed)).toEqual(Array(4).fill(false));
  });

  test('of memory: when windows can give no more, the heaviest muxer or stream is closed, and no other', async () => {
    const { publish, run, budget, process, liveBytes } = startWithMemory();
    const [light, heavy] = [await publish('light', 0.5), await publish('heavy', 2)];
    await run(2);
    const closed = [];
    const muxer = budget.admitMuxer('heavy', () => {
      closed.push('muxer');
      muxer.release();
      process.otherBytes -= 3 * MIB;
    });
    for (const { publisher } of [light, heavy]) publisher.onClose((error) => closed.push(error?.message));
    const overfill = async () => {
      await run(18);
      process.otherBytes += 0.99 * budget.limit - liveBytes();
      budget.review();
    };
    await overfill();
    expect(closed).toEqual(['muxer']);
    expect(() => budget.checkMessage(MIB)).toThrow('budgets.memoryBytes');
    budget.checkMessage(MIB / 4);
    await overfill();
    expect(closed).toEqual(['muxer', expect.stringMatching(/run out of memory.*budgets.memoryBytes/)]);
    expect(light.publisher.closed).toBe(false);
  });

  function startWithBandwidth() {
    const node = startHub({ onPlay: (viewer) => viewer.query.has('link') || budget.admit(viewer, viewer.path) });
    const budget = new BandwidthBudget(10e6, node.hub);
    return { ...node, budget };
  }

  test('of bandwidth: each viewer counts for its stream from the start, and links are not refused', async () => {
    const { publish, play, run, budget } = startWithBandwidth();
    await Promise.all([publish('heavy', 2), publish('light', 0.2)]);
    await run(2);
    const { admitted, reasons } = await burst(20, () => play('heavy'));
    expect(admitted).toHaveLength(4);
    expect(reasons[0]).toMatch(/no bandwidth for 2 Mbit\/s more: it sends 8.* of its 10 .*budgets.outBitsPerSecond/);
    await play('light');
    await play('heavy', 'link');
    await run(5);
    expect(budget.used / 1e6).toBeCloseTo(10.2, 0);
    expect(budget.isFull).toBe(true);
    for (const viewer of admitted) viewer.close();
    expect(budget.isFull).toBe(false);
  });

  test('of bandwidth: viewers whom a CDN serves come to count for nothing', async () => {
    const { publish, play, run, budget } = startWithBandwidth();
    await publish('show', 2);
    await run(2);
    await burst(4, () => play('show', 'cdn'));
    expect(budget.used).toBeGreaterThan(7e6);
    await run(30);
    expect(budget.used).toBeLessThan(0.3e6);
  });

  test('of bandwidth: a crowd for a stream that has not been measured waits until it has', async () => {
    const { publish, play, run } = startWithBandwidth();
    await publish('show', 4);
    const crowd = burst(20, () => play('show'));
    await run(2);
    expect((await crowd).admitted).toHaveLength(2);
  });
});
