import { useRef } from 'preact/hooks';
import { escapePath } from '../api/client.ts';
import { useConnection, useStreams } from '../api/hooks.ts';
import type { Stream } from '../api/types.ts';
import { asSentence, formatAge, formatBitrate, formatCount, formatTrack } from '../format.ts';
import { Recordings } from '../pages/recordings.tsx';
import { Relays } from '../pages/relays.tsx';
import { Sessions } from '../pages/sessions.tsx';
import { Player } from '../player/player.tsx';
import { Action } from '../ui/action.tsx';
import { Badge } from '../ui/badge.tsx';
import { Card } from '../ui/card.tsx';
import { Chart } from '../ui/chart.tsx';
import { ListNotices, Notice } from '../ui/notice.tsx';
import { Addresses } from './addresses.tsx';
import { Delivery } from './delivery.tsx';
import { EncoderSettings } from './encoder-settings.tsx';

/** A path has no owner for a moment while its origin fails over, and the player should ride that out. */
const LINGER_MS = 6000;

export function StreamPage({ path }: { path: string }) {
  // A path sorts first among those that start with it. Asked for so, being offline is an answer and not an error.
  const list = useStreams({ prefix: path, limit: 1 });
  const stream = list.items?.find((candidate) => candidate.path === path);
  const last = useRef({ liveAtMs: 0, tracks: '' }).current;
  if (stream) last.liveAtMs = Date.now();
  if (stream?.tracks.length) last.tracks = stream.tracks.map(({ codec }) => codec).join();

  return (
    <>
      <header class="heading">
        <div>
          <div class="row">
            <h1>{path}</h1>
            {list.items && <Badge tone={stream ? 'good' : 'neutral'}>{stream ? 'Live' : 'Offline'}</Badge>}
          </div>
          {stream && <p class="muted">{summaryOf(stream)}</p>}
        </div>
        {stream && <KickPublisher path={path} />}
      </header>
      <ListNotices list={list} />
      {stream && <Warnings stream={stream} />}
      <div class="split">
        <div class="stack">
          {Date.now() - last.liveAtMs < LINGER_MS ? (
            <Player path={path} tracks={last.tracks} />
          ) : (
            list.items && <Offline path={path} />
          )}
        </div>
        <div class="stack">
          {stream && <Chart title="Bitrate" series={`bitrate:${path}`} format={formatBitrate} />}
          {stream && <Chart title="Viewers" series={`viewers:${path}`} format={formatCount} colour="iris" />}
          <Addresses path={path} />
        </div>
      </div>
      {stream && <Delivery stream={stream} />}
      <Sessions path={path} />
      <Relays kind="restream" path={path} />
      <Recordings path={path} />
    </>
  );
}

function summaryOf({ tracks, framesPerSecond, gopMs, startedAt }: Stream): string {
  const facts = [
    ...tracks.map(formatTrack),
    framesPerSecond > 0 && `${Math.round(framesPerSecond)} fps`,
    gopMs > 0 && `keyframe every ${(gopMs / 1000).toFixed(1)} s`,
    startedAt && `live for ${formatAge(startedAt)}`,
  ];
  return facts.filter(Boolean).join(' · ');
}

function Warnings({ stream: { warnings = [] } }: { stream: Stream }) {
  return (
    <>
      {warnings.map(({ code, message }, index) => (
        <Notice key={`${code} ${index}`} tone="warning">
          <p>
            <strong>{code}</strong> {asSentence(message)}
          </p>
        </Notice>
      ))}
    </>
  );
}

function Offline({ path }: { path: string }) {
  return (
    <Card title="Nobody is publishing" hint="The player starts when an encoder connects.">
      <EncoderSettings path={path} />
    </Card>
  );
}

function KickPublisher({ path }: { path: string }) {
  const connection = useConnection();
  const kick = () => connection.change('DELETE', `v1/streams/${escapePath(path)}`);
  return (
    <Action label="Kick publisher" title={`Kick the publisher of ${path}?`} run={kick}>
      Every viewer loses the picture. Most encoders connect again by themselves; revoke its key to keep one out.
    </Action>
  );
}
