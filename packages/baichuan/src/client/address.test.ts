import { inspect } from 'node:util';
import { expect, test } from 'vitest';
import { parseCameraUrl } from './address.ts';

test.each([
  ['baichuan://admin@cam', { host: 'cam', port: 9000, user: 'admin', password: '', stream: 'main', channel: 0 }],
  ['baichuan://a%20b:p%2F@ss@[::1]:9001/sub/', { host: '::1', port: 9001, user: 'a b', password: 'p/@ss' }],
  ['baichuan://admin:x@nvr/extern?channel=15', { stream: 'extern', channel: 15 }],
])('reads %s', (url, address) => {
  expect(parseCameraUrl(url)).toMatchObject(address);
});

test.each([
  ['rtsp://admin:hunter2@cam/main', 'must start with baichuan://'],
  ['baichuan://admin:hunter2/@cam/main', 'is not a valid URL'],
  ['baichuan://admin:12/hunter2@cam/main', 'has no user'],
  ['baichuan://admin:a@b/hunter2@cam/main', 'main, sub or extern'],
  ['baichuan://admin:a@b#hunter2@cam/main', 'takes no query'],
  ['baichuan://admin:hunter2@cam/main?channel=256', 'from 0 to 255'],
  ['baichuan://admin:hunter2@cam:0', 'must have a port'],
  ['baichuan://admin:hunter2%@cam', 'broken % escape'],
])('refuses %s without quoting it', (url, problem) => {
  let error;
  try {
    parseCameraUrl(url);
  } catch (thrown) {
    error = thrown;
  }
  expect(error.message).toContain(problem);
  expect(inspect(error)).not.toContain('hunter2');
});
