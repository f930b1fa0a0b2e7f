import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { currentBuild, releasedBuild } from '../kit/builds.ts';
import { temporaryFolder } from '../kit/folders.ts';
import { freePort, isListening } from '../kit/ports.ts';
import { run, startProcess } from '../kit/process.ts';
import { waitFor } from '../kit/wait.ts';
import { expectAllKept } from './facts.fixture.ts';

const released = await releasedBuild();

/** The rows of a list in a help text, each joined with its wrapped lines and split into a term and its description. */
function rowsOf(text) {
  const rows = text.replace(/\n {8,}/g, ' ').match(/^ {2,6}\S.*/gm) ?? [];
  return rows.map((row) => row.trim().split(/ {2,}/));
}

function flagFacts(command, help) {
  return rowsOf(help).flatMap(([term, description = '']) => {
    const [, flags, argument] = /^((?:-\w, )?--[\w-]+)(.*)/.exec(term) ?? [];
    if (!flags) return [];
    const takes = argument ? (argument.startsWith(' [') ? 'an optional value' : 'a value') : 'no value';
    const byDefault = /(?:Default:|[(;] ?default\b|^default\b):? ?(.+?)(?:\.(?: |$)|\)|$)/.exec(description)?.[1];
    return flags
      .split(', ')
      .flatMap((flag) => [
        `${command} ${flag} takes ${takes}`,
        ...(byDefault ? [`${command} ${flag} defaults to ${byDefault}`] : []),
      ]);
  });
}

/** The flags and defaults of a command and of all below it, as `--help` gives them. */
async function commandFacts(build, words = []) {
  const { output: help } = await run(process.execPath, [build.command, ...words, '--help']);
  const command = ['headwater', ...words].join(' ');
  const facts = flagFacts(command, help);
  for (const [term] of rowsOf(/^Commands:\n(.*?)(\n\n|$(?!\n))/ms.exec(help)?.[1] ?? '')) {
    const [name] = term.split(/[ |]/);
    if (name === 'help') continue;
    const required = term.match(/<.+?>/g)?.length ?? 0;
    facts.push(`${command} ${name} needs ${required} arguments`);
    // One with arguments and no options has nothing more to tell, and each start of the program takes time.
    if (required === 0 || term.includes('[options]')) facts.push(...(await commandFacts(build, [...words, name])));
  }
  return facts;
}

test('every released command and flag is there, with its default', async () => {
  const [before, now] = await Promise.all([commandFacts(released), commandFacts(currentBuild)]);
  expectAllKept(before, now);
});

/** A settings file that names every key and gives it no value. A dot in a key is a level. */
function emptySettings(keys) {
  const file = {};
  for (const key of keys) {
    const levels = key.split('.');
    let parent = file;
    for (const level of levels.slice(0, -1)) {
      parent[level] ??= {};
      parent = parent[level];
    }
    parent[levels.at(-1)] = null;
  }
  return file;
}

test('every released setting is still known by its key in a file and by its variable', async () => {
  const manual = readFileSync(join(released.folder, 'docs/settings.md'), 'utf8');
  const settings = [...manual.matchAll(/^\| `([\w.]+)` \| .*?`(HEADWATER_\w+)`/gm)];
  expect(settings).not.toEqual([]);

  // An empty value counts as not given, but an unknown name stops the start.
  const folder = temporaryFolder();
  const file = join(folder, 'settings.json');
  writeFileSync(file, JSON.stringify(emptySettings(settings.map(([, key]) => key))));
  const env = Object.fromEntries(settings.map(([, , variable]) => [variable, '']));
  const opsPort = await freePort();
  const flags = `--config ${file} --rtmp-port 0 --http-port 0 --api-port 0 --ops-port ${opsPort}`.split(' ');
  const serve = startProcess(process.execPath, [currentBuild.command, 'serve', ...flags], { env, cwd: folder });
  await waitFor('serve to start or end', async () => !serve.isRunning() || (await isListening(opsPort)));
  expect(serve.isRunning(), serve.output()).toBe(true);
});
