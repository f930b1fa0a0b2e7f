import { unescape as percentDecode } from 'node:querystring';
import { Failure, NotFound } from '../dump/failure.ts';
import { applyOptions, type Option, type Options, STREAM_OPTIONS } from '../dump/options.ts';

/** rtmpgw lets a request change its log's level. Here the letters are accepted, and change nothing. */
const IGNORED_LETTERS = ['q', 'V', 'z'];

/** The command line's options, overridden by those of a request such as `/?r=…&v=1`. Other paths have none. */
export function optionsFor(target: string, defaults: Options): Options {
  if (!target.startsWith('/')) throw new NotFound('the path does not start with /');
  const fields = target.startsWith('/?') ? target.slice(2).split('&').filter(Boolean) : [];
  const given = applyOptions(fields.flatMap(readField));
  const options = { ...defaults, ...given, conn: [...(defaults.conn ?? []), ...(given.conn ?? [])] };
  return given.url ? { ...options, url: { ...defaults.url, ...given.url } } : options;
}

function readField(field: string): [Option, string][] {
  const letter = field.charAt(0);
  if (field[1] !== '=') throw new NotFound('each parameter must be one option letter, then = and a value');
  if (IGNORED_LETTERS.includes(letter)) return [];
  const option = STREAM_OPTIONS.find((option) => option.letter === letter);
  if (!option) throw new Failure(`unknown option ${letter}`);
  return [[option, percentDecode(field.slice(2))]];
}
