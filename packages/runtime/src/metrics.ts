import { collectDefaultMetrics, Histogram, Registry } from 'prom-client';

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
