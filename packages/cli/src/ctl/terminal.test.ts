import { expect, test } from 'vitest';
import { parseAssignments } from './terminal.ts';

test.each([
  ['playDeny=192.0.2.1,192.0.2.2 playAllow=', { playDeny: ['192.0.2.1', '192.0.2.2'], playAllow: [] }],
  ['unset=playAuth,webhooks.onPlay', { unset: ['playAuth', 'webhooks.onPlay'] }],
  ['recording.enabled=false recording.rotateSeconds=060', { recording: { enabled: false, rotateSeconds: 60 } }],
  ['webhooks.secret=0123 webhooks.onPlay=http://a/?b=c', { webhooks: { secret: '0123', onPlay: 'http://a/?b=c' } }],
])('%s', (line, fields) => {
  expect(parseAssignments(line.split(' '))).toEqual(fields);
});

test('a field without a value is a mistake of usage', () => {
  expect(() => parseAssignments(['playAuth'])).toThrow(expect.objectContaining({ exitCode: 2 }));
});
