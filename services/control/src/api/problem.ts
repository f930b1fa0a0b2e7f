import { STATUS_CODES } from 'node:http';
import { hideSecrets } from '@headwater/cluster';
import type { FastifyError, FastifyReply } from 'fastify';
import { Type } from 'typebox';
import { Unavailable } from '../unavailable.ts';

export const ProblemDocument = Type.Object(
  {
    type: Type.String(),
    title: Type.String(),
    status: Type.Integer(),
    detail: Type.String(),
    field: Type.Optional(Type.String({ description: 'The field or parameter that is wrong.' })),
  },
  { description: 'An RFC 9457 problem document.' },
);

/** An error that is sent to the client as a problem document. */
export class Problem extends Error {
  override readonly name = 'Problem';
  readonly status: number;
  readonly field: string | undefined;

  constructor(status: number, detail: string, field?: string) {
    super(detail);
    this.status = status;
    this.field = field;
  }
}

/** `complaint` completes a sentence that starts with the field's name. */
export function invalidField(field: string, complaint: string): Problem {
  return new Problem(400, `${field} ${complaint}`, field);
}

/** The problem to send for an error. Undefined for an unexpected error, which is logged and answered with 500. */
export function problemFor(error: unknown, bodyLimitBytes: number): Problem | undefined {
  if (error instanceof Problem) return error;
  if (error instanceof Unavailable) return new Problem(503, error.message);
  const { statusCode = 500, code, message } = error as FastifyError;
  if (statusCode === 413) {
    return new Problem(413, `body is over the ${bodyLimitBytes}-byte limit (limits.apiBodyBytes)`, 'body');
  }
  if (statusCode === 415) return new Problem(415, 'content-type must be application/json', 'content-type');
  if (code === 'FST_ERR_BAD_URL') return invalidField('path', 'is not valid percent-encoded UTF-8');
  if (code?.startsWith('FST_ERR_CTP')) return invalidField('body', 'is not valid JSON');
  return statusCode < 500 ? new Problem(statusCode, message) : undefined;
}

export function sendProblem(reply: FastifyReply, { status, message, field }: Problem): FastifyReply {
  if (status === 401) reply.header('www-authenticate', 'Bearer');
  if (status === 503) reply.header('retry-after', '1');
  const problem = { type: 'about:blank', title: STATUS_CODES[status], status, detail: message, field };
  return reply
    .code(status)
    .type('application/problem+json')
    .send(hideSecrets(JSON.stringify(problem)));
}
