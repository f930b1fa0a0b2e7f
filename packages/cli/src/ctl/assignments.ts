import type { Json } from './api-client.ts';
import { CtlError, ExitCode } from './ctl-error.ts';

/** The fields of a policy, written as `name=value` or `group.name=value`. */
export function parseAssignments(assignments: readonly string[]): Json {
  const fields: Json = Object.create(null);
  for (const assignment of assignments) {
    const [, group, name, text = ''] = /^(?:(\w+)\.)?(\w+)=(.*)$/s.exec(assignment) ?? [];
    if (!name) throw new CtlError('write each field as name=value, such as playAuth=token', ExitCode.usage);
    const value = parseValue(name, text);
    if (group) fields[group] = { ...Object(fields[group]), [name]: value };
    else fields[name] = value;
  }
  return fields;
}

function parseValue(name: string, text: string): unknown {
  if (/(Allow|Deny)$/.test(name)) return text.split(',').filter(Boolean);
  // A secret is text even if it has only digits.
  if (name === 'secret') return text;
  if (text === 'true' || text === 'false') return text === 'true';
  return /^\d+$/.test(text) ? Number(text) : text;
}
