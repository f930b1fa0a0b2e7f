import { noticeFor } from './notices.ts';
import css from './player.css';
import { type State, watch } from './watch.ts';

const HOME = new URL('.', import.meta.url).href;

function create<Tag extends keyof HTMLElementTagNameMap>(tag: Tag, properties: Partial<HTMLElementTagNameMap[Tag]>) {
  return Object.assign(document.createElement(tag), properties);
}

/** A stream's path and query, from the address of the watch page. */
function fromAddressBar(): { path: string; query: string } {
  const below = location.pathname.slice(new URL(HOME).pathname.length);
  return { path: decodeURIComponent(below).replace(/\.html$/, ''), query: location.search };
}

/** `<headwater-player path="live/show" query="token=…">`. docs/watching.md describes it. */
class HeadwaterPlayer extends HTMLElement {
  static readonly observedAttributes = ['path', 'query'];
  readonly video = create('video', { controls: true, playsInline: true });
  readonly #name = create('div', { className: 'name' });
  readonly #title = create('div', { className: 'title' });
  readonly #detail = create('div', { className: 'detail' });
  readonly #notice = create('div', { className: 'notice', role: 'status' });
  readonly #retry = create('button', { className: 'retry', textContent: 'Try again', onclick: () => this.#restart() });
  readonly #sound = create('button', { className: 'sound', textContent: 'Turn sound on', hidden: true });
  #watching: AbortController | undefined;

  constructor() {
    super();
    const root = this.attachShadow({ mode: 'open' });
    // A style element is refused by a strict security policy, and is only for browsers that have no other way.
    if (root.adoptedStyleSheets as unknown) {
      const sheet = new CSSStyleSheet();
      sheet.replaceSync(css);
      root.adoptedStyleSheets = [sheet];
    } else {
      root.append(create('style', { textContent: css }));
    }
    this.#notice.append(this.#name, this.#title, this.#detail, this.#retry);
    root.append(this.video, this.#sound, this.#notice);
    this.#sound.onclick = () => Object.assign(this.video, { muted: false });
    this.video.onvolumechange = () => Object.assign(this.#sound, { hidden: this.#sound.hidden || !this.video.muted });
  }

  connectedCallback(): void {
    this.#restart();
  }

  disconnectedCallback(): void {
    this.#watching?.abort();
    this.#watching = undefined;
  }

  attributeChangedCallback(): void {
    if (this.#watching) this.#restart();
  }

  #restart(): void {
    this.#watching?.abort();
    const watching = new AbortController();
    this.#watching = watching;
    const isPage = this.hasAttribute('page');
    const { path, query } = isPage
      ? fromAddressBar()
      : { path: this.getAttribute('path'), query: this.getAttribute('query') };
    if (!path) return;
    if (isPage) document.title = path;
    this.#name.textContent = path;
    void watch({
      video: this.video,
      home: HOME,
      path,
      query: new URLSearchParams(query ?? ''),
      signal: watching.signal,
      onState: (state) => this.#show(state),
      onReady: (way) => void this.#play(way),
    }).finally(() => watching.abort());
  }

  /** Browsers let a page start with sound only once the viewer has touched it. */
  async #play(way: string): Promise<void> {
    this.setAttribute('way', way);
    const isForbidden = await this.video.play().then(
      () => false,
      (error) => error.name === 'NotAllowedError',
    );
    if (!isForbidden || this.video.muted) return;
    this.video.muted = true;
    this.#sound.hidden = false;
    // If that is forbidden too, the controls have a button.
    await this.video.play().catch(() => undefined);
  }

  #show(state: State): void {
    if (this.getAttribute('state') === state.kind && !('reason' in state)) return;
    const notice = noticeFor(state);
    this.#notice.hidden = !notice;
    this.#title.textContent = notice?.title ?? '';
    this.#detail.textContent = notice?.detail ?? '';
    this.#retry.hidden = !notice?.offersRetry;
    this.setAttribute('state', state.kind);
    this.dispatchEvent(new CustomEvent('statechange', { detail: state }));
  }
}

if (!customElements.get('headwater-player')) customElements.define('headwater-player', HeadwaterPlayer);
