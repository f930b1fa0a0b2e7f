import { encodeAmf0 } from '@headwater/media';
import { ClientEndpoint, encodeMessage, ServerEndpoint } from './index.ts';

export const seeded = { seed: 1935, numRuns: 200 };

/** Joins hex strings (spaces allowed) and buffers. */
export const hex = (...parts) =>
  Buffer.concat(parts.map((part) => (typeof part === 'string' ? Buffer.from(part.replaceAll(' ', ''), 'hex') : part)));

export const filler = (length, byte = 0xaa) => Buffer.alloc(length, byte);

export const message = (type, body, streamId = 0, timestampMs = 0) =>
  encodeMessage({ type, streamId, timestampMs, body }, 128);

export const command = (streamId, ...values) => message(20, encodeAmf0(...values), streamId);

/** Feeds `bytes` in pieces of the given sizes through one buffer, which is spoilt after every read. */
export function inPieces(bytes, sizes, read) {
  const scratch = Buffer.alloc(Math.max(...sizes));
  for (let offset = 0, turn = 0; offset < bytes.length; turn++) {
    const count = bytes.copy(scratch, 0, offset, offset + sizes[turn % sizes.length]);
    read(scratch.subarray(0, count));
    scratch.fill(0xee, 0, count);
    offset += count;
  }
}

/** Accepts every request among `events`, and returns them with all that follow. */
export function acceptAll(session, events) {
  const last = events.at(-1);
  if (last?.kind === 'connect') session.acceptConnect();
  else if (last?.kind === 'publish') session.acceptPublish(last.streamId);
  else if (last?.kind === 'play') session.acceptPlay(last.streamId);
  else return events;
  return [...events, ...acceptAll(session, session.resume())];
}

/** A server session past its handshake. `replies()` gives what it has sent since the last call, decoded. */
export function server(options = {}) {
  const sent = [];
  const session = new ServerEndpoint({ send: (bytes) => sent.push(bytes), skipHandshake: true, ...options });
  const decoder = new ClientEndpoint({ send() {}, handshake: 'skip' });
  return {
    session,
    sent,
    feed: (...parts) => acceptAll(session, session.receive(hex(...parts))),
    replies: () => decoder.receive(Buffer.concat(sent.splice(0))),
  };
}

export const connect = command(0, 'connect', 1, { app: 'live' });
export const createStream = command(0, 'createStream', 2, null);
export const publish = command(1, 'publish', 0, null, 'show', 'live');
export const play = command(1, 'play', 0, null, 'show');

/** A server session that has accepted `requests`, with its replies so far cleared. */
export function serverAfter(requests, options = {}) {
  const peer = server(options);
  peer.feed(...requests);
  peer.replies();
  return peer;
}

export const kinds = (events) => events.map((event) => event.kind);
