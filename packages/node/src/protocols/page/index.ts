import { setTimeout as sleep } from 'node:timers/promises';
import { checkPath } from '@headwater/hub';
import {
  chooseOthers,
  DIRECTIONS_EVERY_MS,
  DIRECTIONS_FILE,
  type Directions,
  isScript,
  PAGE_SUFFIX,
  pageFor,
  scriptNamed,
  type WatchFile,
} from '@headwater/watch';
import { textAnswer } from '../../http/answers.ts';
import { type Exchange, parseUrl } from '../../http/exchange.ts';
import { Head, PreparedAnswer } from '../../http/prepared-answer.ts';
import type { Protocol, ProtocolHost } from '../../protocol.ts';

const NO_SUCH_SCRIPT = textAnswer(404, 'the player has no such file');
const JSON_HEAD = new Head(200, { 'content-type': 'application/json', 'cache-control': 'no-store' });
/** Long enough for every player to ask once more, and to get the stream going on another edge. */
const MOVE_MS = DIRECTIONS_EVERY_MS + 1000;
/** All the players of a node share one list of others for this long. */
const FRESH_MS = 1000;

const answerOf = ({ headers, bytes }: WatchFile) => new PreparedAnswer(new Head(200, headers), [bytes]);

/** The watch page at `/PATH.html`, its scripts, and the directions by which it outlives this node. */
export const page: Protocol = {
  name: 'page',

  async start(node) {
    const signpost = new Signpost(node);
    node.whileDraining(() => signpost.waitForPlayers());
    node.http.handleExchange((exchange) => {
      if (exchange.method !== 'GET' && exchange.method !== 'HEAD') return false;
      const [rawPath = ''] = exchange.url.slice(1).split('?', 1);
      if (rawPath === DIRECTIONS_FILE) sendWhenMade(exchange, signpost.answer());
      else if (isScript(rawPath)) sendWhenMade(exchange, scriptAnswer(rawPath, exchange));
      else if (rawPath.endsWith(PAGE_SUFFIX)) exchange.send(pageAnswer(rawPath, node));
      else return false;
      return true;
    });
    return { page: `${await node.http.baseUrl()}/{path}${PAGE_SUFFIX}` };
  },
};

function sendWhenMade(exchange: Exchange, making: Promise<PreparedAnswer>): void {
  making.then(
    (answer) => exchange.send(answer),
    (error) => exchange.fail(error),
  );
}

async function scriptAnswer(name: string, { client }: Exchange): Promise<PreparedAnswer> {
  const script = await scriptNamed(name, client.acceptsGzip);
  return script ? answerOf(script) : NO_SUCH_SCRIPT;
}

function pageAnswer(rawPath: string, { limits, settings }: ProtocolHost): PreparedAnswer {
  checkPath(parseUrl(`/${rawPath}`).path.slice(0, -PAGE_SUFFIX.length), limits.pathBytes);
  return answerOf(pageFor(rawPath.split('/').length - 1, settings.frameOrigins));
}

/** Tells players whether to stay, and where else to go. Control is asked only while there are players. */
class Signpost {
  readonly #node: ProtocolHost;
  #others: Directions['others'] = [];
  #latest: { readonly atMs: number; readonly serves: boolean; readonly answer: Promise<PreparedAnswer> } | undefined;

  constructor(node: ProtocolHost) {
    this.#node = node;
  }

  answer(): Promise<PreparedAnswer> {
    const [atMs, serves] = [performance.now(), !this.#node.draining];
    if (this.#latest?.serves !== serves || atMs - this.#latest.atMs > FRESH_MS) {
      this.#latest = { atMs, serves, answer: this.#make(serves) };
    }
    return this.#latest.answer;
  }

  async waitForPlayers(): Promise<void> {
    const hasPlayers = this.#latest && performance.now() - this.#latest.atMs < FRESH_MS + MOVE_MS;
    if (hasPlayers && this.#node.role !== 'both') await sleep(MOVE_MS);
  }

  async #make(serves: boolean): Promise<PreparedAnswer> {
    const others = await chooseOthers((avoid) => this.#node.chooseOtherEdge(avoid));
    // While control is away, those that it last named are the best guess.
    if (others.length > 0) this.#others = others;
    const directions: Directions = { serves, others: this.#others };
    return new PreparedAnswer(JSON_HEAD, [Buffer.from(JSON.stringify(directions))]);
  }
}
