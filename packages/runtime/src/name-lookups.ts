/**
 * Keeps a name whose DNS does not answer from delaying other names. libuv runs two `getaddrinfo` calls at a time, cannot
 * cancel one, and sizes its pool before a program's first line. So those who want the same name share one call, and a
 * name that finds both places held goes to a child process with a larger pool. Either way the system's resolver answers.
 */
import { type ChildProcess, spawn } from 'node:child_process';
import dns, { type LookupAddress, type LookupOptions } from 'node:dns';
import { syncBuiltinESMExports } from 'node:module';
import { isIP } from 'node:net';

type Lookup = (name: string, options: LookupOptions) => Promise<LookupAddress[]>;
type Callback = (error: unknown, ...found: unknown[]) => void;

const PLACES = 2;
/** A place is soon free unless its name is dead, and waiting for it is cheaper than a process. */
const WAIT_FOR_PLACE_MS = 100;
/** libuv gives half of them to look-ups. */
const CHILD_THREADS = 256;
const CHILD_IDLE_MS = 60_000;
const MAX_NAMES = 10_000;

/** It kills itself, because an exit would wait for the calls that are under way. */
const CHILD_PROGRAM = `
  const { lookup } = require('node:dns');
  process.title = 'headwater look-ups';
  process.on('disconnect', () => process.kill(process.pid, 'SIGKILL'));
  process.on('message', ({ id, name, options }) =>
    lookup(name, options, (error, found) => process.send({ id, found, error: error && { ...error, message: error.message } })));
`;

/** Replaces `dns.lookup` for the whole process, so that it serves every socket, those of libraries too. */
export function isolateNameLookups(): void {
  const names = new NameLookups(dns.promises.lookup as Lookup);
  const isName = (name: unknown) => typeof name === 'string' && name !== '' && !isIP(name);
  // Proxies keep the properties by which `promisify` knows the functions.
  dns.promises.lookup = new Proxy(dns.promises.lookup, {
    apply: (plain, _, [name, options]) => (isName(name) ? names.lookUp(name, options) : plain(name, options)),
  });
  dns.lookup = new Proxy(dns.lookup, {
    apply(plain, _, args) {
      if (!isName(args[0])) return Reflect.apply(plain, dns, args);
      const callback: Callback = args.at(-1);
      names.lookUp(args[0], args.length > 2 ? args[1] : undefined).then(
        (found) =>
          process.nextTick(callback, null, ...(Array.isArray(found) ? [found] : [found.address, found.family])),
        (error) => process.nextTick(callback, error),
      );
    },
  });
  syncBuiltinESMExports();
}

class NameLookups {
  readonly #lookUpHere: Lookup;
  readonly #underWay = new Map<string, Promise<LookupAddress[]>>();
  readonly #waiting = new Set<() => void>();
  #freePlaces = PLACES;
  #child: LookupProcess | undefined;

  constructor(lookUpHere: Lookup) {
    this.#lookUpHere = lookUpHere;
  }

  async lookUp(name: string, given?: LookupOptions | number): Promise<LookupAddress | LookupAddress[]> {
    const { all, ...rest } = typeof given === 'number' ? { family: given, all: false } : (given ?? {});
    const options = { ...rest, all: true };
    const key = JSON.stringify([name, options]);
    let lookingUp = this.#underWay.get(key);
    if (!lookingUp) {
      if (this.#underWay.size >= MAX_NAMES) throw temporaryFailure(name);
      lookingUp = this.#start(name, options).finally(() => this.#underWay.delete(key));
      this.#underWay.set(key, lookingUp);
    }
    // Callers change what they are given: `net` writes on errors.
    const found = await lookingUp.catch((error) => Promise.reject(Object.assign(new Error(error.message), error)));
    return structuredClone(all ? found : (found[0] as LookupAddress));
  }

  async #start(name: string, options: LookupOptions): Promise<LookupAddress[]> {
    if (!(await this.#takePlace())) {
      if (!this.#child?.isRunning) this.#child = new LookupProcess();
      return this.#child.lookUp(name, options);
    }
    try {
      return await this.#lookUpHere(name, options);
    } finally {
      const [next] = this.#waiting;
      if (next) next();
      else this.#freePlaces++;
    }
  }

  async #takePlace(): Promise<boolean> {
    if (this.#freePlaces > 0) {
      this.#freePlaces--;
      return true;
    }
    if (this.#child?.isRunning) return false;
    return new Promise((resolve) => {
      const settle = (hasPlace = true) => {
        clearTimeout(timer);
        this.#waiting.delete(settle);
        resolve(hasPlace);
      };
      const timer = setTimeout(settle, WAIT_FOR_PLACE_MS, false);
      this.#waiting.add(settle);
    });
  }
}

interface Answer {
  readonly id: number;
  readonly found?: LookupAddress[];
  readonly error?: unknown;
}

/** The child. It ends when it has been idle for a while, and with its parent. */
class LookupProcess {
  readonly #process: ChildProcess;
  readonly #pending = new Map<number, (answer?: Answer) => void>();
  readonly #idle: NodeJS.Timeout;
  #lastId = 0;
  isRunning = true;

  constructor() {
    const inherited = Object.entries(process.env).filter(([name]) => !/^(HEADWATER_|NODE_OPTIONS$)/.test(name));
    this.#process = spawn(
      process.execPath,
      [`--dns-result-order=${dns.getDefaultResultOrder()}`, '-e', CHILD_PROGRAM],
      {
        env: { ...Object.fromEntries(inherited), UV_THREADPOOL_SIZE: String(CHILD_THREADS) },
        stdio: ['ignore', 'ignore', 'ignore', 'ipc'],
      },
    );
    this.#process.on('message', (answer: Answer) => this.#pending.get(answer.id)?.(answer));
    this.#process.on('error', () => this.#end()).on('exit', () => this.#end());
    this.#process.unref();
    this.#idle = setTimeout(() => this.#pending.size === 0 && this.#end(), CHILD_IDLE_MS).unref();
  }

  lookUp(name: string, options: LookupOptions): Promise<LookupAddress[]> {
    const id = ++this.#lastId;
    return new Promise((resolve, reject) => {
      this.#pending.set(id, (answer) => {
        this.#pending.delete(id);
        this.#idle.refresh();
        if (this.#pending.size === 0) this.#process.channel?.unref();
        if (answer?.found) resolve(answer.found);
        else reject(answer?.error ?? temporaryFailure(name));
      });
      this.#process.channel?.ref();
      if (this.#process.connected) this.#process.send({ id, name, options });
    });
  }

  #end(): void {
    this.isRunning = false;
    this.#process.kill('SIGKILL');
    for (const settle of this.#pending.values()) settle();
  }
}

function temporaryFailure(hostname: string): Error {
  return Object.assign(new Error(`getaddrinfo EAI_AGAIN ${hostname}`), { code: 'EAI_AGAIN', hostname });
}
