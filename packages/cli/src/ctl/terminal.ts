import { open, rm } from 'node:fs/promises';
import { createInterface } from 'node:readline';
import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { messageOf } from '@headwater/runtime';
import { ApiClient, type Json } from './api-client.ts';
import { COLUMNS } from './columns.ts';
import { CtlError, ExitCode } from './ctl-error.ts';
import { type Columns, fields, plain, table } from './render.ts';

/** Calls the API, and shows the answers to a person or, as JSON, to a script. */
export class Terminal {
  readonly #api: ApiClient;
  readonly #json: boolean;

  /** Runs `action`, and turns its failure into one line and an exit code. */
  static async run(
    { json, ...flags }: Record<string, string>,
    action: (terminal: Terminal) => Promise<void>,
  ): Promise<void> {
    // Exit quietly when a reader such as `head` closes the pipe.
    process.stdout.on('error', () => process.exit());
    try {
      await action(new Terminal(await ApiClient.fromFlags(flags), Boolean(json)));
    } catch (error) {
      if (!(error instanceof CtlError)) throw error;
      console.error(`headwater: ${plain(error.message)}`);
      process.exitCode = error.exitCode;
    }
  }

  private constructor(api: ApiClient, json: boolean) {
    this.#api = api;
    this.#json = json;
  }

  async list(name: keyof typeof COLUMNS, query: Json = {}): Promise<void> {
    const list = await this.#api.list(`/v1/${name}`, query);
    this.#print(list, () =>
      list.items.length > 0 ? table(list.items, COLUMNS[name] as unknown as Columns) : `No ${name}.`,
    );
    for (const { path, node, reason } of list.failures ?? []) {
      console.error(`headwater: ${plain(path)} is not being recorded on ${plain(node)}: ${plain(reason)}`);
    }
    if (list.unreachable.length === 0) return;
    throw new CtlError(`the list is incomplete: ${list.unreachable.join(', ')} did not answer`, ExitCode.incomplete);
  }

  /** `describe` makes the text for a person; by default that is every field. */
  async show(
    method: string,
    path: string,
    options: { query?: Json; body?: Json } = {},
    describe = fields,
  ): Promise<void> {
    const { answer, unconfirmed } = await this.#api.call(method, path, options);
    this.#print(answer, () => (Object.keys(answer).length > 0 ? describe(answer) : 'Done.'));
    if (!unconfirmed) return;
    const advice = 'check again with "headwater ctl configuration unconfirmed"';
    // Not a failure, or a script would make the change again.
    console.error(`headwater: the change is stored, but not confirmed by ${plain(unconfirmed)}; ${advice}`);
  }

  async showUnconfirmed(): Promise<void> {
    const { answer } = await this.#api.call('GET', '/v1/configuration/unconfirmed');
    const nodes = answer.nodes as string[];
    this.#print(answer, () => nodes.map(plain).join('\n') || 'The policy is in force on every node.');
    if (nodes.length > 0) process.exitCode = ExitCode.incomplete;
  }

  async setApp(app: string, assignments: readonly string[], replace: boolean): Promise<void> {
    const body = parseAssignments(assignments);
    await this.show(replace ? 'PUT' : 'PATCH', `/v1/apps/${encodeURIComponent(app)}`, { body });
  }

  async download(path: string, file: string): Promise<void> {
    await saveFile(await this.#api.open('GET', path, {}), file);
    if (file !== '-') this.#print({ file }, () => `Saved ${plain(file)}.`);
  }

  async follow(query: Json): Promise<void> {
    const { body } = await this.#api.open('GET', '/v1/events', { query });
    try {
      for await (const line of createInterface(Readable.fromWeb(body as never))) {
        if (!line.startsWith('data: ')) continue;
        const json = line.slice('data: '.length);
        const { at, type, ...rest } = JSON.parse(json);
        const details = Object.entries(rest).map(([name, value]) => `${name}=${plain(value)}`);
        console.log(this.#json ? json : [at, type, ...details].join('  '));
      }
    } catch {
      // A broken connection is reported below, in the same way as a closed one.
    }
    throw new CtlError('the API ended the event stream', ExitCode.unreachable);
  }

  #print(answer: object, describe: () => string): void {
    console.log(this.#json ? JSON.stringify(answer, undefined, 2) : describe());
  }
}

/** The fields of a policy, written as `name=value` or `group.name=value`. */
export function parseAssignments(assignments: readonly string[]): Json {
  const fields: Json = Object.create(null);
  for (const assignment of assignments) {
    const [, group, name, text = ''] = /^(?:(\w+)\.)?(\w+)=(.*)$/s.exec(assignment) ?? [];
    if (!name) throw new CtlError('write each field as name=value, such as playAuth=token', ExitCode.usage);
    const value = parseValue(name, text);
    if (group) fields[group] = { ...Object(fields[group]), [name]: value };
    else fields[name] = value;
  }
  return fields;
}

function parseValue(name: string, text: string): unknown {
  if (/(Allow|Deny|^unset)$/.test(name)) return text.split(',').filter(Boolean);
  // A secret is text even if it has only digits.
  if (name === 'secret') return text;
  if (text === 'true' || text === 'false') return text === 'true';
  return /^\d+$/.test(text) ? Number(text) : text;
}

/**
 * Writes a response's body to a new file, or for `-` to stdout. It never overwrites a file, and removes a partial one.
 */
async function saveFile({ body }: Response, file: string): Promise<void> {
  const source = Readable.fromWeb(body as never);
  const handle =
    file === '-'
      ? undefined
      : await open(file, 'wx').catch((error) => {
          source.destroy();
          throw new CtlError(`cannot create the file: ${messageOf(error)}`, ExitCode.refused);
        });
  try {
    await pipeline(source, handle?.createWriteStream() ?? process.stdout);
  } catch (error) {
    if (handle) await rm(file, { force: true });
    throw new CtlError(`the download broke off: ${messageOf(error)}`, ExitCode.unreachable);
  }
}
