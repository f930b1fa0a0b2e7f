import { Refusal } from '@headwater/hub';
import { LimitError } from '@headwater/media';
import { Counter, Histogram, observe } from '@headwater/runtime';
import type { NodeContext } from './context.ts';
import { isRoutineForLink } from './links/links.ts';
import type { LoadMeter } from './load-meter.ts';

function causeOf(error: Error): string {
  if (error instanceof Refusal) return error.reason;
  return error instanceof LimitError ? 'limit' : 'error';
}

/** No label holds a path, an address or anything else that a client chooses. */
export function addNodeMetrics(node: NodeContext, meter: LoadMeter, isInTouch: () => boolean): void {
  const { metrics, hub } = node;
  const admitted = (link: boolean) =>
    [...hub.sessions.values()].filter((session) => session.admitted && session.link === link);
  const registers = [metrics];

  observe(metrics, { name: 'connections', help: 'Open connections.' }, () => meter.load().connections);
  observe(metrics, { name: 'connections_limit', help: 'limits.connections.' }, () => node.settings.limits.connections);
  observe(
    metrics,
    { name: 'budget_used_ratio', help: 'The share of each budget that is in use.', labelNames: ['resource'] },
    () =>
      Object.entries(node.capacity.report(meter.load()).budgets ?? {}).map(
        ([resource, { used, limit }]) => [{ resource }, used / limit] as const,
      ),
  );
  // An edge's workers are summed up by the fullest, since that one refuses clients.
  Object.assign(metrics.getSingleMetric('headwater_budget_used_ratio') ?? {}, { aggregator: 'max' });
  observe(
    metrics,
    { name: 'streams', help: 'Streams that are live on this node.' },
    () => [...hub.streams.values()].filter(({ live }) => live).length,
  );
  observe(metrics, { name: 'sessions', help: 'Publishers and viewers.', labelNames: ['role', 'protocol'] }, () =>
    admitted(false).map(({ role, protocol }) => [{ role, protocol }, 1] as const),
  );
  observe(
    metrics,
    { name: 'incoming_links', help: 'Links that other nodes have opened to this one.', labelNames: ['kind'] },
    () => admitted(true).map(({ role }) => [{ kind: role === 'viewer' ? 'pull' : 'push' }, 1] as const),
  );
  observe(
    metrics,
    { name: 'received_bytes_total', help: 'Media from publishers and other nodes.' },
    () => meter.totals().publisher,
  );
  observe(
    metrics,
    { name: 'sent_bytes_total', help: 'Media to viewers and other nodes.' },
    () => meter.totals().viewer,
  );
  observe(
    metrics,
    { name: 'dropped_frames_total', help: 'Video frames withheld from viewers.' },
    () => meter.totals().droppedFrames,
  );
  observe(metrics, { name: 'control_up', help: 'Whether control answered the last heartbeat.' }, () =>
    Number(isInTouch()),
  );

  const firstFrame = new Histogram({
    name: 'headwater_first_frame_seconds',
    help: "From a viewer's request to its first media, including any wait for a publisher.",
    buckets: [0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5],
    registers,
  });
  hub.on('firstFrame', ({ startedAt }) => firstFrame.observe((Date.now() - startedAt.getTime()) / 1000));

  const failures = new Counter({
    name: 'headwater_client_errors_total',
    help: 'Clients that were refused, or closed with an error.',
    labelNames: ['role', 'cause'],
    registers,
  });
  hub.on('clientError', (error) => failures.inc({ role: 'none', cause: causeOf(error) }));
  hub.on('session', (session) => {
    session.onClose((error) => {
      if (error && !isRoutineForLink(session, error)) failures.inc({ role: session.role, cause: causeOf(error) });
    });
  });

  const gaps = new Counter({
    name: 'headwater_gaps_total',
    help: 'Times that a reader lost frames by falling behind; or, as reader "stream", that frames never reached this node.',
    labelNames: ['reader'],
    registers,
  });
  hub.on('gap', (_path, _gap, reader) => gaps.inc({ reader: reader?.kind ?? 'stream' }));

  const readerFailures = new Counter({
    name: 'headwater_reader_failures_total',
    help: 'Readers that were ended by an error in their own code.',
    labelNames: ['reader'],
    registers,
  });
  hub.on('readerFailure', (_path, _error, { kind }) => readerFailures.inc({ reader: kind }));
}
