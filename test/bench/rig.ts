import { setTimeout as sleep } from 'node:timers/promises';
import { usageOf } from '../../packages/cli/src/load/process-usage.ts';
import { COMMAND } from '../kit/headwater.ts';
import { run, runOrThrow } from '../kit/process.ts';

/** The measured server has one core to itself, and all else shares the other. */
export const CORES = { server: '0', rest: '1' };

export async function pin(pid: number, core: string): Promise<void> {
  await runOrThrow('taskset', ['--all-tasks', '--pid', '--cpu-list', core, String(pid)]);
}

/** Waits, and gives each process's CPU over that time, in percent of one core. */
export async function cpuPercentOver(pids: readonly number[], ms: number): Promise<number[]> {
  const beforeMs = pids.map((pid) => usageOf(pid).cpuMs);
  await sleep(ms);
  return pids.map((pid, index) => Math.round((1000 * (usageOf(pid).cpuMs - beforeMs[index])) / ms) / 10);
}

/** Runs `headwater load` against a server, and gives its result. `clean` is false if anything was lost. */
export async function runLoad(url: string, serverPid: number, flags: string) {
  await pin(serverPid, CORES.server);
  const command = [
    process.execPath,
    COMMAND,
    'load',
    url,
    '--json',
    '--server-pid',
    String(serverPid),
    ...flags.split(' '),
  ];
  const { code, stdout, output } = await run('taskset', ['--cpu-list', CORES.rest, ...command]);
  if (!stdout) throw new Error(output);
  return { ...JSON.parse(stdout), clean: code === 0 };
}

export function percentile(values: readonly number[], share: number): number {
  return values.toSorted((a, b) => a - b)[Math.ceil(values.length * share) - 1];
}

/** Prints a Markdown table, ready for the manual. */
export function printTable(rows: readonly Record<string, unknown>[]): void {
  const names = Object.keys(rows[0] ?? {});
  const lines = [names, names.map(() => '---'), ...rows.map((row) => names.map((name) => row[name]))];
  process.stdout.write(`\n${lines.map((cells) => `| ${cells.join(' | ')} |`).join('\n')}\n\n`);
}
