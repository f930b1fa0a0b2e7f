import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parser } from '@prometheus-io/lezer-promql';
import { expect, test } from 'vitest';
import { startCluster } from '../kit/cluster.ts';
import { ROOT } from '../kit/repository.ts';
import { named, render, selects, workloadsOf } from './kustomize.fixture.ts';

const objects = await render('production', { add: ['monitoring'] });
const alerts = named(objects, 'PrometheusRule', 'headwater').spec.groups.flatMap(({ rules }) => rules);
const { panels } = JSON.parse(named(objects, 'ConfigMap', 'headwater-dashboard').data['headwater.json']);

function metricsIn(query) {
  const text = query.replaceAll('$__rate_interval', '1m');
  const names = [];
  parser.parse(text).iterate({
    enter({ type, from, to }) {
      if (type.isError) throw new Error(`not PromQL at character ${from}: ${text}`);
      if (type.name === 'Identifier') names.push(text.slice(from, to));
    },
  });
  expect(names, text).not.toEqual([]);
  return names;
}

test('every query of the alerts and the dashboard parses, and names metrics that a cluster serves', async () => {
  const cluster = await startCluster({ origins: 1, edges: 1, controls: 1 });
  // Prometheus makes this one itself.
  const served = new Set(['up']);
  for (const member of [...cluster.origins, ...cluster.edges, ...cluster.controls]) {
    for (const [, name, type] of (await (await member.ops('/metrics')).text()).matchAll(/^# TYPE (\w+) (\w+)/gm)) {
      served.add(type === 'histogram' ? `${name}_bucket` : name);
    }
  }
  const used = [...alerts, ...panels.flatMap(({ targets }) => targets)].flatMap(({ expr }) => metricsIn(expr));
  expect(used.filter((name) => !served.has(name))).toEqual([]);
});

test("the rules for Kubernetes are a copy of Prometheus's", async () => {
  const rules = readFileSync(join(ROOT, 'deploy/prometheus/alerts.yaml'), 'utf8').replace(/^#.*\n/gm, '');
  await expect(`# Made from deploy/prometheus/alerts.yaml, which is the one to edit.
apiVersion: monitoring.coreos.com/v1
kind: PrometheusRule
metadata:
  name: headwater
spec:
${rules.replace(/^(?=.)/gm, '  ')}`).toMatchFileSnapshot('../../deploy/kubernetes/components/monitoring/alerts.yaml');
});

test('the ServiceMonitor reaches the ops port of every role', () => {
  const { selector, endpoints } = named(objects, 'ServiceMonitor', 'headwater').spec;
  const { metadata, spec } = named(objects, 'Service', 'headwater-metrics');
  expect(selects(selector, metadata.labels)).toBe(true);
  const { targetPort } = spec.ports.find(({ name }) => name === endpoints[0].port);
  const scraped = workloadsOf(objects)
    .map((workload) => workload.spec.template)
    .filter((pod) => selects({ matchLabels: spec.selector }, pod.metadata.labels))
    .map((pod) => pod.spec.containers[0])
    .filter(({ ports }) => ports.some(({ name }) => name === targetPort));
  expect(scraped.map(({ args }) => args[0]).sort()).toEqual(['control', 'edge', 'origin']);
});

test('the manual explains each alert, and no other', () => {
  const explained = readFileSync(join(ROOT, 'docs/alerts.md'), 'utf8').match(/(?<=^\| `)Headwater\w+/gm);
  expect(explained).toEqual(alerts.map(({ alert }) => alert));
});
