import { RECORDING_FILE_PREFIX, type Recording, type RecordingFailure, recordingMessages } from '@headwater/cluster';
import type { NodeContext } from '@headwater/node';
import { messageOf } from '@headwater/runtime';
import type { Archive } from './archive.ts';
import type { Entry } from './catalog.ts';
import { Downloads } from './download.ts';

interface RecordingState {
  readonly archive: Archive;
  /** Until then this origin does not answer, so that a list without its files is known to be incomplete. */
  readonly loaded: Promise<void>;
  failures(): RecordingFailure[];
}

/** Keeps a reply within a NATS message when a disk fails under very many streams. */
const MAX_LISTED_FAILURES = 200;

/** Answers what control asks about this origin's recordings. */
export function serveRecordingCalls(
  { bus, http, id: node, log, settings, links }: NodeContext,
  { archive, loaded, failures }: RecordingState,
): void {
  const { list, find, remove } = recordingMessages;
  const downloads = new Downloads(archive, log);
  const describe = ({ id, path, isFinished, startedAtMs, durationMs, bytes }: Entry): Recording => ({
    id,
    path,
    node,
    state: isFinished ? 'finished' : 'recording',
    startedAt: new Date(startedAtMs).toISOString(),
    durationMs: Math.round(durationMs),
    bytes,
  });

  function listFiles(filter: { path?: string; before?: string; limit: number }) {
    const failing = failures().filter(({ path }) => (filter.path ?? path) === path);
    return { recordings: archive.catalog.list(filter).map(describe), failures: failing.slice(0, MAX_LISTED_FAILURES) };
  }

  function findFile({ id }: { id: string }) {
    const entry = archive.catalog.get(id);
    return {
      found: entry && {
        recording: describe(entry),
        ticket: downloads.tokenFor(id),
        tls: settings.linkTls ? links.trust : undefined,
      },
    };
  }

  async function removeFile({ id }: { id: string }) {
    const entry = archive.catalog.get(id);
    if (!entry) return {};
    if (!entry.isFinished) return { problem: 'the file is still being written; wait for it, or turn recording off' };
    try {
      await archive.remove(entry);
      log.info({ path: entry.path, id }, 'recording deleted by an operator');
      return {};
    } catch (error) {
      return { problem: `the file cannot be deleted: ${messageOf(error)}` };
    }
  }

  http.handle(
    ({ path, raw }, response) =>
      path.startsWith(RECORDING_FILE_PREFIX) &&
      downloads.answer(path.slice(RECORDING_FILE_PREFIX.length), raw, response),
  );
  void loaded.then(() => {
    list.serve(bus, listFiles, node);
    find.serve(bus, findFile, node);
    remove.serve(bus, removeFile, node);
  });
}
