import type { AppPolicy, NodeStatus, Recording, RelayReport, SessionReport, StreamReport } from '@headwater/cluster';
import { age, bitrate, type Columns, size } from './render.ts';

type Media = NonNullable<StreamReport['media']>;

function trackOf({ codec, width, height, sampleRate }: Media['tracks'][number]): string {
  return [codec, width && `${width}x${height}`, sampleRate && `${sampleRate} Hz`].filter(Boolean).join(' ');
}

const nodes: Columns<NodeStatus & { startedAt: string }> = {
  ID: (node) => node.id,
  ROLE: (node) => node.role,
  REGION: (node) => node.region,
  STATE: (node) => node.state,
  PUBLISHERS: (node) => node.load.publishers,
  VIEWERS: (node) => node.load.viewers,
  OUT: (node) => bitrate(node.load.outBitsPerSecond),
  CPU: (node) => `${Math.round(node.load.cpu * 100)}%`,
  AGE: (node) => age(node.startedAt),
};

const streams: Columns<Media & Pick<StreamReport, 'path' | 'viewers' | 'warnings'> & { origin: string }> = {
  PATH: (stream) => stream.path,
  ORIGIN: (stream) => stream.origin,
  VIEWERS: (stream) => stream.viewers,
  TRACKS: (stream) => stream.tracks.map(trackOf),
  BITRATE: (stream) => bitrate(stream.bitsPerSecond),
  FPS: (stream) => stream.framesPerSecond,
  GOP: (stream) => `${stream.gopMs / 1000}s`,
  AGE: (stream) => age(stream.startedAt),
  WARNINGS: (stream) => [...new Set(stream.warnings?.map(({ code }) => code))].join(', '),
};

const sessions: Columns<SessionReport> = {
  ID: (session) => session.id,
  ROLE: (session) => (session.standby ? 'standby' : session.role),
  PATH: (session) => session.path,
  NODE: (session) => session.node,
  ADDRESS: (session) => session.address,
  PROTOCOL: (session) => session.protocol,
  BYTES: (session) => size(session.bytes),
  DROPPED: (session) => session.droppedFrames,
  AGE: (session) => age(session.startedAt),
};

const apps: Columns<AppPolicy & { app: string }> = {
  APP: (app) => app.app,
  PUBLISH: (app) => app.publishAuth,
  PLAY: (app) => app.playAuth,
  TAKEOVER: (app) => app.takeover,
  RECORD: (app) => app.recording?.enabled,
  WEBHOOKS: (app) => Object.keys(app.webhooks ?? {}).filter((name) => name.startsWith('on')),
  HLS: (app) => app.hlsContainer,
  TICK: (app) => (app.tickMs === undefined ? undefined : `${app.tickMs} ms`),
};

const keys: Columns<{ id: string; path: string; createdAt: string }> = {
  ID: (key) => key.id,
  PATH: (key) => key.path,
  CREATED: (key) => key.createdAt,
};

const relays: Columns<RelayReport & { path: string; url: string }> = {
  ID: (relay) => relay.id,
  PATH: (relay) => relay.path,
  URL: (relay) => relay.url,
  STATE: (relay) => relay.state,
  NODE: (relay) => relay.node,
  'LAST ERROR': (relay) => relay.lastError,
};

const recordings: Columns<Recording> = {
  ID: (file) => file.id,
  PATH: (file) => file.path,
  NODE: (file) => file.node,
  STATE: (file) => file.state,
  LENGTH: (file) => `${Math.round(file.durationMs / 1000)}s`,
  SIZE: (file) => size(file.bytes),
  AGE: (file) => age(file.startedAt),
};

/** The table of each list of the API. */
export const COLUMNS = { nodes, streams, sessions, apps, keys, recordings, restreams: relays, sources: relays };
