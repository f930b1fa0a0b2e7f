import { createHash } from 'node:crypto';
import type { Static, TSchema } from 'typebox';
import { Compile } from 'typebox/compile';

/** Raise this only for a change that an older release would misread. Adding a field does not need it. */
const VERSION = 1;

/** The other side got the request and could not carry it out, or a message could not be read. */
export class RemoteError extends Error {
  override readonly name = 'RemoteError';
}

/** A key is hashed, because it is user input and may hold characters that NATS treats as separators or wildcards. */
export function subjectTokenOf(key: string): string {
  return createHash('sha256').update(key).digest('hex').slice(0, 32);
}

export function encodeMessage(body: unknown): string {
  return JSON.stringify({ version: VERSION, body });
}

export function encodeFailure(error: string): string {
  return JSON.stringify({ version: VERSION, error });
}

/** Makes a reader that checks the version and the known fields, and lets unknown fields through. */
export function messageReader<Schema extends TSchema>(
  name: string,
  schema: Schema,
): (payload: string) => Static<Schema> {
  const validator = Compile(schema as TSchema);
  return (payload) => {
    const { version, body, error } = parse(name, payload);
    if (version !== VERSION) {
      throw new RemoteError(`${name} has version ${Number(version)}; this release speaks ${VERSION}`);
    }
    if (typeof error === 'string') throw new RemoteError(error);
    if (validator.Check(body)) return body as Static<Schema>;
    const [first] = validator.Errors(body);
    throw new RemoteError(`${name} is malformed: ${first?.instancePath || 'its body'} ${first?.message}`);
  };
}

function parse(name: string, payload: string): Record<string, unknown> {
  try {
    return Object(JSON.parse(payload));
  } catch {
    throw new RemoteError(`${name} is not JSON`);
  }
}
