import { AppPolicy } from '@headwater/cluster';
import { expect, test } from 'vitest';
import { FIELDS, inFormWords, patchOf } from './policy.ts';

const leavesOf = ({ properties }, prefix = '') =>
  Object.entries(properties).flatMap(([name, schema]) =>
    schema.properties ? leavesOf(schema, `${name}.`) : [[prefix + name, schema]],
  );

test('the form has every field of a policy, with all of its values and its limits', () => {
  const inSchema = leavesOf(AppPolicy).map(([name, { enum: values, minimum, maximum, minLength, maxLength }]) => {
    const range = minLength ? [minLength, maxLength] : maximum && [minimum, maximum];
    return [name, { values, range }];
  });
  const inForm = FIELDS.map(({ name, options, range }) => [name, { values: options && Object.keys(options), range }]);
  expect(Object.fromEntries(inForm)).toEqual(Object.fromEntries(inSchema));
});

const stored = { playAuth: 'token', webhooks: { onPlay: 'http://a/?***' }, recording: { enabled: true } };

test.each([
  ['what is as it was is not sent', { playAuth: 'token', 'webhooks.onPlay': 'http://a/?***', tickMs: undefined }, {}],
  ['0 is a value', { tickMs: '0' }, { tickMs: 0 }],
  [
    'an emptied field is unset',
    { playAuth: undefined, 'webhooks.onPlay': undefined },
    { unset: ['playAuth', 'webhooks.onPlay'] },
  ],
  [
    'lists take lines and commas',
    { playAllow: '', playDeny: ' ::1,\n10.0.0.0/8 ' },
    { playAllow: [], playDeny: ['::1', '10.0.0.0/8'] },
  ],
  ['recording stays on', { 'recording.rotateSeconds': '60' }, { recording: { enabled: true, rotateSeconds: 60 } }],
  ['recording goes off', { 'recording.enabled': 'false' }, { recording: { enabled: false } }],
])('%s', (_, edits, patch) => {
  expect(patchOf(stored, edits)).toEqual(patch);
});

test.each([
  ['playDeny.1 must be an IP address', '“b” in “Addresses that may never play” must be an IP address'],
  ['webhooks.onPlay must be a URL', '“Before a play” must be a URL'],
  ['control is not answering', 'control is not answering'],
])('the refusal "%s" is put in the words of the form', (refusal, shown) => {
  expect(inFormWords(refusal, { playDeny: '::1\nb' })).toBe(shown);
});
