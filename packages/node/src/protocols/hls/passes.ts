import type { Viewer } from '@headwater/hub';
import type { Client, Exchange } from '../../http/exchange.ts';
import type { ViewerCheck } from '../../protocol.ts';
import { fillingOf, type Pattern, patternOf } from './addresses.ts';
import { playerOf } from './players.ts';

/** Two for playlists and one for files, and as many again for a viewer that changes its network. */
const MAX_PASSES_PER_VIEWER = 6;
const MAX_KEY_LENGTH = 2048;

/** A pass, and the requests that it is for. */
interface Entry<Pass> extends Pattern {
  readonly key: string;
  /** Undefined once it has been dropped. */
  pass: Pass | undefined;
}

/** The entries that a connection used last, which spare its next request the making of a key. */
class Recent<Pass> {
  file: Entry<Pass> | undefined;
  playlist: Entry<Pass> | undefined;
}

/** All that the checks read of a request. No part but the last can hold a space. */
function keyOf(client: Client, { isFile, before, after }: Pattern): string {
  return `${client.address} ${playerOf(client)} ${isFile} ${before} ${after} ${client.userAgent}`;
}

/**
 * What requests were found to allow, so that a viewer's next ones need no parsing and no cryptography. A pass ends with
 * its viewer, as at a kick, and as soon as its check no longer holds.
 */
export class Passes<Pass extends { readonly check: ViewerCheck }> {
  readonly #byKey = new Map<string, Entry<Pass>>();
  /** Oldest first. */
  readonly #byViewer = new Map<Viewer, Entry<Pass>[]>();
  readonly #use: (pass: Pass, filling: string, exchange: Exchange) => void;

  /** `use` answers a request that has a pass, given the file's name or the playlist's directives. */
  constructor(use: (pass: Pass, filling: string, exchange: Exchange) => void) {
    this.#use = use;
  }

  /** False if the request has no pass. */
  answer(exchange: Exchange): boolean {
    const { client, url } = exchange;
    const recent: Recent<Pass> = client.memo instanceof Recent ? client.memo : new Recent();
    if (this.#answerBy(recent.file, exchange) || this.#answerBy(recent.playlist, exchange)) return true;
    const pattern = patternOf(url);
    const entry = pattern && this.#byKey.get(keyOf(client, pattern));
    if (!entry) return false;
    recent[entry.isFile ? 'file' : 'playlist'] = entry;
    client.memo = recent;
    return this.#answerBy(entry, exchange);
  }

  keep({ client, url }: Pick<Exchange, 'client' | 'url'>, pass: Pass, viewer: Viewer): void {
    const pattern = patternOf(url);
    if (!pattern || viewer.closed) return;
    const { isFile, before, after } = pattern;
    const entry = { isFile, before, after, key: keyOf(client, pattern), pass };
    if (entry.key.length > MAX_KEY_LENGTH) return;
    this.#drop(this.#byKey.get(entry.key));
    this.#byKey.set(entry.key, entry);

    const known = this.#byViewer.get(viewer);
    if (!known) viewer.onClose(() => this.#dropAllOf(viewer));
    const entries = [...(known ?? []).filter((each) => each.pass), entry];
    if (entries.length > MAX_PASSES_PER_VIEWER) this.#drop(entries.shift());
    this.#byViewer.set(viewer, entries);
  }

  #answerBy(entry: Entry<Pass> | undefined, exchange: Exchange): boolean {
    if (!entry?.pass) return false;
    const filling = fillingOf(entry, exchange.url);
    if (filling === undefined || !entry.pass.check.holds()) return false;
    this.#use(entry.pass, filling, exchange);
    return true;
  }

  #dropAllOf(viewer: Viewer): void {
    for (const entry of this.#byViewer.get(viewer) ?? []) this.#drop(entry);
    this.#byViewer.delete(viewer);
  }

  #drop(entry: Entry<Pass> | undefined): void {
    if (!entry?.pass) return;
    entry.pass = undefined;
    this.#byKey.delete(entry.key);
  }
}
