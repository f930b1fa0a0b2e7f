/** Runs two servers under a load several times, and reports how the second compares with the first. */
import { withCleanup } from '../../kit/cleanup.ts';
import { percentile, printTable } from '../rig.ts';
import type { Server } from './servers.ts';
import type { Result, Workload } from './workloads.ts';

export interface Contender {
  readonly name: string;
  readonly workload: Workload;
  start(): Promise<Server>;
}

type Pair<T> = readonly [baseline: T, candidate: T];

export const RUNS = Number(process.env.HEADWATER_TEST_RUNS ?? 3);
const FIGURES = { 'CPU, %': 'serverCpuPct', 'Delay p99, ms': 'delayP99Ms', MiB: 'serverMiB' } as const;

/** Each has the core to itself. */
export async function inTurn(contenders: readonly Contender[]): Promise<Result[]> {
  const results = [];
  for (const { start, workload } of contenders) results.push(await withCleanup(() => start().then(workload.apply)));
  return results;
}

/** Both share one core, and so whatever else disturbs the machine. */
export function together(contenders: readonly Contender[]): Promise<Result[]> {
  return withCleanup(async () => {
    const servers = [];
    for (const { start } of contenders) servers.push(await start());
    return Promise.all(contenders.map(({ workload }, index) => workload.apply(servers[index])));
  });
}

/** Prints the medians. Gives the candidate's, the median ratio of each figure, and the runs in which a viewer lost something. */
export async function compare([baseline, candidate]: Pair<Contender>, measure: typeof inTurn) {
  const runs: Result[][] = [];
  while (runs.length < RUNS) {
    // They take turns at going first, in case that is worth anything.
    const isSwapped = runs.length % 2 === 1;
    const results = await measure(isSwapped ? [candidate, baseline] : [baseline, candidate]);
    runs.push(isSwapped ? results.toReversed() : results);
  }

  const figures = Object.entries(FIGURES).filter(([, field]) => field in runs[0][0]);
  const medians = (read: (run: Result[], field: string) => number) =>
    Object.fromEntries(
      figures.map(([title, field]) => {
        const values = runs.map((run) => read(run, field));
        return [title, Number(percentile(values, 0.5).toFixed(3))];
      }),
    );
  const ratios = medians(([base, result], field) => result[field] / base[field]);
  const own = medians(([, result], field) => result[field]);
  printTable([
    { Server: baseline.name, ...medians(([base], field) => base[field]) },
    { Server: candidate.name, ...own },
    { Server: `Median ratio of ${RUNS}`, ...ratios },
  ]);
  return { own, ratios, uncleanRuns: runs.flat().filter(({ clean }) => !clean) };
}
