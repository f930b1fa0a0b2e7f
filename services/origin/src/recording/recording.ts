import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { appOf, DEFAULT_ROTATE_SECONDS } from '@headwater/cluster';
import type { Publisher } from '@headwater/hub';
import type { NodeContext } from '@headwater/node';
import { Counter, observe } from '@headwater/runtime';
import type { Start, Stream } from '@headwater/stream';
import { Archive } from './archive.ts';
import { serveRecordingCalls } from './calls.ts';
import { Handover } from './handover.ts';
import { Housekeeping } from './housekeeping.ts';
import { Recorder } from './recorder.ts';
import { RecordingStatus } from './status.ts';

/** How long a process that is ending waits for its disk. The next start repairs what is left. */
const LAST_WRITES_MS = 5000;

/** Records the streams that this origin owns, in the apps that ask for it, and looks after the files. */
export function startRecording(node: NodeContext): void {
  const { hub, policy, settings, log, metrics } = node;
  const dir = settings.recording.dir ?? join(settings.dataDir, 'recordings');
  const archive = new Archive({
    ...settings.recording,
    dir,
    log,
    rotateSecondsOf: (path) => policyOf(path)?.rotateSeconds,
  });
  const housekeeping = new Housekeeping(archive, policy, log);
  const handover = new Handover(node.bus);
  const running = new Map<Publisher, Recorder>();
  /** Also those that have stopped, and still wait for the disk. */
  const unended = new Set<Recorder>();
  const policyOf = (path: string) => policy.current?.lists.apps.get(appOf(path))?.recording;
  const failures = () => [...unended].flatMap(({ status }) => status.failure ?? []);
  const failureCount = new Counter({
    name: 'headwater_recording_failures_total',
    help: 'Times that a recording stopped working.',
    registers: [metrics],
  });

  function start(publisher: Publisher, stream: Stream, from: Start): void {
    const { path } = publisher;
    const status = new RecordingStatus(node, path, () => failureCount.inc());
    const rotateMs = () => (policyOf(path)?.rotateSeconds ?? DEFAULT_ROTATE_SECONDS) * 1000;
    const recorder = new Recorder({ publisher, stream, archive, handover, status, rotateMs }, from);
    running.set(publisher, recorder);
    unended.add(recorder);
    void recorder.ended.then(() => {
      unended.delete(recorder);
      if (running.get(publisher) === recorder) running.delete(publisher);
    });
  }

  hub.on('live', (publisher) => {
    const stream = hub.streams.get(publisher.path);
    if (stream && policyOf(publisher.path)?.enabled) start(publisher, stream, 'window');
  });
  policy.on('change', (_, changes) => {
    if (!changes.some(({ collection }) => collection === 'apps')) return;
    for (const [publisher, recorder] of running) {
      if (policyOf(publisher.path)?.enabled) continue;
      recorder.stop();
      running.delete(publisher);
    }
    for (const [path, stream] of hub.streams) {
      const publisher = hub.publisherOf(path);
      if (publisher && !running.has(publisher) && policyOf(path)?.enabled) start(publisher, stream, 'gop');
    }
  });

  serveRecordingCalls(node, { archive, loaded: housekeeping.loaded, failures });
  observe(metrics, { name: 'recordings', help: 'Streams that are being recorded.', labelNames: ['state'] }, () => [
    [{ state: 'working' }, unended.size - failures().length],
    [{ state: 'failing' }, failures().length],
  ]);
  observe(metrics, { name: 'recording_waiting_bytes', help: 'What waits for the disk.' }, () => archive.waitingBytes);
  observe(metrics, { name: 'recording_stored_bytes', help: 'The size of all recordings on this origin.' }, () =>
    [...archive.catalog.all()].reduce((sum, { bytes }) => sum + bytes, 0),
  );
  node.beforeExit(async () => {
    housekeeping.stop();
    const ending = Promise.all([...unended].map(({ ended }) => ended));
    await Promise.race([ending, sleep(LAST_WRITES_MS, undefined, { ref: false })]);
  });
}
