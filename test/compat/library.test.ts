import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { currentBuild, releasedBuild } from '../kit/builds.ts';
import { run, runOrThrow } from '../kit/process.ts';
import { ROOT } from '../kit/repository.ts';
import { makeProject } from '../library/package.fixture.ts';
import { lostDeclarations } from './declarations.fixture.ts';
import { expectAllKept } from './facts.fixture.ts';

const released = await releasedBuild();
const read = (build, file) => readFileSync(join(build.folder, file), 'utf8');
const entriesOf = (build) => JSON.parse(read(build, 'package.json')).exports;
const ENTRIES = Object.keys(entriesOf(released)).filter((entry) => entriesOf(released)[entry].types);

/** What Node gives to a program that imports the entry: each name with its kind, and the values of constants. */
async function valuesOf(build, specifier) {
  const program = `
    for (const [name, value] of Object.entries(await import('${specifier}'))) {
      console.log(name, 'is of type', typeof value);
      if (typeof value === 'object') for (const entry of Object.entries(value)) console.log(name, entry.join(' = '));
    }`;
  const lines = await runOrThrow(process.execPath, ['--input-type=module', '--eval', program], { cwd: build.folder });
  return lines.trim().split('\n');
}

describe.each(ENTRIES.map((entry) => [join('headwater', entry), entry]))('%s', (specifier, entry) => {
  test('exports every released value', async () => {
    expectAllKept(await valuesOf(released, specifier), await valuesOf(currentBuild, specifier));
  });

  test('declares every released type and member', () => {
    const fileOf = (build) => join(build.folder, entriesOf(build)[entry].types);
    expect(lostDeclarations(fileOf(released), fileOf(currentBuild))).toEqual([]);
  });
});

test("the released manual's examples pass the type checker with today's declarations", async () => {
  const examples = [...read(released, 'docs/library.md').matchAll(/```js\n(.*?)```/gs)];
  expect(examples).not.toEqual([]);
  const files = Object.fromEntries(examples.map(([, code], index) => [`example${index}.mts`, code]));
  const flags = '--noEmit --strict --noImplicitAny false --module nodenext --target es2023 --lib es2023 --types node';
  const args = [join(ROOT, 'node_modules/typescript/bin/tsc'), ...flags.split(' '), ...Object.keys(files)];
  expect(await run(process.execPath, args, { cwd: makeProject(files) })).toMatchObject({ code: 0, output: '' });
});
