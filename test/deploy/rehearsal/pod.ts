import { setTimeout as sleep } from 'node:timers/promises';
import { defer } from '../../kit/cleanup.ts';
import { isListening } from '../../kit/ports.ts';
import { run, startProcess } from '../../kit/process.ts';
import { prepareContainer } from './container.ts';
import { portOf } from './network.ts';

/** A kubelet probes less often, but finds the same. */
const PROBE_MS = 400;
const START_MS = 45_000;

/** Does the kubelet's job for one pod. It never restarts a container: one that ends by itself is a failure. */
export class Pod {
  #containers = [];
  #isReady = false;
  #isDeleted = false;

  /** `folders` has a folder for each volume that can be written to. */
  constructor({ name, address, labels, spec, folders }) {
    Object.assign(this, { name, address, labels, spec, folders });
  }

  isReady() {
    return this.#isReady && !this.#isDeleted;
  }

  output() {
    return this.#containers.map(({ process }) => process.output()).join('\n');
  }

  /** Resolves once every container has passed its three probes, and listens on every port that it declares. */
  async start(world) {
    defer(() => this.kill());
    this.#containers = this.spec.containers.map((spec) => {
      const { main, ...prepared } = prepareContainer(world, this, spec);
      return { spec, ...prepared, process: startProcess(...main) };
    });
    const startMs = performance.now();
    for (const container of this.#containers) {
      for (const probe of ['startupProbe', 'livenessProbe', 'readinessProbe']) {
        if (container.spec[probe]) await this.#until(`its ${probe}`, () => this.#probe(container, probe));
      }
      const { initialDelaySeconds = 0, successThreshold = 1, periodSeconds = 10 } = container.spec.readinessProbe;
      await sleep(Math.max(0, startMs + initialDelaySeconds * 1000 - performance.now()));
      await sleep((successThreshold - 1) * periodSeconds * 1000);
      for (const { containerPort } of container.spec.ports ?? []) {
        await this.#until(`port ${containerPort}`, () => isListening(containerPort, this.address));
      }
    }
    this.#isReady = true;
  }

  async passes(probe) {
    return (await Promise.all(this.#containers.map((container) => this.#probe(container, probe)))).every(Boolean);
  }

  syncVolumes() {
    for (const container of this.#containers) container.syncVolumes();
  }

  /** `kubectl exec`, in the first container. */
  exec(...commandLine) {
    return run(...this.#containers[0].inside(commandLine));
  }

  /** For each container: preStop, SIGTERM, and SIGKILL when the grace period ends. Gives how each one ended. */
  delete() {
    this.#isDeleted = true;
    const endMs = performance.now() + (this.spec.terminationGracePeriodSeconds ?? 30) * 1000;
    return Promise.all(
      this.#containers.map(async ({ spec, inside, process }) => {
        if (!process.isRunning()) throw new Error(`${this.name} had ended by itself:\n${this.output()}`);
        const hook = spec.lifecycle?.preStop;
        if (hook?.sleep) await sleep(hook.sleep.seconds * 1000);
        const result = hook?.exec && (await run(...inside(hook.exec.command)));
        if (result?.code) throw new Error(`preStop of ${this.name} failed:\n${result.output}`);
        return process.stop(endMs - performance.now());
      }),
    );
  }

  /** As when its machine dies. */
  kill() {
    this.#isDeleted = true;
    return Promise.all(this.#containers.map(({ process }) => process.kill()));
  }

  async #until(what, passes) {
    const endMs = performance.now() + START_MS;
    while (!(await passes())) {
      const hasEnded = this.#containers.some(({ process }) => !process.isRunning());
      if (hasEnded || performance.now() > endMs) {
        throw new Error(`${this.name} ${hasEnded ? 'ended before' : 'never passed'} ${what}:\n${this.output()}`);
      }
      await sleep(PROBE_MS);
    }
  }

  async #probe({ spec, inside }, probe) {
    const { httpGet, tcpSocket, exec } = spec[probe];
    if (exec) return (await run(...inside(exec.command))).code === 0;
    const port = portOf([spec], (httpGet ?? tcpSocket).port);
    if (tcpSocket) return isListening(port, this.address);
    const response = await fetch(`http://${this.address}:${port}${httpGet.path}`, {
      headers: { connection: 'close' },
    }).catch(() => undefined);
    if (response?.status === 404) throw new Error(`${this.name} does not serve ${httpGet.path}`);
    return response?.ok === true;
  }
}
