import {
  type Bus,
  type ClusterSecrets,
  isReleasedNode,
  messages,
  type NodeStatus,
  WRONG_SECRET,
} from '@headwater/cluster';
import type { Configuration } from './configuration/configuration.ts';
import type { AvailableNodes } from './directory/available-nodes.ts';
import type { Directory } from './directory/directory.ts';

const NEIGHBOURS_PER_ROLE = 2;

interface Parts {
  readonly bus: Bus;
  readonly secrets: ClusterSecrets;
  readonly directory: Directory;
  readonly availableNodes: AvailableNodes;
  readonly configuration: Configuration;
}

/** Lets in the nodes that have control's secret, and tells each how it stands. */
export function serveHeartbeats({ bus, secrets, directory, availableNodes, configuration }: Parts): void {
  messages.heartbeat.serve(bus, async (request) => {
    const { fingerprint } = secrets.signing;
    const { node, policyVersion, policyLineageMs, secretFingerprint = fingerprint, secondFingerprint } = request;
    if (secretFingerprint !== fingerprint && secondFingerprint !== fingerprint) throw new Error(WRONG_SECRET);
    if (node.state === 'starting' && isReleasedNode(node)) messages.releasedNodeStarting.publish(bus, {});
    // Not spread: V8 would leave garbage in its old generation for every heartbeat.
    const { duplicate, reportAsOfMs } = await directory.heartbeat(request);
    return {
      duplicate,
      reportAsOfMs,
      policyVersion: await configuration.compare(node, policyVersion, policyLineageMs),
      hasReleasedNodes: availableNodes.hasReleasedNodes,
      secretFingerprint: fingerprint,
      neighbours: neighboursOf(node, availableNodes),
    };
  });
}

/** A few from the node's own region, so that a region that is cut off as a whole goes on serving. Failing those, any. */
function neighboursOf(node: NodeStatus, available: AvailableNodes): Pick<NodeStatus, 'host' | 'httpPort'>[] {
  const someOf = (nodes: readonly NodeStatus[] = []) => {
    const start = Math.floor(Math.random() * Math.max(nodes.length - NEIGHBOURS_PER_ROLE, 0));
    const others = nodes.slice(start, start + NEIGHBOURS_PER_ROLE + 1).filter(({ id }) => id !== node.id);
    return others.slice(0, NEIGHBOURS_PER_ROLE).map(({ host, httpPort }) => ({ host, httpPort }));
  };
  const byRole = [available.open('edge'), available.open('origin')];
  const near = byRole.flatMap((regions) => someOf(regions.get(node.region)));
  return near.length > 0 ? near : byRole.flatMap((regions) => [...regions.values()].slice(0, 2).flatMap(someOf));
}
