import { AdobeAuthenticator, adobeVerifier, createServer, nextAdobeQuery } from '@headwater/server';
import { afterEach, expect, test, vi } from 'vitest';
import { defer } from '../kit/cleanup.ts';
import { makeClip, publishWithFfmpeg } from '../kit/ffmpeg.ts';

const key = 'a key that all the servers share';
const salt = 'c2FsdA+/==';
const ann = { user: 'ann', password: 'right' };
const lookup = async (user) => (user === 'ann' ? { salt, verifier: adobeVerifier(user, salt, 'right') } : undefined);
const authenticate = (query, options = {}) =>
  new AdobeAuthenticator({ key, lookup, ...options }).authenticate(
    { app: `live${query}`, properties: {} },
    { required: true },
  );
const refusalOf = (query, options) => authenticate(query, options).catch((error) => error.message);
const answered = async () => nextAdobeQuery(await refusalOf(nextAdobeQuery(await refusalOf(''), ann)), ann);

afterEach(() => void vi.useRealTimers());

async function publishAs(userInfo, app = 'guarded') {
  const published = [];
  // A new authenticator for each connection, as if each had reached another server.
  let adobe: AdobeAuthenticator;
  const server = createServer({
    async onConnect(request) {
      adobe = new AdobeAuthenticator({ key, lookup });
      await adobe.authenticate(request, { required: request.app.startsWith('guarded') });
    },
    onPublish: (publisher) => void published.push([publisher.path, adobe.userOf(publisher)]),
  });
  defer(() => server.close());
  const url = `rtmp://${userInfo}127.0.0.1:${(await server.listen({ port: 0 })).port}/${app}/show`;
  const ffmpeg = publishWithFfmpeg(await makeClip({ seconds: 3 }), url, { realTime: false });
  return { code: (await ffmpeg.exited).code, output: ffmpeg.output(), published };
}

test('ffmpeg logs in, and the server learns who it is', async () => {
  expect(await publishAs('ann:right@')).toMatchObject({ code: 0, published: [['guarded/show', 'ann']] });
});

test.each([
  ['ann:wrong@', 'Incorrect username/password'],
  ['bob:right@', 'Incorrect username'],
  ['', 'No credentials set'],
])('ffmpeg is refused as "%s" and says why', async (userInfo, message) => {
  expect(await publishAs(userInfo)).toEqual({ code: 1, published: [], output: expect.stringContaining(message) });
});

test('a client that is not required to log in is not challenged', async () => {
  expect(await publishAs('', 'open')).toMatchObject({ code: 0, published: [['open/show', undefined]] });
});

test('an answer holds only under the same key, for the same user, and for a time', async () => {
  const answer = await answered();
  expect(await authenticate(answer)).toBe('ann');
  expect(await refusalOf(answer, { key: 'the key of another cluster' })).toContain('authfailed');
  expect(await refusalOf(answer.replace('=ann', '=bob'), { lookup: () => lookup('ann') })).toContain('authfailed');
  vi.setSystemTime(Date.now() + 31_000);
  expect(await refusalOf(answer)).toContain('authfailed');
});

test('the longest challenge is one that clients keep whole', async () => {
  const longest = { lookup: () => ({ salt: 's'.repeat(32), verifier: '' }) };
  const challenge = await refusalOf(`?authmod=adobe&user=${'u'.repeat(64)}`, longest);
  expect(challenge).toContain('needauth');
  expect(challenge.length).toBeLessThan(256);
});

test('the client tells refused credentials from other rejections', async () => {
  const unknown = await refusalOf('?authmod=adobe&user=bob');
  expect(() => nextAdobeQuery(unknown, { user: 'bob', password: '' })).toThrow('has no user bob');
  expect(() => nextAdobeQuery(unknown.replace('nosuchuser', 'authfailed'), ann)).toThrow('refused the password');
  expect(nextAdobeQuery('the server is full', ann)).toBeUndefined();
});
