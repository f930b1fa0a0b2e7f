import { type Bus, type ClusterSecrets, isReleasedNode, messages, WRONG_SECRET } from '@headwater/cluster';
import type { Configuration } from './configuration/configuration.ts';
import type { AvailableNodes } from './directory/available-nodes.ts';
import type { Directory } from './directory/directory.ts';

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
    return {
      ...(await directory.heartbeat(request)),
      policyVersion: await configuration.compare(node, policyVersion, policyLineageMs),
      hasReleasedNodes: availableNodes.hasReleasedNodes,
      secretFingerprint: fingerprint,
    };
  });
}
