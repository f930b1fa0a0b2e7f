import { useConnection, useNodes } from '../api/hooks.ts';
import type { ClusterNode } from '../api/types.ts';
import { formatAge, formatBitrate, formatCount, formatCountOf, formatPercent } from '../format.ts';
import { Action } from '../ui/action.tsx';
import { Badge } from '../ui/badge.tsx';
import { Card } from '../ui/card.tsx';
import { Meter } from '../ui/meter.tsx';
import { type Column, Pager, Rows } from '../ui/table.tsx';

const TONES = { ready: 'good', starting: 'neutral', draining: 'warning' } as const;
const ROLES = { origin: 'Origin', edge: 'Edge', both: 'Origin and edge' };
const NO_NODES = 'No node has registered. Start an origin and an edge.';

const COLUMNS: Column<ClusterNode>[] = [
  {
    title: 'Node',
    kind: 'main',
    cell: ({ id, role, startedAt }) => (
      <>
        <strong>{id}</strong>
        <small>
          {ROLES[role]} · up {formatAge(startedAt)}
        </small>
      </>
    ),
  },
  { title: 'CPU', cell: ({ load }) => <Meter label={formatPercent(load.cpu)} share={load.cpu} /> },
  {
    title: 'Connections',
    cell: ({ load: { connections, maxConnections } }) => (
      <Meter
        label={formatCount(connections)}
        note={`of ${formatCount(maxConnections)}`}
        share={connections / maxConnections}
      />
    ),
  },
  { title: 'Publishers', cell: ({ load }) => formatCount(load.publishers) },
  { title: 'Viewers', cell: ({ load }) => formatCount(load.viewers) },
  { title: 'In', cell: ({ load }) => formatBitrate(load.inBitsPerSecond) },
  { title: 'Out', cell: ({ load }) => formatBitrate(load.outBitsPerSecond) },
  { title: 'State', cell: ({ state }) => <Badge tone={TONES[state]}>{state}</Badge> },
  { title: 'Actions', kind: 'action', cell: (node) => node.state !== 'draining' && <Drain {...node} /> },
];

/** Regions by name in any letter case, and in each the origins first. */
function byRegion(nodes: readonly ClusterNode[] = []) {
  const sorted = nodes.toSorted((a, b) => b.role.localeCompare(a.role));
  const regions = [...new Set(nodes.map(({ region }) => region.toLowerCase()))].sort();
  return regions.map((region) => {
    const members = sorted.filter((node) => node.region.toLowerCase() === region);
    const viewers = members.reduce((sum, { load }) => sum + load.viewers, 0);
    const summary = `${formatCountOf(members.length, 'node')} · ${formatCountOf(viewers, 'viewer')}`;
    return { region, members, summary };
  });
}

export function Nodes() {
  const nodes = useNodes();
  return (
    <div class="stack aligned">
      {nodes.items?.length === 0 && <p class="card empty">{NO_NODES}</p>}
      {byRegion(nodes.items).map(({ region, members, summary }) => (
        <Card key={region} title={region} actions={<span class="muted">{summary}</span>}>
          <Rows items={members} columns={COLUMNS} keyOf={({ id }) => id} />
        </Card>
      ))}
      <Pager list={nodes} />
    </div>
  );
}

export function RegionSummary() {
  const { items } = useNodes();
  return (
    <Card title="Regions" actions={<a href="#/nodes">All nodes</a>}>
      {items?.length === 0 && <p class="empty">{NO_NODES}</p>}
      <div class="tiles">
        {byRegion(items).map(({ region, members, summary }) => (
          <div key={region} class="tile">
            <header>
              <h3>{region}</h3>
              <small>{summary}</small>
            </header>
            {members.map(({ id, state, load: { cpu } }) => (
              <Meter key={id} label={id} note={state === 'ready' ? `${formatPercent(cpu)} CPU` : state} share={cpu} />
            ))}
          </div>
        ))}
      </div>
    </Card>
  );
}

function Drain({ id, role }: ClusterNode) {
  const connection = useConnection();
  return (
    <Action label="Drain" title={`Drain ${id}?`} run={() => connection.change('POST', `v1/nodes/${id}/drain`)}>
      The node takes no new clients, lets its own move elsewhere, and then exits. This cannot be called off.
      {role === 'both' && ' It runs in the same process as control, so this console stops too.'}
    </Action>
  );
}
