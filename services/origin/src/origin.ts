import { messages } from '@headwater/cluster';
import type { Ingest, NodeContext } from '@headwater/node';
import { observe } from '@headwater/runtime';
import { AFTER_MOVE_MS, Claims } from './claims.ts';
import { startRecording } from './recording/recording.ts';
import { observeRelays } from './relay-status.ts';
import { Restreams } from './restreams.ts';
import { Sources } from './sources.ts';

/** Makes a node an origin: it owns the streams published to it, pushes their restreams and pulls sources. */
export function becomeOrigin(node: NodeContext): Ingest {
  const claims = new Claims(node);
  const relays = [new Restreams(node), new Sources(node, claims)];
  const statuses = () => relays.flatMap((group) => group.statuses());

  const describe = ({ ids }: { ids: string[] }) => ({
    relays: statuses()
      .map((status) => status.report())
      .filter(({ id }) => ids.includes(id)),
  });
  messages.describeRelays.serve(node.bus, describe, node.id);
  observe(node.metrics, { name: 'claims', help: 'Streams that this origin owns.' }, () => claims.list().length);
  observeRelays(node.metrics, statuses);
  node.hub.on('live', ({ link, path }) => {
    // A push may bring only the end of a publish, and be over before its pullers have found this origin.
    if (link) setTimeout(node.hub.openStream(path).hold(), AFTER_MOVE_MS).unref();
  });
  startRecording(node);
  return claims;
}
