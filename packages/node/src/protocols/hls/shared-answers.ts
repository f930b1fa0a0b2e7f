import type { HlsMuxer, Lookup, PlaylistView } from '@headwater/hls';
import { Head, PreparedAnswer } from '../../http/prepared-answer.ts';

/** What a blocking reload waits for, and whether a delta playlist will do. */
export interface Directives {
  readonly mediaSequence: number | undefined;
  readonly part: number | undefined;
  readonly isDelta: boolean;
}

/** How one viewer's media playlists are written. */
export interface PlaylistForm {
  readonly view: Omit<PlaylistView, 'repeatsEnd' | 'isDelta'>;
  readonly isScript: boolean;
  /** What comes before each file's name, and the credentials that come after it. */
  readonly folder: string;
  readonly credentials: string;
  /** The same for forms that differ only in their credentials and time shift. */
  readonly key: string;
}

type SharedFile =
  | { readonly state: 'ready'; readonly public: PreparedAnswer; readonly private: PreparedAnswer }
  | Exclude<Lookup, { state: 'ready' }>;

/** Clients choose the names and forms, so past this many of a kind, answers are made for each request. */
const MAX_KEPT = 128;
/** Marks where credentials go. No URI has it. */
const GAP = '\0';
/** A file never changes, but is of use only while it is near the live edge. */
const FILE_AGE = 'max-age=3600, immutable';

export function playlistHead(cacheControl: string): Head {
  return headOf({ 'content-type': 'application/vnd.apple.mpegurl', 'cache-control': cacheControl });
}

function headOf(headers: Record<string, string>): Head {
  return new Head(200, { ...headers, 'x-content-type-options': 'nosniff' });
}

/** A media playlist with gaps for credentials. */
export class SharedPlaylist {
  readonly #pieces: readonly string[];
  readonly #withoutCredentials = new Map<Head, PreparedAnswer>();

  constructor(text: string) {
    this.#pieces = text.split(GAP);
  }

  answer(head: Head, credentials: string): PreparedAnswer {
    if (credentials) return new PreparedAnswer(head, this.#pieces.join(credentials));
    const known = this.#withoutCredentials.get(head);
    return (
      known ?? keep(this.#withoutCredentials, head, new PreparedAnswer(head, [Buffer.from(this.#pieces.join(''))]))
    );
  }
}

/** What a muxer has to give until it next changes. Each answer is made when it is first asked for. */
export class SharedAnswers {
  readonly #muxer: HlsMuxer;
  readonly #hasEnded: boolean;
  readonly #playlists = new Map<string, SharedPlaylist>();
  readonly #deltas = new Map<string, SharedPlaylist>();
  readonly #files = new Map<string, SharedFile>();
  #lastReload: { directives: Directives; state: ReturnType<HlsMuxer['reloadState']> } | undefined;

  constructor(muxer: HlsMuxer, hasEnded: boolean) {
    this.#muxer = muxer;
    this.#hasEnded = hasEnded;
  }

  /** Those who wait for the same part have the same directives, so this is worked out once for all. */
  reloadState(directives: Directives): ReturnType<HlsMuxer['reloadState']> {
    if (directives !== this.#lastReload?.directives) {
      this.#lastReload = { directives, state: this.#muxer.reloadState(directives.mediaSequence, directives.part) };
    }
    return this.#lastReload.state;
  }

  playlist(form: PlaylistForm, isDelta: boolean): SharedPlaylist | undefined {
    const { shift } = form.view;
    const key = shift ? `${form.key} ${this.#muxer.spanOf(shift)}` : form.key;
    const playlists = isDelta ? this.#deltas : this.#playlists;
    const known = playlists.get(key);
    if (known) return known;
    const view = { ...form.view, isDelta, repeatsEnd: form.isScript && this.#hasEnded };
    const text = this.#muxer.mediaPlaylist((name) => `${form.folder}${name}${GAP}`, view);
    return text === undefined ? undefined : keep(playlists, key, new SharedPlaylist(text));
  }

  file(name: string): SharedFile {
    return this.#files.get(name) ?? keep(this.#files, name, sharedFileOf(this.#muxer.find(name)));
  }
}

function sharedFileOf(found: Lookup): SharedFile {
  if (found.state !== 'ready') return found;
  const answerFor = (caches: string) => {
    const headers = { 'content-type': found.contentType, 'cache-control': `${caches}, ${FILE_AGE}` };
    return new PreparedAnswer(headOf({ ...headers, 'accept-ranges': 'bytes' }), found.chunks);
  };
  return { state: 'ready', public: answerFor('public'), private: answerFor('private') };
}

function keep<Key, Value>(map: Map<Key, Value>, key: Key, value: Value): Value {
  if (map.size < MAX_KEPT) map.set(key, value);
  return value;
}
