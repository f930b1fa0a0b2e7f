import { readFileSync } from 'node:fs';
import { StartError } from '@headwater/runtime';

/** /proc gives CPU time in hundredths of a second, whatever the kernel's own tick rate. */
const TICK_MS = 10;

/** A local process's CPU time so far, and its resident memory. */
export function usageOf(pid: number): { cpuMs: number; mebibytes: number } {
  try {
    // The name before these fields may hold spaces and brackets.
    const fields = readFileSync(`/proc/${pid}/stat`, 'utf8')
      .replace(/^.*\) /s, '')
      .split(' ');
    const kibibytes = /^VmRSS:\s*(\d+)/m.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))?.[1];
    return {
      cpuMs: (Number(fields[11]) + Number(fields[12])) * TICK_MS,
      mebibytes: Math.round(Number(kibibytes) / 1024),
    };
  } catch (cause) {
    throw new StartError(`cannot read the usage of process ${pid} (--server-pid) from /proc`, { cause });
  }
}
