import { LimitError } from '@headwater/media';
import { Refusal, type RefusalReason } from '../refusal.ts';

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
