import { expect, test } from 'vitest';
import { parseStreamUrl, parseUrl } from './url.ts';

test.each([
  ['live2', 'abcd-efgh'],
  ['app/instance', 'key'],
  ['s', '1234567:AbC-dEf_g'],
  ['rtmp', 'FB-1-0-Ab_c?s_bl=1&a=Ab/c+d%2F=='],
  ['live-bvc', '?streamname=live_1_2&key=a/b'],
  ['live2?backup=1', 'abcd-efgh'],
  ['live?sign=a/b', 'key?sign=c/d'],
  ['live', 'with#hash and space'],
])('the server address ending in %s and the stream key %s are sent as they are', (app, name) => {
  expect(parseStreamUrl(`rtmp://host/${app}/${name}`)).toMatchObject({ app, name });
});

test("a server address's own last slash is dropped, as OBS drops it", () => {
  expect(parseStreamUrl('rtmp://host/live//key')).toMatchObject({ app: 'live', name: 'key' });
  expect(parseStreamUrl('rtmp://host/live//?key=1')).toMatchObject({ app: 'live', name: '?key=1' });
});

test('a client, which can be given names later, takes a final slash to mean that all is app', () => {
  expect(parseUrl('rtmp://host/live/?token=a')).toMatchObject({ app: 'live?token=a', name: '' });
});
