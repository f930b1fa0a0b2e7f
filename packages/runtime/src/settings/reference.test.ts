import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { settingDescriptions } from './schema.ts';

const PAGE = fileURLToPath(new URL('../../../../docs/settings.md', import.meta.url));
const HEAD = '| Key in a file | Flag and variable | Default | Meaning |\n|---|---|---|---|\n';

function row({ key, flag, variable, default: byDefault, doc }) {
  return `| \`${key}\` | \`${flag}\`<br>\`${variable}\` | ${byDefault === undefined ? '' : `\`${byDefault}\``} | ${doc} |\n`;
}

test('docs/settings.md lists the schema (`npm run docs:settings` rewrites it)', async () => {
  const [before, rest] = readFileSync(PAGE, 'utf8').split(HEAD);
  const after = rest.replace(/^(\|.*\n)*/, '');
  await expect(before + HEAD + settingDescriptions.map(row).join('') + after).toMatchFileSnapshot(PAGE);
});

test('no two settings share a flag', () => {
  expect(new Set(settingDescriptions.map(({ flag }) => flag)).size).toBe(settingDescriptions.length);
});
