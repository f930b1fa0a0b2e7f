import { spawn } from 'node:child_process';
import { existsSync } from 'node:fs';
import { delimiter } from 'node:path';
import { defer } from './cleanup.ts';

export interface ProcessOptions {
  /** Added to this process's environment, whose own Headwater settings are not passed on. */
  readonly env?: Readonly<Record<string, string | undefined>>;
  readonly cwd?: string;
}

export interface Exit {
  readonly code: number | null;
  readonly signal: NodeJS.Signals | null;
}

export interface TestProcess {
  readonly pid: number;
  /** Stdout and stderr so far, as they arrived. */
  output(): string;
  stdout(): string;
  /** Resolves once the process has ended and its output has been read. */
  readonly exited: Promise<Exit>;
  isRunning(): boolean;
  /** Signals the process alone, not its children. */
  signal(name: NodeJS.Signals): void;
  /** SIGTERM, and `kill()` if the process is still there after `graceMs`. */
  stop(graceMs?: number): Promise<Exit>;
  /** SIGKILL, for the process and its children. */
  kill(): Promise<Exit>;
}

export interface Finished extends Exit {
  readonly output: string;
  readonly stdout: string;
}

const KEPT_CHARACTERS = 16 * 2 ** 20;
/** A grandchild may hold the pipes open after the child has gone. */
const LAST_OUTPUT_MS = 2000;

// setpriv becomes the command, under the same pid, and has the kernel kill it even if this process dies of SIGKILL.
const SETPRIV = ['/usr/bin/setpriv', '/bin/setpriv'].find((path) => existsSync(path));

const killers = new Set<() => void>();
process.on('exit', () => {
  for (const kill of killers) kill();
});

/** Starts a program, which is killed when the test ends. */
export function startProcess(command: string, args: readonly string[] = [], options: ProcessOptions = {}): TestProcess {
  const child = spawn(SETPRIV ?? command, SETPRIV ? ['--pdeathsig', 'KILL', '--', command, ...args] : args, {
    cwd: options.cwd,
    env: { ...inheritedEnvironment(), ...options.env },
    stdio: ['ignore', 'pipe', 'pipe'],
    // Without setpriv the child stays in this process group, where at least Ctrl-C reaches it.
    detached: SETPRIV !== undefined,
  });
  const output = new Transcript();
  const stdout = new Transcript();
  child.on('error', (error) => output.add(error.message));
  const { pid } = child;
  if (pid === undefined) throw new Error(`cannot start ${command} in ${options.cwd ?? process.cwd()}`);

  child.stdout.setEncoding('utf8').on('data', (text: string) => {
    output.add(text);
    stdout.add(text);
  });
  child.stderr.setEncoding('utf8').on('data', (text: string) => output.add(text));

  const killNow = () => (SETPRIV ? killGroup(pid) : child.kill('SIGKILL'));
  killers.add(killNow);
  const exited = new Promise<Exit>((resolve) => {
    child.once('exit', (code, signal) => setTimeout(resolve, LAST_OUTPUT_MS, { code, signal }).unref());
    child.once('close', (code, signal) => {
      killers.delete(killNow);
      resolve({ code, signal });
    });
  });

  function kill(): Promise<Exit> {
    if (killers.has(killNow)) killNow();
    return exited;
  }

  function stop(graceMs = 10_000): Promise<Exit> {
    child.kill('SIGTERM');
    // A frozen process would not see the signal.
    child.kill('SIGCONT');
    const timer = setTimeout(kill, graceMs);
    return exited.finally(() => clearTimeout(timer));
  }

  defer(kill);
  return {
    pid,
    output: () => output.text,
    stdout: () => stdout.text,
    exited,
    isRunning: () => child.exitCode === null && child.signalCode === null,
    signal: (name) => void child.kill(name),
    stop,
    kill,
  };
}

/** Runs a program to its end, whatever its exit code. */
export async function run(command: string, args: readonly string[] = [], options?: ProcessOptions): Promise<Finished> {
  const child = startProcess(command, args, options);
  return { ...(await child.exited), output: child.output(), stdout: child.stdout() };
}

/** Gives the program's stdout, or throws with its output unless it exits with 0. */
export async function runOrThrow(command: string, args: readonly string[], options?: ProcessOptions): Promise<string> {
  const { code, signal, output, stdout } = await run(command, args, options);
  if (code !== 0) throw new Error(`${command} ${args.join(' ')} ended with ${signal ?? code}:\n${output}`);
  return stdout;
}

class Transcript {
  text = '';

  add(more: string): void {
    this.text += more;
    if (this.text.length > 2 * KEPT_CHARACTERS) this.text = this.text.slice(-KEPT_CHARACTERS);
  }
}

function inheritedEnvironment(): NodeJS.ProcessEnv {
  const inherited = Object.entries(process.env).filter(([name]) => !/^HEADWATER_(?!TEST_)/.test(name));
  // Debian puts nats-server and nginx where only root looks.
  return { ...Object.fromEntries(inherited), PATH: [process.env.PATH, '/usr/sbin'].join(delimiter) };
}

function killGroup(leaderPid: number): void {
  try {
    process.kill(-leaderPid, 'SIGKILL');
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'ESRCH') throw error;
  }
}
