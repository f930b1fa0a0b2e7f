import type { FastifySchemaCompiler, FastifyTypeProvider } from 'fastify';
import { type Static, type TObject, type TProperties, type TSchema, Type } from 'typebox';
import { Compile } from 'typebox/compile';
import { invalidField, type Problem } from './problem.ts';

/** Gives handlers the types of their schemas. */
export interface SchemaTypes extends FastifyTypeProvider {
  validator: this['schema'] extends TSchema ? Static<this['schema']> : unknown;
  serializer: this['schema'] extends TSchema ? Static<this['schema']> : unknown;
}

/** An object in a request. A misspelt field is refused: silently ignored, `playauth` would leave a stream public. */
export function Strict<Properties extends TProperties>(properties: Properties): TObject<Properties> {
  return Type.Object(properties, { additionalProperties: false });
}

export const compileValidator: FastifySchemaCompiler<TObject> = ({ schema, httpPart = 'body' }) => {
  const validator = Compile(schema);
  return (given) => {
    const value = httpPart === 'querystring' ? withNumbers(schema, given) : (given ?? {});
    return validator.Check(value) ? { value } : { error: problemOf(validator.Errors(value), httpPart) };
  };
};

/** Converts the integer parameters of a query, which arrive as strings. */
function withNumbers(schema: TObject, query: Record<string, unknown>): Record<string, unknown> {
  const convert = ([name, value]: [string, unknown]) => {
    const isNumber = Type.IsInteger(schema.properties[name]) && /^\d+$/.test(String(value));
    return [name, isNumber ? Number(value) : value];
  };
  return Object.fromEntries(Object.entries(query).map(convert));
}

function problemOf(errors: ReturnType<ReturnType<typeof Compile>['Errors']>, httpPart: string): Problem {
  const error = errors.find(({ keyword }) => keyword === 'additionalProperties') ?? errors[0];
  const fieldAt = (...names: (string | undefined)[]) =>
    [...(error?.instancePath.split('/') ?? []), ...names].filter(Boolean).join('.').slice(0, 100) || httpPart;
  switch (error?.keyword) {
    case 'additionalProperties':
      return invalidField(fieldAt(error.params.additionalProperties[0]), 'is not a known field');
    case 'required':
      return invalidField(fieldAt(error.params.requiredProperties[0]), 'is required');
    case 'enum':
      return invalidField(fieldAt(), `must be one of ${error.params.allowedValues.join(', ')}`);
    default:
      return invalidField(fieldAt(), error?.message ?? 'is not valid');
  }
}
