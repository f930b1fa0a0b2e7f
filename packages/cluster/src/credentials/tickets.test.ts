import { afterEach, expect, test, vi } from 'vitest';
import { ClusterSecrets, Secret } from './cluster-secret.ts';
import { hideSecrets } from './hide-secrets.ts';
import { Tickets } from './tickets.ts';

afterEach(() => void vi.useRealTimers());

test('a ticket is good for its receiver alone, under the same secret, for a minute', () => {
  vi.useFakeTimers();
  const signed = new Tickets('edge', new ClusterSecrets('secret')).sign({
    to: 'origin',
    path: 'live/show',
    pull: 'gop',
  });
  const origin = new Tickets('origin', new ClusterSecrets('secret'));
  expect(origin.check(signed)).toMatchObject({ from: 'edge', path: 'live/show', pull: 'gop' });
  expect(() => new Tickets('other', new ClusterSecrets('secret')).check(signed)).toThrow('is for the node origin');
  expect(() => new Tickets('origin', new ClusterSecrets('another')).check(signed)).toThrow(
    'not signed with the cluster secret',
  );
  for (const damaged of ['', signed.split('.')[0], `x${signed}`]) {
    expect(() => origin.check(damaged)).toThrow('not signed');
  }
  expect(hideSecrets(`link?t=${signed}`)).toBe('link?t=***');
  vi.advanceTimersByTime(60_001);
  expect(() => origin.check(signed)).toThrow('expired');
});

test('sealed text opens only with the same secret', () => {
  const sealed = new Secret('secret').seal('verifier');
  expect(Buffer.from(sealed, 'base64url').includes('verifier')).toBe(false);
  expect(new Secret('secret').open(sealed)).toBe('verifier');
  expect(new Secret('another').open(sealed)).toBeUndefined();
});

test('a name that only resembles a token is left alone, however long', () => {
  for (const name of ['live/HoneyJar-Live-Show.tonight', 'eyJ'.repeat(1_000_000)]) {
    expect(hideSecrets(name) === name).toBe(true);
  }
});
