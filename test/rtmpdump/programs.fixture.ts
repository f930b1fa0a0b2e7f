import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { temporaryFolder } from '../kit/folders.ts';
import { COMMAND } from '../kit/headwater.ts';
import { startProcess } from '../kit/process.ts';
import { waitFor } from '../kit/wait.ts';
import { startScriptedServer } from './scripted-server.fixture.ts';

/** Starts `ours` or the `real` rtmpdump, in a home of its own unless given one. */
export function startDump(program, args, { file = join(temporaryFolder(), 'out.flv'), env = {} } = {}) {
  const command = program === 'real' ? ['rtmpdump'] : [process.execPath, COMMAND, 'dump'];
  const options = { env: { HOME: temporaryFolder(), ...env } };
  const child = startProcess(command[0], [...command.slice(1), '-o', file, ...args], options);
  const finished = child.exited.then(({ code }) => ({
    code,
    file,
    output: child.output(),
    saved: existsSync(file) && !file.startsWith('/dev/') ? readFileSync(file) : Buffer.alloc(0),
  }));
  return { ...child, file, finished };
}

export const dump = (program, args, options) => startDump(program, args, options).finished;

/** In hexadecimal rows, which fail with a diff that can be read. */
export const rows = (bytes) => bytes.toString('hex').match(/.{1,96}/g) ?? [];

/**
 * Runs both programs against `script`, and expects the same commands, file and exit code. In `args`, URL stands for
 * the server's URL and PORT for its port. Returns our run.
 */
export async function expectSame(args, script, { env = {}, fromByte = 0 } = {}) {
  const [real, ours] = await Promise.all(
    ['real', 'ours'].map(async (program) => {
      const { url, port, heard } = await startScriptedServer(typeof script === 'function' ? script() : script);
      const filled = args.map((arg) => arg.replace('URL', url).replace('PORT', port));
      const result = await dump(program, filled, { env });
      return { ...result, heard, said: () => heard.map((line) => line.replaceAll(`:${port}`, ':PORT')) };
    }),
  );
  // A goodbye can be lost in the reset of a connection that is closed with input unread.
  const beforeGoodbye = (run) =>
    run.said().filter((line, index, all) => index < all.length - 1 || !line.startsWith('deleteStream'));
  await waitFor('the last commands', () => beforeGoodbye(ours).length === beforeGoodbye(real).length, 1000).catch(
    () => {},
  );
  expect(beforeGoodbye(ours), ours.output).toEqual(beforeGoodbye(real));
  expect(ours.code, ours.output).toBe(real.code);
  expect(rows(ours.saved.subarray(fromByte))).toEqual(rows(real.saved.subarray(fromByte)));
  return ours;
}
