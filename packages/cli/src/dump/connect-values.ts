import type { AmfObject, AmfValue } from '@headwater/media';
import { Failure } from './failure.ts';

const MAX_DEPTH = 32;

/** The AMF values that a series of `-C` options describes. Objects still open after the last option are closed. */
export function parseConnectValues(items: readonly string[]): AmfValue[] {
  const values: AmfValue[] = [];
  const open: AmfObject[] = [];
  for (const [index, item] of items.entries()) {
    // The error gives the option's number and not its text, which may be a password.
    const bad = (reason: string) => new Failure(`-C number ${index + 1} ${reason}`);
    const { name, type, text } = splitItem(item);
    if (!type) throw bad('is not B:, N:, S:, O: or Z: and a value, or NB:, NN:, NS: or NO: and name:value');
    if (type === 'O' && !isTrue(text)) {
      open.pop();
      continue;
    }
    const parent = open.at(-1);
    if (!parent && name !== undefined) throw bad('has a name, but is not inside an object');
    if (parent && name === undefined) throw bad('is inside an object, so it needs a name');
    const object: AmfObject | undefined = type === 'O' ? Object.create(null) : undefined;
    const value = object ?? scalar(type, text);
    if (parent) parent[name ?? ''] = value;
    else values.push(value);
    if (object && open.push(object) > MAX_DEPTH) throw bad(`nests objects over ${MAX_DEPTH} deep`);
  }
  return values;
}

function splitItem(item: string): { name?: string; type?: string; text: string } {
  const match =
    /^(?<type>[BNSOZ]):(?<text>.*)$/s.exec(item) ?? /^N(?<type>[BNSO]):(?<name>[^:]*):(?<text>.*)$/s.exec(item);
  return { text: '', ...match?.groups };
}

function scalar(type: string, text: string): AmfValue {
  if (type === 'B') return isTrue(text);
  if (type === 'N') return Number(text) || Number.parseFloat(text) || 0;
  return type === 'S' ? text : null;
}

function isTrue(text: string): boolean {
  return Boolean(Number.parseInt(text, 10));
}
