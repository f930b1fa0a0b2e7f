import { Counter, Gauge, type Registry } from 'prom-client';

type Labels = Record<string, string>;
/** One value, or one for each set of labels. Sets that are equal add up. */
type Reading = number | Iterable<readonly [labels: Labels, value: number]>;

export interface Observed {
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
      if (reading === undefined) metric.remove();
      else if (typeof reading === 'number') metric.inc(reading);
      else for (const [labels, value] of reading) metric.inc(labels, value);
    },
  });
}
