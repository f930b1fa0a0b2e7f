import { expect, onTestFinished, test, vi } from 'vitest';
import { createLogger, redactUrl } from './index.ts';

function logged(logFormat, write) {
  const spy = vi.spyOn(process.stderr, 'write').mockImplementation(() => true);
  onTestFinished(() => spy.mockRestore());
  write(createLogger({ logLevel: 'info', logFormat }, { node: 'edge-1' }));
  return spy.mock.calls.map(([text]) => text).join('');
}

const FORGERY = 'a\r\nINFO: forged \u001b[2J\u009b\u2028';

test.each(['json', 'pretty'])('a %s record is one line, whatever it holds', (format) => {
  const text = logged(format, (log) => log.warn({ path: FORGERY, [FORGERY]: 1, err: new Error(FORGERY) }, FORGERY));
  expect(text).toMatch(/^[ -~]*edge-1[ -~]*\n$/);
});

test('JSON keeps values as they were, and leaves out lower levels', () => {
  const text = logged('json', (log) => {
    log.debug('hidden');
    log.info({ path: FORGERY }, 'shown');
  });
  expect(JSON.parse(text)).toMatchObject({ level: 'info', node: 'edge-1', path: FORGERY, msg: 'shown' });
});

test('an error is logged with its cause but not its attachments', () => {
  const err = Object.assign(new Error('refused', { cause: new Error('WRONGPASS') }), { command: ['auth', 'hunter2'] });
  const text = logged('json', (log) => log.error({ err }));
  expect(text).toContain('refused: WRONGPASS');
  expect(text).not.toContain('hunter2');
});

test.each([
  ['rtmp://host/live/show', 'rtmp://host/live/show'],
  ['rtmp://host/live/show?key=secret', 'rtmp://host/live/show?***'],
  ['redis://:p@s/s@host:6379/0', 'redis://***@host:6379/0'],
  ['nats://token@a, nats://u:p@b', 'nats://***@a,nats://***@b'],
  ['user:secret@host', '***@host'],
  ['rtmp://host/live?key=a@b', 'rtmp://***'],
])('redactUrl(%s)', (url, redacted) => {
  expect(redactUrl(url)).toBe(redacted);
});
