import type { Carrier, Stream } from '../api/types.ts';
import { formatBitrate, formatCountOf } from '../format.ts';
import { Card } from '../ui/card.tsx';

interface Hop {
  readonly node: Carrier;
  readonly job: string;
  readonly next: readonly Hop[];
}

/** Nodes report at slightly different moments, so one that hangs from no other is a root, and is not lost. */
function hopsOf({ nodes, origin, ingest }: Stream): Hop[] {
  const unplaced = new Set(nodes);
  const feederOf = ({ id, upstream }: Carrier) => {
    if (id === ingest) return undefined;
    return id === origin ? ingest : upstream;
  };
  const jobOf = (id: string) => (id === origin ? 'Origin' : id === ingest ? 'Ingest' : 'Edge');
  const place = (node: Carrier): Hop[] => {
    if (!unplaced.delete(node)) return [];
    return [{ node, job: jobOf(node.id), next: nodes.filter((other) => feederOf(other) === node.id).flatMap(place) }];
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
            <Hops hops={hopsOf(stream)} />
          </li>
        </ul>
      </div>
    </Card>
  );
}

function Hops({ hops }: { hops: readonly Hop[] }) {
  return (
    <ul>
      {hops.map(({ node, job, next }) => (
        <li key={node.id}>
          <div class={job === 'Origin' ? 'hop origin' : 'hop'}>
            <strong>{node.id}</strong>
            <small>
              {job} · {node.region}
              {node.viewers > 0 && ` · ${formatCountOf(node.viewers, 'viewer')}`}
            </small>
          </div>
          {next.length > 0 && <Hops hops={next} />}
        </li>
      ))}
    </ul>
  );
}
