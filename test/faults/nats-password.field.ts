/** The procedures of docs/nats.md, with a stream playing and no member restarted. */
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { temporaryFolder } from '../kit/folders.ts';
import { startMember } from '../kit/headwater.ts';
import { startNats } from '../kit/nats.ts';
import { startRedis } from '../kit/redis.ts';
import { waitFor } from '../kit/wait.ts';
import { expectWhole, PATH, startStage } from './stage.ts';

const users = (...logins: string[]) =>
  `authorization { users: [${logins.map((login) => login.replace(/(.*):(.*)/, '{ user: $1, password: $2 }'))}] }`;

test('the NATS password is replaced, beside the old one and then in its place', async () => {
  const nats = await startNats({ config: users('blue:first-password') });
  const folder = temporaryFolder();
  const logInAs = (login: string) =>
    writeFileSync(join(folder, 'HEADWATER_NATS_URL'), `nats://${login}@127.0.0.1:${nats.port}`);
  logInAs('blue:first-password');
  const stage = await startStage({ variables: { NATS_URL: nats.url, SECRETS_DIR: folder } });
  const members = [...stage.controls, ...stage.nodes()];
  const publisher = await stage.publish(stage.edges[0]);
  const viewers = await stage.watch(stage.nodes());
  const { epoch } = await stage.api.get(`/v1/streams/${PATH}`);
  const logins = async () => String((await nats.connections()).map(({ authorized_user }) => authorized_user));

  await nats.reload(users('blue:first-password', 'green:second-password'));
  logInAs('green:second-password');
  await waitFor('all to use the new user', async () => (await logins()) === 'green,green,green');
  await nats.reload(users('green:second-password'));
  await stage.publish(stage.edges[0], 'main', 'live/second');
  expect(stage.logs()).not.toContain('cannot use NATS');

  logInAs('green:third-password');
  await waitFor('all to be refused', () => members.every((member) => member.output().includes('with the new natsUrl')));
  await stage.publish(stage.edges[0], 'main', 'live/meanwhile');
  await nats.reload(users('green:third-password'));
  await waitFor('all to be back', () => members.every((member) => member.output().includes('NATS is reachable')));
  await waitFor('a new publish', () => stage.publish(stage.edges[0], 'main', 'live/third'));
  await stage.watch(stage.edges, 'live/third');

  await expectWhole(publisher, viewers);
  expect(await stage.api.get(`/v1/streams/${PATH}`)).toMatchObject({ epoch });
  expect(await logins()).toBe('green,green,green');
  expect(stage.logs()).not.toContain('-password');
});

test('no password reaches the output when libraries are told to print all that they do', async () => {
  const [nats, redis] = [
    await startNats({ password: 'nats-password' }),
    await startRedis({ password: 'redis-password' }),
  ];
  vi.stubEnv('DEBUG', '*');
  onTestFinished(() => void vi.unstubAllEnvs());
  const control = await (await startMember('control', { NATS_URL: nats.url, REDIS_URL: redis.url })).ready();
  expect(control.output()).toContain('a library printed something');
  expect(control.output()).not.toContain('-password');
});
