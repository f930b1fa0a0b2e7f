import { randomInt } from 'node:crypto';
import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { defer } from '../../kit/cleanup.ts';
import { selects } from '../kustomize.fixture.ts';

/** Linux answers on all of 127.0.0.0/8, so every pod and Service can have its declared ports to itself. */
export function loopbackAddresses() {
  const prefix = `127.${randomInt(1, 255)}.${randomInt(0, 255)}`;
  let count = 0;
  return () => `${prefix}.${++count}`;
}

/** Only root may listen below 1024. */
export const unprivileged = (port) => (port < 1024 ? port + 10_000 : port);

export function portOf(containers, port) {
  if (typeof port === 'number') return port;
  const found = containers.flatMap(({ ports = [] }) => ports).find(({ name }) => name === port);
  if (!found) throw new Error(`no container port is named ${port}`);
  return found.containerPort;
}

/** Does kube-proxy's job: gives each connection to the next ready pod, and leaves it there when that pod is deleted. */
export async function openService({ spec }, address, pods) {
  const isEndpoint = (pod) =>
    selects({ matchLabels: spec.selector }, pod.labels) && (spec.publishNotReadyAddresses || pod.isReady());
  let turn = 0;
  for (const { port, targetPort } of spec.ports) {
    const server = createServer({ noDelay: true }, (client) => {
      const endpoints = [...pods].filter(isEndpoint);
      const pod = endpoints[turn++ % endpoints.length];
      if (!pod) return void client.resetAndDestroy();
      const backend = connect({ host: pod.address, port: portOf(pod.spec.containers, targetPort), noDelay: true });
      client.on('error', () => backend.destroy()).pipe(backend);
      backend.on('error', () => client.destroy()).pipe(client);
    });
    await once(server.listen(unprivileged(port), address), 'listening');
    defer(() => void server.close());
  }
}
