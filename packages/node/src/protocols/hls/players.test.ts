import { expect, test } from 'vitest';
import { clientOf } from '../../http/exchange.ts';
import { canStart, playerOf, StartPacer } from './players.ts';

const BROWSER = { 'user-agent': 'Mozilla/5.0 Chrome/140' };

test.each([
  ['script', { ...BROWSER, 'sec-fetch-dest': 'empty' }],
  ['script', { ...BROWSER, origin: 'http://example.com' }],
  ['browser', { ...BROWSER, 'sec-fetch-dest': 'video', origin: 'https://example.com' }],
  ['browser', { ...BROWSER, origin: 'http://example.com', range: 'bytes=0-' }],
  ['browser', BROWSER],
  ['other', { 'user-agent': 'Lavf/59', origin: 'http://example.com' }],
  ['other', {}],
])('a %s sends %o', (player, headers) => {
  expect(playerOf(clientOf(headers, '192.0.2.1'))).toBe(player);
});

test.each([
  ['script', {}, undefined, 1],
  ['script', {}, {}, 2],
  ['browser', { isBehindSlowLink: true }, undefined, 3],
  ['other', {}, undefined, 3],
  ['other', { isBehindSlowLink: true }, undefined, 2],
  ['other', { isLive: false }, undefined, 1],
])('a %s of a stream with %o and the shift %o starts on %d segments', (player, state, shift, needed) => {
  const starts = (segments) => canStart(player, { isLive: true, ...state, muxer: { start: { segments, shift } } });
  expect([1, 2, 3].find(starts)).toBe(needed);
});

test('only the second segment of a viewer that was added is held back', () => {
  const [pacer, viewer] = [new StartPacer(), {}];
  pacer.add(viewer);
  const held = ['init.mp4', '1.m4s', '1.m4s', '2.m4s'].map((name) => pacer.hold(viewer, name) !== undefined);
  expect(held).toEqual([false, false, false, true]);
  expect(['1.m4s', '2.m4s'].map((name) => pacer.hold({}, name))).toEqual([undefined, undefined]);
});
