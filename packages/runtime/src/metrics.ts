import { Counter, collectDefaultMetrics, Gauge, Histogram, Registry } from 'prom-client';

const LAG_SAMPLE_MS = 250;
const UNUSED_SAMPLER_MS = 3_600_000;

/** A registry of its own, with the process's metrics and its event-loop lag. Make one for each process. */
export function createMetrics(): Registry {
  const registry = new Registry();
  // prom-client's lag sampler wakes an idle process 100 times a second, and a slower one reports its own period as lag.
  collectDefaultMetrics({ register: registry, eventLoopMonitoringPrecision: UNUSED_SAMPLER_MS });
  for (const { name } of registry.getMetricsAsArray()) {
    if (name.startsWith('nodejs_eventloop_lag_')) registry.removeSingleMetric(name);
  }
  sampleEventLoopLag(registry);
  return registry;
}

function sampleEventLoopLag(registry: Registry): void {
  const lag = new Histogram({
    name: 'headwater_event_loop_lag_seconds',
    help: 'How late a timer fires, sampled four times a second.',
    buckets: [0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5],
    registers: [registry],
  });
  let lastMs = performance.now();
  setInterval(() => {
    const nowMs = performance.now();
    lag.observe(Math.max(0, nowMs - lastMs - LAG_SAMPLE_MS) / 1000);
    lastMs = nowMs;
  }, LAG_SAMPLE_MS).unref();
}

type Labels = Record<string, string>;
/** One value, or one for each set of labels. Sets that are equal add up. */
type Reading = number | Iterable<readonly [labels: Labels, value: number]>;

interface Observed {
  /** Without the `headwater_` in front. One that ends in `_total` is a counter. */
  readonly name: string;
  readonly help: string;
  readonly labelNames?: readonly string[];
}

/** A metric that is read when it is scraped, and so costs nothing in between. If `read` fails it has no value. */
export function observe(
  registry: Registry,
  { name, help, labelNames = [] }: Observed,
  read: () => Reading | Promise<Reading>,
): void {
  const Metric = name.endsWith('_total') ? Counter : Gauge;
  const metric: Counter | Gauge = new Metric({
    name: `headwater_${name}`,
    help,
    labelNames,
    registers: [registry],
    async collect() {
      const reading = await Promise.resolve()
        .then(read)
        .catch(() => undefined);
      metric.reset();
      if (typeof reading === 'number') metric.inc(reading);
      else if (reading) for (const [labels, value] of reading) metric.inc(labels, value);
      // A reset leaves a metric without labels at 0.
      else if (labelNames.length === 0) metric.remove();
    },
  });
}
