import type { Carrier, Link, Stream } from '../api/types.ts';
import { formatBitrate, formatCount, formatCountOf } from '../format.ts';
import { Badge } from '../ui/badge.tsx';
import { Card } from '../ui/card.tsx';

interface Hop {
  readonly node: Carrier;
  readonly job: string;
  /** The link that feeds it. */
  readonly link: Link | undefined;
  readonly next: readonly Hop[];
}

/** Nodes report at slightly different moments, so one that hangs from no other is a root, and is not lost. */
function hopsOf({ nodes, origin, ingest, links = [] }: Stream): Hop[] {
  const unplaced = new Set(nodes);
  const feederOf = ({ id, upstream }: Carrier) => {
    if (id === ingest) return undefined;
    return id === origin ? ingest : upstream;
  };
  const jobOf = (id: string) => (id === origin ? 'Origin' : id === ingest ? 'Ingest' : 'Edge');
  const place = (node: Carrier): Hop[] => {
    if (!unplaced.delete(node)) return [];
    const link = links.find(({ from, to }) => to === node.id && from === feederOf(node));
    return [
      { node, job: jobOf(node.id), link, next: nodes.filter((other) => feederOf(other) === node.id).flatMap(place) },
    ];
  };
  const roots = nodes.filter((node) => !nodes.some(({ id }) => id === feederOf(node)));
  return [...roots, ...nodes].flatMap(place);
}

export function Delivery({ stream }: { stream: Stream }) {
  return (
    <Card title="Delivery">
      <div class="delivery">
        <ul>
          <li>
            <div class="hop encoder">
              <strong>Encoder</strong>
              <small>{formatBitrate(stream.bitsPerSecond)}</small>
            </div>
            <Hops hops={hopsOf(stream)} bitsPerSecond={stream.bitsPerSecond} />
          </li>
        </ul>
      </div>
    </Card>
  );
}

function Hops({ hops, bitsPerSecond }: { hops: readonly Hop[]; bitsPerSecond: number }) {
  return (
    <ul>
      {hops.map(({ node, job, link, next }) => (
        <li key={node.id}>
          <div class={job === 'Origin' ? 'hop origin' : 'hop'}>
            <strong>{node.id}</strong>
            <small>
              {job} · {node.region}
              {node.viewers > 0 && ` · ${formatCountOf(node.viewers, 'viewer')}`}
            </small>
            {link && <LinkState link={link} bitsPerSecond={bitsPerSecond} />}
          </div>
          {next.length > 0 && <Hops hops={next} bitsPerSecond={bitsPerSecond} />}
        </li>
      ))}
    </ul>
  );
}

/** A link needs as much to spare as the stream takes, or it is slow to catch up after a pause. */
function LinkState({ link, bitsPerSecond }: { link: Link; bitsPerSecond: number }) {
  const { roundTripMs, lagMs, spareBitsPerSecond: spare, narrow } = link;
  return (
    <div class="link-state">
      <small>
        Link in: {formatCount(roundTripMs)} ms round trip
        {lagMs > 0 && ` · ${formatCount(lagMs)} ms behind`}
      </small>
      {narrow ? (
        <Badge tone="bad">Too narrow</Badge>
      ) : (
        spare !== undefined && (
          <Badge tone={spare >= bitsPerSecond ? 'good' : 'warning'}>
            {spare > 0 ? `About ${formatBitrate(spare)} spare` : 'No spare room seen'}
          </Badge>
        )
      )}
    </div>
  );
}
