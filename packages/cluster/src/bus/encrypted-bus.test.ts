import { expect, test, vi } from 'vitest';
import { ClusterSecrets, WRONG_SECRET } from '../credentials/cluster-secret.ts';
import { EncryptedBus } from './encrypted-bus.ts';
import { LocalBus } from './local-bus.ts';

const member = (wire, mode, secrets = ['secret']) => new EncryptedBus(wire, new ClusterSecrets(...secrets), () => mode);
const echo = async (payload) => `{"heard":${payload}}`;

test.each([
  ['off', 'on'],
  ['on', 'off'],
  ['on', 'required'],
  ['required', 'on'],
])('a member that is %s is understood by one that is %s', async (from, to) => {
  const [wire, events] = [new LocalBus(), []];
  member(wire, to).serve('call', echo);
  member(wire, to).subscribe('event', (payload) => events.push(payload));
  member(wire, from).publish('event', '{}');
  expect(await member(wire, from).request('call', '{}', 1000)).toBe('{"heard":{}}');
  expect(events).toEqual(['{}']);
});

test('either of two secrets opens a message, and a third is told that it is wrong', async () => {
  const wire = new LocalBus();
  member(wire, 'required', ['old', 'new']).serve('call', echo);
  expect(await member(wire, 'on', ['new', 'old']).request('call', '1', 1000)).toBe('{"heard":1}');
  expect(await member(wire, 'on', ['other']).request('call', '1', 1000)).toContain(WRONG_SECRET);
});

test('without the secret, nothing can be read, asked, announced, or moved to another subject', async () => {
  const [wire, heard, overheard] = [new LocalBus(), vi.fn(echo), []];
  const node = member(wire, 'required');
  wire.subscribe('event', (message) => overheard.push(message));
  node.publish('event', '"stream key"');
  node.serve('call', heard);
  node.subscribe('other event', heard);
  expect(await wire.request('call', '{}', 1000)).toContain('nats.encryption is required');

  expect(Buffer.from(overheard[0], 'base64url').toString() + overheard[0]).not.toContain('stream key');
  for (const message of ['{}', overheard[0], '~', '']) wire.publish('other event', message);
  await wire.request('call', overheard[0], 1000);
  expect(heard).not.toHaveBeenCalled();
});

test('a reply counts only if it is encrypted, and for this very request', async () => {
  const wire = new LocalBus();
  const request = vi.spyOn(wire, 'request');
  const stop = member(wire, 'on').serve('policy', echo);
  await member(wire, 'on').request('policy', '1', 1000);
  stop();
  for (const forged of ['{"version":1,"body":{}}', await request.mock.results[0].value]) {
    const stopForging = wire.serve('policy', async () => forged);
    expect(await member(wire, 'on').request('policy', '1', 1000)).toContain('cannot be decrypted');
    stopForging();
  }
});
