import { LocalBus } from '@headwater/cluster';
import { expect, test } from 'vitest';
import { defer } from '../../../../test/kit/cleanup.ts';
import { Readiness } from './readiness.ts';

/** Replicas with the given faults. As in the real directory, recovery lasts while none has both Redis and NATS. */
function replicasWith(...faults) {
  const bus = new LocalBus();
  const replicas = faults.map((fault) => {
    const isRecovering = async () => {
      if (fault.redis) throw new Error(fault.redis);
      return faults.every(({ redis, nats }) => redis || nats);
    };
    return new Readiness({
      bus,
      directory: { isRecovering },
      redisFault: () => fault.redis,
      natsFault: () => fault.nats,
    });
  });
  defer(() => replicas.map((replica) => replica.stop()));
  return { replicas, reasons: () => Promise.all(replicas.map((replica) => replica.unreadyReason())) };
}

test.each(['redis', 'nats'])('a replica without %s gives way to a healthy one, and only to that', async (lost) => {
  const [first, second] = [{}, {}];
  const { reasons } = replicasWith(first, second, { [lost]: 'never connected' });
  expect(await reasons()).toEqual([undefined, undefined, 'never connected']);
  second[lost] = 'cut off';
  expect(await reasons()).toEqual([undefined, 'cut off', 'never connected']);
  first[lost] = 'cut off';
  expect(await reasons()).toEqual([undefined, undefined, 'never connected']);
});

test('no replica gives way to one that is stopping', async () => {
  const second = {};
  const { replicas, reasons } = replicasWith({}, second);
  await reasons();
  second.redis = 'cut off';
  replicas[0].stop();
  expect(await reasons()).toEqual(['stopping', undefined]);
});
