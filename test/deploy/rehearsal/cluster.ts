/** Runs rendered manifests as local processes, doing the job of Kubernetes' controllers and DNS. */
import { setTimeout as sleep } from 'node:timers/promises';
import { apiClient } from '../../kit/api.ts';
import { temporaryFolder } from '../../kit/folders.ts';
import { waitFor } from '../../kit/wait.ts';
import { named, ofKind, selects, workloadsOf } from '../kustomize.fixture.ts';
import { loopbackAddresses, openService, unprivileged } from './network.ts';
import { Pod } from './pod.ts';

export class Rehearsal {
  pods = new Set();
  #nextAddress = loopbackAddresses();
  #names = new Map();
  #claims = new Map();
  #podCount = 0;

  /** `secrets` holds each Secret's data by its name. */
  constructor(objects, secrets) {
    this.objects = objects;
    this.secrets = secrets;
  }

  /** `kubectl apply`: everything starts at once, in no helpful order. */
  async start() {
    for (const service of ofKind(this.objects, 'Service').filter(({ spec }) => spec.clusterIP !== 'None')) {
      this.#names.set(service.metadata.name, this.#nextAddress());
      await openService(service, this.#names.get(service.metadata.name), this.pods);
    }
    const pods = workloadsOf(this.objects).flatMap((workload) =>
      Array.from({ length: this.#replicasOf(workload) }, (_, ordinal) => this.#create(workload, ordinal)),
    );
    await Promise.all(pods.map((pod) => pod.start(this)));
    return this;
  }

  /** Puts addresses in place of the names that the cluster's DNS knows. No other name may reach a real resolver. */
  resolveNames(text) {
    return text.replace(/\b(headwater-[a-z\d.-]+)(:\d+)?/g, (all, name, port = '') => {
      if (port && !this.#names.has(name)) throw new Error(`the cluster's DNS does not know ${name}`);
      return this.#names.has(name) ? this.#names.get(name) + port : all;
    });
  }

  /** `address:port` of a Service's named port. */
  endpoint(service, portName) {
    const { port } = named(this.objects, 'Service', service).spec.ports.find(({ name }) => name === portName);
    return `${this.#names.get(service)}:${unprivileged(port)}`;
  }

  get api() {
    return apiClient(() => `http://${this.endpoint('headwater-control', 'api')}`, this.secrets.headwater.API_TOKEN);
  }

  podsOf(component) {
    return [...this.pods].filter(({ labels }) => labels['app.kubernetes.io/component'] === component);
  }

  /** `kubectl patch secret headwater`, where null removes a key. Waits until every role has taken the change. */
  async patchSecret(changes) {
    const entries = Object.entries({ ...this.secrets.headwater, ...changes });
    this.secrets.headwater = Object.fromEntries(entries.filter(([, value]) => value !== null));
    // One pod after another, since each kubelet finds the change in its own time.
    for (const pod of ['control', 'origin', 'edge'].flatMap((component) => this.podsOf(component))) {
      const seen = pod.output().length;
      pod.syncVolumes();
      await waitFor(`${pod.name} to take the change`, () => pod.output().includes('settings changed', seen));
    }
  }

  /** Starts a StatefulSet's pod again, once it has been deleted or killed. */
  async replace(pod, { loseVolume = false } = {}) {
    this.pods.delete(pod);
    if (loseVolume) this.#claims.delete(pod.name);
    const successor = this.#create(pod.workload, pod.ordinal);
    await successor.start(this);
    return successor;
  }

  /** `kubectl rollout restart`, by the workload's own strategy. Gives how each old container ended. */
  async roll(name) {
    const workload = workloadsOf(this.objects).find(({ metadata }) => metadata.name === name);
    const old = [...this.pods].filter((pod) => pod.workload === workload).sort((a, b) => b.ordinal - a.ordinal);
    const { minReadySeconds = 0, strategy } = workload.spec;
    const exits = [];
    for (const pod of old) {
      const isSurge = workload.kind === 'Deployment' && strategy.rollingUpdate.maxUnavailable === 0;
      if (!isSurge) exits.push(await pod.delete());
      await this.replace(pod);
      if (pod !== old.at(-1) || isSurge) await sleep(minReadySeconds * 1000);
      // A Deployment does not wait for the old pod to be gone.
      if (isSurge) exits.push(pod.delete());
    }
    return (await Promise.all(exits)).flat();
  }

  #replicasOf({ metadata, spec }) {
    const scalers = ofKind(this.objects, 'HorizontalPodAutoscaler');
    return spec.replicas ?? scalers.find(({ spec }) => spec.scaleTargetRef.name === metadata.name).spec.minReplicas;
  }

  #create(workload, ordinal) {
    const { template, serviceName, volumeClaimTemplates = [] } = workload.spec;
    const name = `${workload.metadata.name}-${serviceName ? ordinal : `x${++this.#podCount}`}`;
    const labels = { ...template.metadata.labels, ...(serviceName && { 'statefulset.kubernetes.io/pod-name': name }) };
    const foldersFor = (names) => Object.fromEntries(names.map((volume) => [volume, temporaryFolder()]));
    if (!this.#claims.has(name)) this.#claims.set(name, foldersFor(volumeClaimTemplates.map((c) => c.metadata.name)));
    const scratch = (template.spec.volumes ?? []).filter(({ emptyDir }) => emptyDir).map((volume) => volume.name);
    const folders = { ...foldersFor(scratch), ...this.#claims.get(name) };

    // Running processes hold the address in place of the name, so a pod with a DNS name has to keep its address.
    const dnsName = `${name}.${serviceName}`;
    const address = this.#names.get(dnsName) ?? this.#nextAddress();
    const service = named(this.objects, 'Service', serviceName)?.spec;
    if (service?.clusterIP === 'None' && selects({ matchLabels: service.selector }, labels)) {
      this.#names.set(dnsName, address);
    }

    const pod = Object.assign(new Pod({ name, address, labels, spec: template.spec, folders }), { workload, ordinal });
    this.pods.add(pod);
    return pod;
  }
}
