import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { parse, stringify } from 'yaml';
import { startCluster } from '../kit/cluster.ts';
import { temporaryFolder } from '../kit/folders.ts';
import { freePort } from '../kit/ports.ts';
import { run, runOrThrow, startProcess } from '../kit/process.ts';
import { ROOT } from '../kit/repository.ts';
import { needSystemPackages } from '../kit/system-packages.ts';
import { waitFor } from '../kit/wait.ts';

await needSystemPackages('prometheus');

const FOLDER = join(ROOT, 'deploy/prometheus');
const RULES = join(FOLDER, 'alerts.yaml');

/** Gauges' values and counters' rises in a minute. `_` is no sample. */
const HEALTHY = {
  'up{job="headwater",instance="edge"}': 1,
  'headwater_configuration_lost{instance="a"}': 0,
  'headwater_store_up{instance="a"}': 1,
  'headwater_store_up{instance="b"}': 1,
  'headwater_store_refusing_writes{instance="a"}': 0,
  'headwater_nats_up{instance="a"}': 1,
  'headwater_nats_up{instance="b"}': 1,
  'headwater_cluster_nodes{role="origin",state="ready"}': 1,
  'headwater_cluster_nodes{role="edge",state="ready"}': 1,
  headwater_dead_nodes_total: 0,
  'headwater_api_requests_total{status="200"}': 60,
  'headwater_api_requests_total{status="503"}': 1,
  headwater_control_up: 1,
  headwater_cut_off: 0,
  headwater_connections: 80,
  headwater_connections_limit: 100,
  'headwater_budget_used_ratio{resource="connections"}': 0.8,
  'headwater_budget_used_ratio{resource="memory"}': 0.8,
  'headwater_budget_used_ratio{resource="bandwidth"}': 0.8,
  'headwater_event_loop_lag_seconds_bucket{le="0.1"}': 240,
  'headwater_event_loop_lag_seconds_bucket{le="1"}': 240,
  'headwater_event_loop_lag_seconds_bucket{le="+Inf"}': 240,
  'headwater_sessions{role="viewer"}': 10,
  headwater_dropped_frames_total: 600,
  headwater_link_shed_frames_total: 0,
  'headwater_relays_failing{kind="source"}': 0,
  headwater_recording_failures_total: 0,
  'headwater_recordings{state="failing"}': 0,
};

/** Each alert, and a fault: the value of the series that contain the given text. */
const FAULTS = [
  ['ConfigurationLost', { configuration_lost: 1 }],
  ['ControlDown', { store_up: '_' }],
  ['RedisDown', { store_up: 0 }],
  ['RedisRefusesWrites', { store_up: 0, refusing_writes: 1 }],
  ['NatsDown', { nats_up: 0 }],
  ['NoOrigin', { 'role="origin"': '_' }],
  ['NoEdge', { 'role="edge"': '_' }],
  ['PodDown', { 'up{job': 0 }],
  ['ReplicaCutOff', { 'store_up{instance="b"': 0 }],
  ['ReplicaCutOff', { 'nats_up{instance="b"': 0 }],
  ['NodeOutOfService', { control_up: 0, cut_off: 1 }],
  ['NodeCutOff', { control_up: 0 }],
  ['NodesDying', { dead_nodes: 1 }],
  ['ConnectionsNearLimit', { connections_limit: 90, '"connections"': 0.89 }],
  ['NearBudget', { memory: 0.9 }],
  ['NearBudget', { bandwidth: 0.9 }],
  ['Overloaded', { 'le="0.1"': 100 }],
  ['ViewersLosingFrames', { dropped_frames: 1200 }],
  ['LinkTooNarrow', { link_shed: 1 }],
  ['RelayFailing', { relays: 1 }],
  ['RecordingFailing', { recording_failures: 1 }],
  ['RecordingFailing', { 'recordings{': 1 }],
  ['ApiFailing', { 'status="503"': 10 }],
];

/** An hour of samples, with the fault from minute 15 to minute 40. */
function seriesWith(fault) {
  return Object.entries(HEALTHY).map(([series, healthy]) => {
    const faulty = Object.entries(fault).find(([text]) => series.includes(text))?.[1] ?? healthy;
    const minutes = Array.from({ length: 61 }, (_, minute) => (minute >= 15 && minute <= 40 ? faulty : healthy));
    const sums = minutes.map((_, minute) => minutes.slice(0, minute + 1).reduce((sum, rise) => sum + rise));
    return { series, values: (/_total|_bucket/.test(series) ? sums : minutes).join(' ') };
  });
}

test('each fault fires its alert and no other, and the alert clears when the fault has gone', async () => {
  await runOrThrow('promtool', ['check', 'config', join(FOLDER, 'prometheus.yaml')]);
  const alerts = parse(readFileSync(RULES, 'utf8')).groups.flatMap(({ rules }) => rules.map(({ alert }) => alert));
  expect([...new Set(FAULTS.map(([name]) => `Headwater${name}`))]).toEqual(alerts);

  const firing = (eval_time, ...names) => ({
    expr: 'group by (alertname) (ALERTS{alertstate="firing"})',
    eval_time,
    exp_samples: names.map((name) => ({ labels: `{alertname="Headwater${name}"}`, value: 1 })),
  });
  const tests = FAULTS.map(([name, fault]) => ({
    name,
    interval: '1m',
    input_series: seriesWith(fault),
    promql_expr_test: [firing('14m'), firing('40m', name), firing('56m')],
  }));
  const file = join(temporaryFolder(), 'tests.yaml');
  writeFileSync(file, stringify({ rule_files: [RULES], tests }));
  await runOrThrow('promtool', ['test', 'rules', file]);
});

test('Prometheus scrapes a cluster by the example, and alerts while Redis refuses writes', async () => {
  const cluster = await startCluster();
  const members = [...cluster.controls, ...cluster.nodes()];
  for (const { opsPort } of members) {
    const file = join(temporaryFolder(), 'metrics');
    writeFileSync(file, await (await fetch(`http://127.0.0.1:${opsPort}/metrics`)).text());
    const { output } = await run('sh', ['-c', 'promtool check metrics < "$0"', file]);
    // These three come from prom-client, and have been released.
    expect(output.replace(/^nodejs_active_\w+_total .*\n/gm, '')).toBe('');
  }

  const folder = temporaryFolder();
  const config = parse(readFileSync(join(FOLDER, 'prometheus.yaml'), 'utf8'));
  config.global = { scrape_interval: '1s', evaluation_interval: '1s' };
  config.scrape_configs[0].static_configs[0].targets = members.map(({ opsPort }) => `127.0.0.1:${opsPort}`);
  writeFileSync(join(folder, 'prometheus.yaml'), stringify(config));
  writeFileSync(join(folder, 'alerts.yaml'), readFileSync(RULES, 'utf8').replaceAll('for: 1m', 'for: 2s'));
  const address = `127.0.0.1:${await freePort()}`;
  startProcess(
    'prometheus',
    ['--config.file=prometheus.yaml', '--storage.tsdb.path=data', `--web.listen-address=${address}`],
    { cwd: folder },
  );

  const until = (query, label, expected) =>
    waitFor(
      `${query} to give ${expected}`,
      async () => {
        const { data } = await (await fetch(`http://${address}/api/v1/query?${new URLSearchParams({ query })}`)).json();
        expect(data.result.map(({ metric }) => metric[label]).sort()).toEqual(expected);
        return true;
      },
      30_000,
    );
  const untilCritical = (...names) => until('ALERTS{severity="critical",alertstate="firing"}', 'alertname', names);
  await until('up{namespace="headwater"} == 1', 'pod', config.scrape_configs[0].static_configs[0].targets.sort());
  await untilCritical();
  await cluster.redis.command('CONFIG', 'SET', 'maxmemory', 1);
  await untilCritical('HeadwaterRedisRefusesWrites');
  await cluster.redis.command('CONFIG', 'SET', 'maxmemory', 0);
  await untilCritical();
  await cluster.redis.kill();
  await untilCritical('HeadwaterRedisDown');
  await cluster.redis.restart();
  await untilCritical();
});
