import { type AmfObject, type AmfValue, ecmaArray, isAmfObject } from '@headwater/media';
import { decryptSecureToken } from '@headwater/rtmp';
import { nextAdobeQuery } from '@headwater/server';
import { Connection, type ConnectionEvent, explain } from './connection.ts';
import { Failure, NotFound, Stalled } from './failure.ts';
import type { Log } from './log.ts';
import type { PlayRequest } from './play-request.ts';

const ADOBE_CONNECTIONS = 3;
/** The start time of a `play` that asks for the live stream only. */
const LIVE_ONLY = -1000;
/** What librtmp announces for stream 0. */
const CONNECTION_BUFFER_MS = 300;
const NOT_FOUND = ['NetStream.Play.StreamNotFound', 'NetConnection.Connect.InvalidApp'];
const FAILED = [...NOT_FOUND, 'NetStream.Failed', 'NetStream.Play.Failed'];
const STARTED = ['NetStream.Play.Start', 'NetStream.Play.PublishNotify'];
export const ENDED = ['NetStream.Play.Stop', 'NetStream.Play.Complete', 'NetStream.Play.UnpublishNotify'];

/** Connects to the app as librtmp does, logging in if the server asks and there are credentials. */
export async function connectToApp(request: PlayRequest, log: Log, signal: AbortSignal): Promise<Connection> {
  let query: string | undefined = '';
  for (let attempt = 1; ; attempt++) {
    const connection = await Connection.open(request, log, signal);
    try {
      log.verbose('sending connect');
      const id = connection.rtmp.connect(connectProperties(request, query), ...request.connectValues);
      const { ok, args } = await resultOf(connection, id);
      if (ok) {
        answerSecureToken(connection, args, request.token);
        connection.rtmp.setBufferLength(0, CONNECTION_BUFFER_MS);
        return connection;
      }
      const info = args.findLast(isAmfObject) ?? {};
      query = request.credentials && nextAdobeQuery(String(info.description), request.credentials);
      if (query === undefined || attempt === ADOBE_CONNECTIONS) throw refusal(info);
    } catch (error) {
      await connection.close();
      throw error;
    }
    await connection.close();
  }
}

/** Asks for a new stream, and returns its id once it plays from `startMs`. Only the first one subscribes. */
export async function startStream(
  connection: Connection,
  request: PlayRequest,
  startMs: number,
  { isFirst }: { isFirst: boolean },
): Promise<number> {
  const { playpath, stopMs, jtv, subscribe } = request;
  const id = connection.call('createStream', []);
  if (isFirst && jtv) connection.call('NetStream.Authenticate.UsherToken', [jtv]);
  if (isFirst && subscribe) connection.call('FCSubscribe', [subscribe]);
  const { ok, args } = await resultOf(connection, id);
  const streamId = args[1];
  if (!ok || typeof streamId !== 'number') throw refusal(args.findLast(isAmfObject) ?? {});

  if (request.playlist) connection.rtmp.call('set_playlist', [null, ecmaArray({ 0: playpath })], { streamId });
  const length = stopMs ? [stopMs - startMs] : [];
  connection.call('play', [playpath, request.live ? LIVE_ONLY : startMs, ...length], streamId);
  connection.rtmp.setBufferLength(streamId, request.bufferMs);
  for (;;) {
    const event = await nextOrThrow(connection);
    if (event.kind !== 'status') continue;
    if (STARTED.includes(event.info.code)) return streamId;
    if (isFirst && ENDED.includes(event.info.code)) {
      throw new NotFound(`the stream ended before it began (${event.info.code})`);
    }
  }
}

/** The failure that `event` reports, if it is a status after which nothing will play. */
export function failedStatus(event: ConnectionEvent): Failure | undefined {
  return event.kind === 'status' && FAILED.includes(event.info.code) ? refusal(event.info) : undefined;
}

function connectProperties({ app, flashVer, swfUrl, tcUrl, pageUrl }: PlayRequest, query: string): AmfObject {
  return {
    app: app + query,
    flashVer,
    ...(swfUrl ? { swfUrl } : {}),
    tcUrl: tcUrl + query,
    fpad: false,
    capabilities: 15,
    audioCodecs: 3191,
    videoCodecs: 252,
    videoFunction: 1,
    ...(pageUrl ? { pageUrl } : {}),
  };
}

function answerSecureToken(connection: Connection, result: AmfValue[], key: string | undefined): void {
  const token = key ? findToken(result) : undefined;
  if (key && token) connection.rtmp.call('secureTokenResponse', [null, decryptSecureToken(token, key)]);
}

function findToken(value: AmfValue): string | undefined {
  if (Array.isArray(value)) return value.map(findToken).find(Boolean);
  if (!isAmfObject(value)) return undefined;
  return typeof value.secureToken === 'string' ? value.secureToken : findToken(Object.values(value));
}

async function resultOf(connection: Connection, transactionId: number): Promise<{ ok: boolean; args: AmfValue[] }> {
  for (;;) {
    const event = await nextOrThrow(connection);
    if (event.kind === 'result' && event.transactionId === transactionId) return event;
  }
}

async function nextOrThrow(connection: Connection): Promise<ConnectionEvent> {
  const event = await connection.next();
  const reason = explain(event);
  const stalled = event.kind === 'silence' || event.kind === 'aborted';
  if (reason) throw new (stalled ? Stalled : Failure)(`playback did not start: ${reason}`);
  const failure = failedStatus(event);
  if (failure) throw failure;
  return event;
}

function refusal({ code, description }: AmfObject): Failure {
  const name = typeof code === 'string' ? code : 'no code';
  const message = `the server refused: ${typeof description === 'string' && description ? `${description} (${name})` : name}`;
  return NOT_FOUND.includes(name) ? new NotFound(message) : new Failure(message);
}
