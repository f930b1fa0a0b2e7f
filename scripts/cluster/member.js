import { spawn } from 'node:child_process';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import { findProgram } from '../system-packages.js';

const READY_MS = 30_000;
const STOP_MS = 10_000;
const POLL_MS = 50;
const KEPT_LINES = 20;

// Has the kernel end a member even if this script dies of SIGKILL.
const GUARD = findProgram('setpriv') ? [findProgram('setpriv'), '--pdeathsig', 'KILL', '--'] : [];

/** One process of the local cluster. */
export class Member {
  #name;
  #child;
  #ended;
  #isRunning = true;
  #isStopping = false;
  #heldLines = [];

  /** The output of a `quiet` member is shown only if it ends by itself. */
  constructor(name, commandLine, { env, quiet = false } = {}) {
    this.#name = name;
    const [command, ...args] = [...GUARD, ...commandLine];
    // In a process group of its own, so that Ctrl-C reaches only this script, which stops the members in order.
    this.#child = spawn(command, args, {
      env: { ...process.env, ...env },
      stdio: ['ignore', 'pipe', 'pipe'],
      detached: true,
    });
    this.#child.on('error', (error) => this.#show(error.message));
    for (const input of [this.#child.stdout, this.#child.stderr]) {
      createInterface({ input }).on('line', (line) => (quiet ? this.#hold(line) : this.#show(line)));
    }
    this.#ended = new Promise((resolve) =>
      this.#child.on('close', (code, signal) => resolve(this.#end(signal ?? code))),
    );
  }

  get pid() {
    return this.#child.pid;
  }

  async waitUntil(isReady) {
    const deadlineMs = performance.now() + READY_MS;
    while (!(await isReady())) {
      if (!this.#isRunning) throw new Error(`${this.#name} ended before it was ready`);
      if (performance.now() > deadlineMs) throw new Error(`${this.#name} was not ready after ${READY_MS / 1000} s`);
      await sleep(POLL_MS);
    }
  }

  async stop() {
    this.#isStopping = true;
    this.#child.kill('SIGTERM');
    const timer = setTimeout(() => this.kill(), STOP_MS);
    await this.#ended;
    clearTimeout(timer);
  }

  /** Ends the process and its workers at once. */
  kill() {
    if (!this.#isRunning || this.pid === undefined) return;
    try {
      process.kill(-this.pid, 'SIGKILL');
    } catch (error) {
      if (error.code !== 'ESRCH') throw error;
    }
  }

  #end(status) {
    this.#isRunning = false;
    if (this.#isStopping) return;
    for (const line of [...this.#heldLines, `ended with ${status}`]) this.#show(line);
  }

  #hold(line) {
    this.#heldLines = [...this.#heldLines, line].slice(-KEPT_LINES);
  }

  #show(line) {
    console.error(`${this.#name.padEnd(8)} | ${line}`);
  }
}
