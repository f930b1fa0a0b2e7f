import { expect, onTestFailed, onTestFinished } from 'vitest';
import type { Member } from '../kit/headwater.ts';

export type Report = ReturnType<typeof startReport>;

const SHOWN_WARNINGS = 12;

export const seconds = (ms: number) => `${(ms / 1000).toFixed(2)} s`;
export const megabytes = (bytes: number) => `${(bytes / 1e6).toFixed(1)} MB`;

/** Prints the test's figures in one line when it ends, and the members' warnings if it fails. */
export function startReport(members: readonly Member[] = []) {
  const name = expect.getState().currentTestName;
  const figures: string[] = [];
  const logStarts = new Map(members.map((member) => [member.id, member.output().length]));
  /** Those logged during this test. */
  const warningsOf = (member: Member) =>
    member
      .output()
      .slice(logStarts.get(member.id))
      .split('\n')
      .filter((line) => /"level":"(warn|error|fatal)"/.test(line));

  // Not the console, which Vitest may hide for a test that passes.
  const print = (line: string) => void process.stdout.write(`${line}\n`);
  onTestFinished(() => print(`${name}: ${figures.join('; ') || 'nothing was measured'}`));
  onTestFailed(() => {
    for (const member of members) {
      const warnings = warningsOf(member);
      for (const line of warnings.slice(0, SHOWN_WARNINGS)) print(`  ${member.id} ${line}`);
      if (warnings.length > SHOWN_WARNINGS) print(`  ${member.id} and ${warnings.length - SHOWN_WARNINGS} more`);
    }
  });
  return { add: (...more: string[]) => void figures.push(...more), warningsOf };
}
