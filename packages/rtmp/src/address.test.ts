import { expect, test } from 'vitest';
import { splitStreamAddress } from './index.ts';

test.each([
  ['the usual form', 'live', 'show?key=k', 'live/show', { key: 'k' }],
  ['OBS with the whole URL in Server', 'live/show?key=k', '', 'live/show', { key: 'k' }],
  ['multitrack OBS', 'live/show?a=1', '?key=k', 'live/show', { a: '1', key: 'k' }],
  ['OBS with a bare host', '', 'show?user=u', 'show', { user: 'u' }],
  ['older RootEncoder', 'show?', 'user=u', 'show', { user: 'u' }],
  ['a query on the app', 'live?key=k', 'show', 'live/show', { key: 'k' }],
  ['stray slashes', '/live/', '//show/', 'live/show', {}],
  ['FFmpeg with slashes in a key', 'live/show?key=a', 'b/c+d==', 'live/show', { key: 'a/b/c+d==' }],
  ['Adobe authentication', 'live/hall?authmod=adobe', 'show', 'live/hall/show', { authmod: 'adobe' }],
  ['escapes', 'live', 'a%20b?key=%2F', 'live/a%20b', { key: '/' }],
])('%s', (_, app, name, path, query) => {
  const address = splitStreamAddress(app, name);
  expect([address.path, Object.fromEntries(address.query)]).toEqual([path, query]);
});
