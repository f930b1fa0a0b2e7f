import cluster, { type Worker } from 'node:cluster';
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { AggregatorRegistry, createLogger, onShutdown, type Settings, startOpsServer } from '@headwater/runtime';
import { type Inspection, type ToPrimary, type ToWorker, WORKER_VARIABLE } from './worker.ts';

const RESTART_MS = 500;
const INSPECT_MS = 2000;

let inspections = 0;

function inspect(worker: Worker, withMetrics: boolean): Promise<Inspection> {
  const question: ToWorker = { kind: 'inspect', id: ++inspections, withMetrics };
  return new Promise((resolve) => {
    const finish = (inspection: Inspection) => {
      clearTimeout(timer);
      worker.off('message', onMessage);
      resolve(inspection);
    };
    const onMessage = (message: ToPrimary) => {
      if (message.kind === 'inspection' && message.id === question.id) finish(message);
    };
    const timer = setTimeout(finish, INSPECT_MS, { unreadyReason: 'a worker does not answer' });
    worker.on('message', onMessage).send(question, () => undefined);
  });
}

/**
 * Runs an edge as several worker processes that share its public ports, and serves their combined health and metrics.
 */
export async function superviseWorkers(edgeId: string, settings: Settings): Promise<void> {
  const log = createLogger(settings, { node: edgeId });
  const running = new Set<Worker>();
  const started = new Set<Worker>();
  let stopping = false;

  // Workers share one public address, so routing cannot leave out one of them: draining any drains them all.
  const shutDown = onShutdown(async (signal) => {
    stopping = true;
    for (const worker of running) worker.process.kill(signal);
    await Promise.all([...running].map((worker) => once(worker, 'exit')));
  });

  /** Resolves to whether the worker got as far as listening. */
  function fork(index: number): Promise<boolean> {
    const worker = cluster.fork({ [WORKER_VARIABLE]: `${edgeId} ${index}` });
    running.add(worker);
    return new Promise((resolve) => {
      worker.on('message', ({ kind }: ToPrimary) => {
        if (kind === 'drain') shutDown();
        if (kind === 'started') {
          started.add(worker);
          resolve(true);
        }
      });
      worker.once('exit', (code, signal) => {
        running.delete(worker);
        resolve(false);
        if (started.delete(worker) && !stopping) void replace(index, signal ?? code);
      });
    });
  }

  async function replace(index: number, cause: string | number): Promise<void> {
    log.error({ worker: index }, `a worker ended (${cause}); starting another`);
    do {
      await sleep(RESTART_MS);
    } while (!stopping && !(await fork(index)));
  }

  const inspectAll = (withMetrics: boolean) => Promise.all([...started].map((worker) => inspect(worker, withMetrics)));
  await startOpsServer({
    host: settings.host,
    port: settings.opsPort,
    async unreadyReason() {
      if (stopping) return 'draining';
      if (started.size < settings.workers) return `${started.size} of ${settings.workers} workers are running`;
      return (await inspectAll(false)).find(({ unreadyReason }) => unreadyReason)?.unreadyReason;
    },
    async metrics() {
      const registries = (await inspectAll(true)).flatMap(({ metrics }) => (metrics ? [metrics] : []));
      return AggregatorRegistry.aggregate(registries).metrics();
    },
  });

  // Start workers one at a time, so that an error such as a port in use is reported only once.
  for (let index = 0; index < settings.workers && !stopping; index++) {
    if (!(await fork(index)) && !stopping) process.exit(1);
  }
}
