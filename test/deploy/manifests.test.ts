import { loadSettings } from '@headwater/runtime';
import { describe, expect, test } from 'vitest';
import { makeSecrets, named, ofKind, render, selects, workloadsOf } from './kustomize.fixture.ts';
import { environmentOf, filesOf } from './rehearsal/container.ts';

const [dev, production, twoRegions, withOptions, withBbr] = await Promise.all([
  render('dev'),
  render('production'),
  render('two-regions'),
  render('production', {
    add: ['outside-redis', 'tls', 'https', 'monitoring', 'aws'],
    remove: ['redis', 'redis-sentinel'],
  }),
  render('two-regions', { add: ['bbr'] }),
]);
const secrets = { headwater: await makeSecrets(), 'headwater-outside-redis': { REDIS_URL: 'rediss://redis.example' } };

const labelsOf = (workload) => workload.spec.template.metadata.labels;
const rolesOf = (objects) =>
  workloadsOf(objects).filter((one) => labelsOf(one)['app.kubernetes.io/name'] === 'headwater');
const selectedBy = (objects, selector) => workloadsOf(objects).filter((one) => selects(selector, labelsOf(one)));

/** A role's variables, and the files in its `secretsDir`, which are named like them. */
function givenTo(world, { spec: { template } }) {
  const [container] = template.spec.containers;
  const pod = { name: 'pod-0', address: '192.0.2.1', spec: template.spec };
  const { HEADWATER_SECRETS_DIR, ...variables } = environmentOf(world, pod, container);
  const { name } = container.volumeMounts.find(({ mountPath }) => mountPath === HEADWATER_SECRETS_DIR);
  return {
    ...variables,
    ...filesOf(
      world,
      template.spec.volumes.find((volume) => volume.name === name),
    ),
  };
}

const settingsOf = (objects, workload) => loadSettings({ env: givenTo({ objects, secrets }, workload) });

/** Throws on a wrong type or a missing field. The schemas allow unknown fields, so this gives those that they never read. */
async function unknownFields(object) {
  const library = object.apiVersion.startsWith('monitoring.')
    ? '@kubernetes-models/prometheus-operator'
    : 'kubernetes-models';
  const models = await import(/* @vite-ignore */ `${library}/${object.apiVersion}/${object.kind}`);
  const unread = new Set();
  function watch(value, path) {
    if (typeof value !== 'object' || value === null) return value;
    const copy = Array.isArray(value) ? [] : {};
    for (const [key, child] of Object.entries(value)) {
      unread.add(`${path}.${key}`);
      copy[key] = watch(child, `${path}.${key}`);
    }
    return new Proxy(copy, {
      get(target, key) {
        unread.delete(`${path}.${String(key)}`);
        return target[key];
      },
    });
  }
  models[object.kind].prototype.validate.call(watch(object, object.metadata.name));
  return [...unread];
}

test('the schema check finds a misspelt optional field and a wrong type', async () => {
  const service = named(dev, 'Service', 'headwater-edge');
  const changed = (spec) => unknownFields({ ...service, spec: { ...service.spec, ...spec } });
  expect(await changed({ clusterIp: 'None' })).toEqual(['headwater-edge.spec.clusterIp']);
  await expect(changed({ ports: [{ port: '80' }] })).rejects.toThrow('port');
});

describe.each([
  ['dev', dev],
  ['production', production],
  ['two-regions', twoRegions],
  ['production with an outside Redis, TLS and monitoring, on AWS', withOptions],
  ['two-regions with BBR', withBbr],
])('%s', (_, objects) => {
  test('fits the schemas', async () => {
    for (const object of objects) expect(await unknownFields(object)).toEqual([]);
  });

  test('holds no secret, and no role can start until there is one', () => {
    expect(ofKind(objects, 'Secret')).toEqual([]);
    for (const { data } of ofKind(objects, 'ConfigMap')) {
      expect(Object.keys(data).join()).not.toMatch(/SECRET|TOKEN|PASSWORD/);
    }
    const { CLUSTER_SECRET: _, ...headwater } = secrets.headwater;
    for (const role of rolesOf(objects)) {
      expect(() => givenTo({ objects, secrets: { ...secrets, headwater } }, role)).toThrow('has no CLUSTER_SECRET');
    }
  });

  test("gives origins and edges no secret but the cluster's and that of NATS", () => {
    const shared = ['CLUSTER_SECRET', 'SECOND_CLUSTER_SECRET', 'NATS_PASSWORD', 'NATS_URL'];
    const tokens = ['API_TOKEN', 'API_READ_TOKEN', 'SECOND_API_TOKEN', 'SECOND_API_READ_TOKEN'];
    const keys = [...shared, ...tokens, 'REDIS_PASSWORD', 'REDIS_URL'];
    const headwater = Object.fromEntries(keys.map((key) => [key, `<${key}>`]));
    for (const role of rolesOf(objects)) {
      const given = Object.values(givenTo({ objects, secrets: { ...secrets, headwater } }, role)).join();
      const found = keys.filter((key) => given.includes(`<${key}>`));
      const isControl = role.metadata.name === 'headwater-control';
      expect(found).toEqual(isControl ? expect.arrayContaining([...shared, ...tokens]) : shared);
    }
  });

  test('locks down, probes and sizes every container', () => {
    for (const { metadata, spec } of workloadsOf(objects)) {
      expect(spec.template.spec, metadata.name).toMatchObject({
        enableServiceLinks: false,
        automountServiceAccountToken: false,
        securityContext: { runAsNonRoot: true, seccompProfile: { type: 'RuntimeDefault' } },
      });
      for (const container of spec.template.spec.containers) {
        expect(container, metadata.name).toMatchObject({
          image: expect.stringMatching(/:(?!latest)[\w.-]+$/),
          securityContext: {
            readOnlyRootFilesystem: true,
            allowPrivilegeEscalation: false,
            capabilities: { drop: ['ALL'] },
          },
          resources: {
            requests: { cpu: expect.any(String), memory: expect.any(String) },
            limits: { memory: expect.any(String) },
          },
          startupProbe: expect.any(Object),
          livenessProbe: expect.any(Object),
          readinessProbe: expect.any(Object),
        });
      }
    }
  });

  test('gives each workload a budget and a spread that count its own pods alone', () => {
    for (const workload of workloadsOf(objects)) {
      const { selector, template } = workload.spec;
      const budget = named(objects, 'PodDisruptionBudget', workload.metadata.name).spec.selector;
      const spreads = template.spec.topologySpreadConstraints.map(({ labelSelector }) => labelSelector);
      expect(spreads).toHaveLength(2);
      for (const each of [selector, budget, ...spreads]) expect(selectedBy(objects, each)).toEqual([workload]);
    }
  });

  test('does not count on minReadySeconds under the Parallel policy, where Kubernetes may ignore it', () => {
    const parallel = workloadsOf(objects).filter(({ spec }) => spec.podManagementPolicy === 'Parallel');
    expect(parallel.filter(({ spec }) => spec.minReadySeconds).map(({ metadata }) => metadata.name)).toEqual([]);
  });

  test('gives valid settings, and a grace period that outlasts the drain', () => {
    for (const workload of rolesOf(objects)) {
      const { terminationGracePeriodSeconds, containers } = workload.spec.template.spec;
      const { drainMs } = settingsOf(objects, workload);
      const drainSeconds = containers[0].args[0] === 'control' ? 0 : drainMs / 1000;
      expect(terminationGracePeriodSeconds).toBeGreaterThanOrEqual(
        containers[0].lifecycle.preStop.sleep.seconds + drainSeconds + 5,
      );
    }
  });
});

test('each region has a public name, an autoscaler and a balancer that keeps client addresses', () => {
  for (const [name, region] of [
    ['headwater-edge', 'eu'],
    ['headwater-edge-us', 'us'],
  ]) {
    const edges = named(twoRegions, 'Deployment', name);
    const balancer = named(twoRegions, 'Service', name).spec;
    expect(balancer).toMatchObject({ type: 'LoadBalancer', externalTrafficPolicy: 'Local' });
    expect(selectedBy(twoRegions, { matchLabels: balancer.selector })).toEqual([edges]);
    expect(named(twoRegions, 'HorizontalPodAutoscaler', name).spec.scaleTargetRef.name).toBe(name);
    expect(settingsOf(twoRegions, edges)).toMatchObject({
      region,
      publicRtmpUrl: `rtmp://${region}.live.example.com`,
      playAuth: 'token',
    });
  }
});

test("on AWS, each balancer keeps a draining pod's connections for all of its grace period", () => {
  const balancers = ofKind(withOptions, 'Service').filter(({ spec }) => spec.type === 'LoadBalancer');
  expect(balancers).toHaveLength(2);
  for (const { metadata, spec } of balancers) {
    const attributes = metadata.annotations['service.beta.kubernetes.io/aws-load-balancer-target-group-attributes'];
    const [workload] = selectedBy(withOptions, { matchLabels: spec.selector });
    expect(attributes).toContain('unhealthy.connection_termination.enabled=false');
    expect(Number(/unhealthy\.draining_interval_seconds=(\d+)/.exec(attributes)[1])).toBeGreaterThan(
      workload.spec.template.spec.terminationGracePeriodSeconds,
    );
  }
});

test('the https component opens a port on edges and control, and on their Services alone', () => {
  const secure = rolesOf(withOptions).filter((role) => settingsOf(withOptions, role).httpsPort === 8443);
  const services = ofKind(withOptions, 'Service').filter(({ spec }) => spec.ports?.some(({ port }) => port === 8443));
  for (const objects of [secure, services]) {
    expect(objects.map(({ metadata }) => metadata.name).sort()).toEqual(['headwater-control', 'headwater-edge']);
  }
});

describe('BBR', () => {
  const sysctlsOf = (objects) =>
    workloadsOf(objects).flatMap(({ metadata, spec }) =>
      (spec.template.spec.securityContext.sysctls ?? []).map(({ name, value }) => `${metadata.name} ${name}=${value}`),
    );
  const standardOf = (objects, mode) =>
    named(objects, 'Namespace', 'headwater').metadata.labels[`pod-security.kubernetes.io/${mode}`];

  test('is in no overlay, since a cluster may refuse it', () => {
    for (const objects of [dev, production, twoRegions]) {
      expect(sysctlsOf(objects)).toEqual([]);
      expect(standardOf(objects, 'enforce')).toBe('restricted');
    }
  });

  test('is set by its component on origins and on the edges of every region, in a namespace that admits them', () => {
    expect(sysctlsOf(withBbr).sort()).toEqual(
      ['edge', 'edge-us', 'origin'].map((name) => `headwater-${name} net.ipv4.tcp_congestion_control=bbr`),
    );
    expect([standardOf(withBbr, 'enforce'), standardOf(withBbr, 'warn')]).toEqual(['privileged', 'restricted']);
  });
});

describe('the network policies of production', () => {
  const podOf = (component) =>
    workloadsOf(production)
      .map(labelsOf)
      .find((l) => l['app.kubernetes.io/component'] === component);

  /** A side that is undefined is outside the cluster. */
  function allows(direction, self, peer, port) {
    const policies = ofKind(production, 'NetworkPolicy').filter(({ spec }) => self && selects(spec.podSelector, self));
    const isPeer = ({ podSelector, ipBlock }) => (peer ? podSelector && selects(podSelector, peer) : ipBlock);
    const matches = ({ from, to, ports }) =>
      ((from ?? to)?.some(isPeer) ?? true) && (ports?.some((one) => one.port === port) ?? true);
    return policies.length === 0 || policies.flatMap(({ spec }) => spec[direction] ?? []).some(matches);
  }

  test.each([
    ['outside', 'edge:1935 edge:8080 origin:1935'],
    ['edge', 'edge:1935 edge:8080 origin:1935 origin:8080 nats:4222 outside:443'],
    ['origin', 'edge:1935 edge:8080 origin:1935 origin:8080 nats:4222 outside:443'],
    ['control', 'edge:1935 edge:8080 origin:1935 origin:8080 nats:4222 redis:6379 redis:26379'],
    ['nats', 'nats:6222'],
    ['redis', 'redis:6379 redis:26379'],
  ])('let %s reach %s and no more', (source, wanted) => {
    const targets = workloadsOf(production).flatMap((workload) =>
      workload.spec.template.spec.containers.flatMap(({ ports }) =>
        ports.map(({ containerPort }) => [labelsOf(workload)['app.kubernetes.io/component'], containerPort]),
      ),
    );
    if (source !== 'outside') targets.push(['outside', 443]);
    const reached = targets.filter(
      ([target, port]) =>
        allows('egress', podOf(source), podOf(target), port) && allows('ingress', podOf(target), podOf(source), port),
    );
    expect(reached.map((target) => target.join(':')).sort()).toEqual(wanted.split(' ').sort());
  });
});
