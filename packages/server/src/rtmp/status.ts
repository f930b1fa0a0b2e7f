import { Refusal, type RefusalReason } from '@headwater/hub';
import { LimitError } from '@headwater/media';

type Request = 'connect' | 'publisher' | 'viewer';

/** OBS gives up on these codes; on any other it keeps waiting. */
const CODES: Record<Request, (reason: RefusalReason) => string> = {
  connect: () => 'NetConnection.Connect.Rejected',
  publisher: (reason) => {
    if (reason === 'denied') return 'NetStream.Publish.Denied';
    return reason === 'unavailable' ? 'NetStream.Publish.Rejected' : 'NetStream.Publish.BadName';
  },
  viewer: (reason) => (reason === 'invalid' ? 'NetStream.Play.StreamNotFound' : 'NetStream.Play.Failed'),
};

/** What a client is told about the error that ends its request. Unexpected errors may hold anything, so they stay here. */
export function statusFor(request: Request, error: Error): { code: string; description: string } {
  if (error instanceof Refusal) return { code: error.code ?? CODES[request](error.reason), description: error.message };
  const description = error instanceof LimitError ? error.message : 'the server could not serve the request';
  return { code: CODES[request]('unavailable'), description };
}

/** The other end refused a request, or ended a stream with an error status. */
export class StatusError extends Error {
  override readonly name = 'StatusError';
  /** Such as `NetStream.Publish.BadName`. */
  readonly code: string;
  /** As the other end put it; may be empty. */
  readonly description: string;

  constructor(info: { readonly code?: unknown; readonly description?: unknown }) {
    const code = typeof info.code === 'string' ? info.code : 'unknown status';
    const description = typeof info.description === 'string' ? info.description : '';
    super(description ? `${description} (${code})` : code);
    this.code = code;
    this.description = description;
  }
}
