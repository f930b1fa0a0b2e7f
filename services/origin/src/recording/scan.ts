import { readdir, readFile, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { type Log, messageOf } from '@headwater/runtime';
import { type Archive, isMissing } from './archive.ts';
import type { Entry } from './catalog.ts';
import { decodeLabel, LABEL_FILE, type ParsedName, parseName, startOf } from './layout.ts';
import { RecordingFile } from './recording-file.ts';

/** No writer leaves a file alone for this long, so its process id has since gone to another program. */
const ABANDONED_MS = 60_000;

/** Brings the catalog into line with the disk: repairs files that a crash left, and notices those moved in or out. */
export class Scanner {
  readonly #archive: Archive;
  readonly #log: Log;
  /** What the last scan could not read, so that each is logged once. */
  #problems = new Set<string>();

  constructor(archive: Archive, log: Log) {
    this.#archive = archive;
    this.#log = log;
  }

  async scan(): Promise<void> {
    const { catalog, disk, root } = this.#archive;
    const unseen = new Set([...catalog.all()].filter(({ isFinished }) => isFinished).map(({ id }) => id));
    const problems = new Set<string>();
    const attempt = (place: string, work: () => Promise<void>) =>
      work().catch((error) => {
        if (isMissing(error)) return;
        problems.add(place);
        if (!this.#problems.has(place)) this.#log.warn({ place }, `cannot read a recording: ${messageOf(error)}`);
      });

    const scanFolder = async (folderName: string) => {
      const { path, names } = await this.#readFolder(folderName);
      for (const name of names) {
        const parsed = parseName(name);
        if (!parsed) continue;
        unseen.delete(parsed.id);
        if (catalog.get(parsed.id)) continue;
        await attempt(join(root, folderName, name), () => this.#adopt(path, name, parsed));
      }
    };

    await attempt(root, async () => {
      for (const folder of await disk.run(() => readdir(root, { withFileTypes: true }))) {
        if (folder.isDirectory()) await attempt(join(root, folder.name), () => scanFolder(folder.name));
      }
    });
    for (const id of unseen) catalog.delete(id);
    this.#problems = problems;
  }

  async #readFolder(folderName: string): Promise<{ path: string; names: string[] }> {
    const { disk, root } = this.#archive;
    const label = await disk.run(() => readFile(join(root, folderName, LABEL_FILE), 'utf8'));
    const path = decodeLabel(label, folderName);
    if (path === undefined) throw new Error(`its ${LABEL_FILE} is damaged, or belongs in another folder`);
    const files = await disk.run(() => readdir(join(root, folderName), { withFileTypes: true }));
    if (files.length === 1) await this.#archive.removeFolderIfEmpty(folderName);
    return { path, names: files.filter((file) => file.isFile()).map(({ name }) => name) };
  }

  async #adopt(path: string, name: string, parsed: ParsedName): Promise<void> {
    const { catalog, disk } = this.#archive;
    const { id } = parsed;
    const { size, mtimeMs } = await disk.run(() => stat(this.#archive.fileOf({ path, name })));
    const entry = { id, path, name, startedAtMs: startOf(id), isFinished: true, bytes: size, durationMs: 0 };
    if ('durationMs' in parsed) return catalog.add({ ...entry, durationMs: parsed.durationMs });
    // Two origins that are started in one place share the default folder.
    if (isAnotherProcess(parsed.writerPid) && Date.now() - mtimeMs < ABANDONED_MS) return;
    await this.#repair(entry);
  }

  async #repair(entry: Entry): Promise<void> {
    const cutBytes = await RecordingFile.repair(this.#archive, entry);
    if (cutBytes === undefined) return;
    this.#archive.catalog.add(entry);
    this.#log.info({ path: entry.path, id: entry.id, cutBytes }, 'repaired a recording that was left unfinished');
  }
}

function isAnotherProcess(pid: number): boolean {
  try {
    return pid !== process.pid && process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'EPERM';
  }
}
