import type { IncomingHttpHeaders } from 'node:http';
import type { Socket } from 'node:net';
import { Refusal } from '@headwater/hub';
import { acceptsGzip } from '@headwater/watch';
import type { PreparedAnswer } from './prepared-answer.ts';

/** Who asks, and the headers that matter to a prepared answer. */
export interface Client {
  /** From behind any trusted proxies. */
  readonly address: string;
  readonly userAgent: string;
  readonly origin: string | undefined;
  /** `Sec-Fetch-Dest`. */
  readonly destination: string | undefined;
  readonly range: string | undefined;
  readonly acceptsGzip: boolean;
  /** A handler's note to itself. It lasts for as long as a quick connection brings the same headers. */
  memo: unknown;
}

export function clientOf(headers: IncomingHttpHeaders, address: string): Client {
  return {
    address,
    userAgent: headers['user-agent'] ?? '',
    origin: headers.origin,
    destination: headers['sec-fetch-dest'] as string | undefined,
    // No answer has a validator for `If-Range` to match.
    range: headers['if-range'] === undefined ? headers.range : undefined,
    acceptsGzip: acceptsGzip(headers),
    memo: undefined,
  };
}

/**
 * A request that gets one prepared answer, over any version of HTTP. Let go of it once it is answered: the same object
 * may then stand for its connection's next request.
 */
export interface Exchange {
  readonly method: string;
  /** As it was sent. */
  readonly url: string;
  readonly client: Client;
  /** The client has left. */
  readonly isAbandoned: boolean;
  onAbandoned: (() => void) | undefined;
  /** Has the client open another connection for its next request. */
  closeAfterwards(): void;
  /** Gives the size of the body sent. */
  send(answer: PreparedAnswer): number;
  /** Answers with what the client may be told of the error. */
  fail(error: unknown): void;
}

/** Returns false for a request that is not its own. If it throws, the error is answered. */
export type ExchangeHandler = (exchange: Exchange) => boolean;

/** What an exchange needs of its port. */
export interface PortServices {
  readonly limits: { readonly setupMs: number; readonly idleMs: number; readonly stallMs: number };
  clientOf(headers: IncomingHttpHeaders, socket: Socket): Client;
  corsHeadersFor(origin: string | undefined): readonly (readonly [name: string, value: string])[];
  /** False if no handler wants it. */
  dispatch(exchange: Exchange): boolean;
  /** What the client may be told. It logs an unexpected error. */
  answerTo(error: unknown): PreparedAnswer;
}

/** The decoded path, without its first slash, and the query. Not `new URL`, which would resolve a ".." that must be refused. */
export function parseUrl(url: string): { path: string; query: URLSearchParams } {
  const [, path = '', query = ''] = /^\/?([^?]*)\??(.*)$/s.exec(url) ?? [];
  try {
    return { path: decodeURIComponent(path), query: new URLSearchParams(query) };
  } catch {
    throw new Refusal('the path is not valid percent-encoded UTF-8', { reason: 'invalid' });
  }
}
