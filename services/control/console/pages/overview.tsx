import { useState } from 'preact/hooks';
import { useStreams } from '../api/hooks.ts';
import type { Stream } from '../api/types.ts';
import { formatAge, formatBitrate, formatCount, formatTrack } from '../format.ts';
import { streamLink } from '../shell/location.ts';
import { Badge } from '../ui/badge.tsx';
import { Card } from '../ui/card.tsx';
import { Chart, Sparkline } from '../ui/chart.tsx';
import { type Column, Table } from '../ui/table.tsx';
import { RecentActivity } from './activity.tsx';
import { FirstStream } from './first-stream.tsx';
import { RegionSummary } from './nodes.tsx';

const COLUMNS: Column<Stream>[] = [
  {
    title: 'Stream',
    kind: 'main',
    cell: ({ path, tracks, warnings = [] }) => (
      <>
        <a href={streamLink(path)}>{path}</a>
        <small>{tracks.map(formatTrack).join(' · ') || 'No media yet'}</small>
        {[...new Set(warnings.map(({ code }) => code))].map((code) => (
          <Badge key={code} tone="warning">
            {code}
          </Badge>
        ))}
      </>
    ),
  },
  { title: 'Bitrate', cell: ({ path }) => <Sparkline series={`bitrate:${path}`} format={formatBitrate} /> },
  { title: 'Viewers', cell: ({ path }) => <Sparkline series={`viewers:${path}`} format={formatCount} colour="iris" /> },
  { title: 'Origin', cell: ({ origin }) => origin },
  { title: 'Live for', cell: ({ startedAt }) => formatAge(startedAt) },
];

export function Overview() {
  const [prefix, setPrefix] = useState('');
  const streams = useStreams({ prefix });
  const isIdle = streams.items?.length === 0 && !prefix && !streams.previous;
  const filter = (
    <input
      type="search"
      aria-label="Filter by the start of the path"
      placeholder="Path starts with…"
      value={prefix}
      onInput={(event) => setPrefix(event.currentTarget.value)}
    />
  );
  return (
    <>
      <div class="figures">
        <Chart title="Viewers" series="viewers" format={formatCount} colour="iris" />
        <Chart title="Traffic in" series="inBitsPerSecond" format={formatBitrate} />
        <Chart title="Traffic out" series="outBitsPerSecond" format={formatBitrate} />
      </div>
      {isIdle ? (
        <FirstStream />
      ) : (
        <Card title="Live streams" actions={filter}>
          <Table list={streams} columns={COLUMNS} keyOf={({ path }) => path} empty="No live stream's path starts so." />
        </Card>
      )}
      <div class="split">
        <RegionSummary />
        <RecentActivity />
      </div>
    </>
  );
}
