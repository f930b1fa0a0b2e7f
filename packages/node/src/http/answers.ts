import type { ServerResponse } from 'node:http';
import { Refusal } from '@headwater/hub';
import { LimitError } from '@headwater/media';
import { Head, PreparedAnswer } from './prepared-answer.ts';

const STATUSES: Record<Refusal['reason'], number> = { invalid: 400, denied: 403, taken: 409, unavailable: 503 };

const TEXT = {
  'content-type': 'text/plain; charset=utf-8',
  'x-content-type-options': 'nosniff',
  'cache-control': 'no-store',
};

export function answerText(response: ServerResponse, status: number, text: string): void {
  response.writeHead(status, TEXT).end(`${text}\n`);
}

export function textAnswer(status: number, text: string, headers: Record<string, string> = {}): PreparedAnswer {
  return new PreparedAnswer(new Head(status, { ...TEXT, ...headers }), [Buffer.from(`${text}\n`)]);
}

/** What an HTTP client is told of an error. Unexpected ones may hold anything, so they stay here. */
export function httpStatusFor(error: Error): { status: number; text: string } {
  if (error instanceof Refusal) return { status: STATUSES[error.reason], text: error.message };
  return error instanceof LimitError
    ? { status: 503, text: error.message }
    : { status: 500, text: 'the request failed' };
}

export function answerError(response: ServerResponse, error: Error): void {
  const { status, text } = httpStatusFor(error);
  if (response.headersSent) response.destroy();
  else answerText(response, status, text);
}
