import { expect, test } from 'vitest';
import { splitUrl } from '../dump/url.ts';
import { AllowList } from './allow-list.ts';

const forbidden = (commandLine, isLoopback, host) =>
  new AllowList(commandLine, { isLoopback }).findForbidden({ target: { host, port: 1935 } }, {});

test('a public listener allows only the hosts of its command line', () => {
  const commandLine = { url: splitUrl('rtmp://Media.test/live/show') };
  expect(forbidden(commandLine, false, 'media.test')).toBeUndefined();
  expect(forbidden(commandLine, false, 'media.test.other.test')).toBe('media.test.other.test:1935');
  expect(forbidden({}, false, 'media.test')).toBe('media.test:1935');
});

test('a loopback listener allows any host until --allow is given', () => {
  expect(forbidden({}, true, 'other.test')).toBeUndefined();
  expect(forbidden({ allow: ['media.test'] }, true, 'other.test')).toBe('other.test:1935');
});
