import { readFile, stat } from 'node:fs/promises';
import { RecordList } from '@headwater/cluster';
import { StartError, writeFileAtomically } from '@headwater/runtime';
import { Unavailable } from '../unavailable.ts';
import { FORMAT, newerFormat, type StoredRecord } from './store.ts';

/** The file is this, as JSON, with an array for each list. */
export interface Content {
  readonly format: number;
  readonly version: number;
  /** Release 0.1.0 raises only the version. */
  readonly revision?: number;
  readonly lostAtMs?: number | undefined;
  readonly collections: Readonly<Record<string, RecordList<StoredRecord>>>;
}

export const EMPTY: Content = { format: FORMAT, version: 0, collections: {} };

export const revisionOf = ({ version, revision = 0 }: Content) => Math.max(version, revision);

const NEXT_RECORD = ',\n      ';

/**
 * Reads and writes `configuration.json`. The thread that writes it also carries media, so the bytes of each chunk of
 * records are kept. A write serialises only the chunks that have changed, and leaves the rest to the thread pool.
 */
export class ConfigurationFile {
  readonly #path: string;
  readonly #bytes = new WeakMap<readonly StoredRecord[], Buffer>();
  /** The file as it was last read or written. It is read again only if its stamp has changed. */
  #seen = { stamp: '', revision: 0 };

  constructor(path: string) {
    this.#path = path;
  }

  /** Throws a `StartError` for a file that it cannot use. */
  async read(): Promise<Content> {
    const stamp = await stampOf(this.#path);
    const content = await readContent(this.#path);
    this.#seen = { stamp, revision: revisionOf(content) };
    // Now, so that the first change is as cheap as any other.
    this.#serialise(content);
    return content;
  }

  /** Resolves once `content` is on disk. Refuses if another process has written since `before`. */
  async write(content: Content, before: Content): Promise<void> {
    const path = this.#path;
    if ((await stampOf(path)) !== this.#seen.stamp) await this.read();
    if (this.#seen.revision > revisionOf(before)) {
      throw new Unavailable(`another process has changed ${path}; give each its own dataDir, and restart this one`);
    }
    await writeFileAtomically(path, this.#serialise(content));
    this.#seen = { stamp: await stampOf(path), revision: revisionOf(content) };
  }

  /** A line for each record. */
  #serialise({ collections, ...head }: Content): Buffer[] {
    const opening = `${JSON.stringify(head, undefined, 2).slice(0, -'\n}'.length)},\n  "collections": {`;
    const lists = Object.entries(collections).flatMap(([name, { chunks }], index) => [
      Buffer.from(`${index > 0 ? ',' : ''}\n    ${JSON.stringify(name)}: [`),
      // The first record has no comma before it.
      ...chunks.map((chunk, at) => (at > 0 ? this.#bytesOf(chunk) : this.#bytesOf(chunk).subarray(1))),
      Buffer.from('\n    ]'),
    ]);
    return [Buffer.from(opening), ...lists, Buffer.from('\n  }\n}\n')];
  }

  #bytesOf(chunk: readonly StoredRecord[]): Buffer {
    const bytes =
      this.#bytes.get(chunk) ?? Buffer.from(chunk.map((record) => NEXT_RECORD + JSON.stringify(record)).join(''));
    this.#bytes.set(chunk, bytes);
    return bytes;
  }
}

async function readContent(path: string): Promise<Content> {
  let content: Content;
  try {
    content = Object(JSON.parse(await readFile(path, 'utf8')));
  } catch (cause) {
    if ((cause as NodeJS.ErrnoException).code === 'ENOENT') return EMPTY;
    // A syntax error quotes the text around it, which may be secret.
    const problem = cause instanceof SyntaxError ? 'it is not JSON' : (cause as Error).message;
    throw new StartError(`cannot read ${path}: ${problem}; restore it from a backup, or remove it to start empty`);
  }
  if (content.format > FORMAT) throw new StartError(newerFormat(path, content.format));
  const invalid = `${path} is not a Headwater configuration`;
  if (content.format !== FORMAT || !Number.isSafeInteger(content.version) || !content.collections) {
    throw new StartError(invalid);
  }
  const lists = Object.entries<unknown>(content.collections).map(([name, records]) => {
    if (!areRecords(records)) throw new StartError(`${invalid}: ${name} must be a list of records with ids`);
    return [name, RecordList.of(records)];
  });
  return { ...content, collections: Object.fromEntries(lists) };
}

function areRecords(value: unknown): value is StoredRecord[] {
  return Array.isArray(value) && value.every((record) => typeof record?.id === 'string');
}

/** Text that changes when the file does. */
async function stampOf(path: string): Promise<string> {
  const found = await stat(path).catch(() => undefined);
  return `${found?.ino} ${found?.size} ${found?.mtimeMs}`;
}
