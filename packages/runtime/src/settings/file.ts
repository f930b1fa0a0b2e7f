import { readFileSync } from 'node:fs';
import { type Document, isAlias, isMap, isNode, isScalar, isSeq, LineCounter, parseDocument } from 'yaml';
import { StartError } from '../start-error.ts';
import type { Written } from './formats.ts';

export interface FileEntry {
  /** Nested names, joined by dots. */
  readonly key: string;
  /** Empty where the file gives none. */
  readonly value: Written;
  readonly line: number;
}

/** Deeper than any setting. The limit also stops a YAML alias that contains itself. */
const MAX_DEPTH = 4;

const READ_FAILURES: Record<string, string> = {
  ENOENT: 'it does not exist',
  EACCES: 'permission is denied',
  EISDIR: 'it is a folder',
};

/** Hints for common copy-and-paste mistakes, which the parser's own errors do not explain. */
const PASTE_MISTAKES: readonly [RegExp, string][] = [
  [/\u00a0/, 'the line holds a no-break space; use a plain one'],
  [/^\s*```/, 'remove the Markdown fence'],
  [/^\s*\/[/*]/, 'a comment starts with #'],
];

/** Reads YAML, and so JSON. Values stay as they were written, so that a node named 007 does not become 7. */
export function readSettingsFile(path: string): FileEntry[] {
  const lineCounter = new LineCounter();
  const text = readText(path);
  const document = parseDocument(text, { lineCounter });
  const lineAt = (offset = 0) => lineCounter.linePos(offset).line;
  const lineOf = (node: unknown) => lineAt(isNode(node) ? node.range?.[0] : 0);
  const mistake = (line: number, cause: string) => new StartError(`${path}, line ${line}: ${cause}`);

  const [problem] = [...document.errors, ...document.warnings];
  // The parser's own message quotes the file, which may hold secrets.
  if (problem) {
    const line = lineAt(problem.pos[0]);
    const hint = PASTE_MISTAKES.find(([pattern]) => pattern.test(text.split('\n')[line - 1] ?? ''))?.[1];
    throw mistake(line, `not valid YAML or JSON (${hint ?? problem.code.toLowerCase().replaceAll('_', ' ')})`);
  }

  function textOf(node: unknown): string {
    const target = resolve(node, document);
    if (node === null) return '';
    if (isScalar(target)) return target.value === null ? '' : (target.source ?? '');
    throw mistake(lineOf(node), 'expected a plain value; put it in quotes if it starts with *, [ or {');
  }

  function entriesOf(group: unknown, parents: readonly string[]): FileEntry[] {
    if (!isMap(group)) throw mistake(lineOf(group), 'expected settings written as "name: value"');
    if (parents.length > MAX_DEPTH) throw mistake(lineOf(group), 'nested more deeply than any setting');
    return group.items.flatMap((pair) => {
      const names = [...parents, textOf(pair.key)];
      const target = resolve(pair.value, document);
      if (isMap(target)) return entriesOf(target, names);
      const value = isSeq(target) ? target.items.map(textOf) : textOf(pair.value);
      return { key: names.join('.'), value, line: lineOf(pair.key) };
    });
  }

  const { contents } = document;
  return contents === null || (isScalar(contents) && contents.value === null) ? [] : entriesOf(contents, []);
}

function resolve(node: unknown, document: Document): unknown {
  return isAlias(node) ? node.resolve(document) : node;
}

export function readText(path: string): string {
  const bytes = readBytes(path);
  try {
    return new TextDecoder(encodingOf(bytes), { fatal: true }).decode(bytes).replace(/\r\n?/g, '\n');
  } catch (cause) {
    throw new StartError(`${path} is neither UTF-8 nor UTF-16 text; save it as UTF-8`, { cause });
  }
}

function readBytes(path: string): Buffer {
  try {
    return readFileSync(path);
  } catch (cause) {
    const { code = '', message } = cause as NodeJS.ErrnoException;
    throw new StartError(`cannot read the settings file ${path}: ${READ_FAILURES[code] ?? message}`, { cause });
  }
}

/** Windows PowerShell writes UTF-16. It shows in a byte-order mark, or in the zero half of an ASCII first character. */
function encodingOf([first, second]: Buffer): string {
  if ((first === 0xff && second === 0xfe) || second === 0) return 'utf-16le';
  if ((first === 0xfe && second === 0xff) || first === 0) return 'utf-16be';
  return 'utf-8';
}
