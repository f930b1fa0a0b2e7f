import type { AddressInfo } from 'node:net';
import { FrameStream, type Publisher as HubPublisher, onAbort, Refusal } from '@headwater/hub';
import { createServer, type ListenOptions, type ServerOptions } from './server.ts';

export interface ReceiveOptions extends ServerOptions, ListenOptions {}

/**
 * The simplest server: listens, and gives the frames of the first publisher whose path matches `pattern`, as in
 * `server.route`. It closes when that publisher leaves, or when the frames are destroyed.
 */
export async function receive(
  pattern: string,
  options: ReceiveOptions = {},
): Promise<FrameStream & { readonly address: AddressInfo }> {
  const server = createServer(options);
  const frames = new FrameStream();
  let isTaken = false;
  frames.once('close', () => void server.close());
  frames.once(
    'close',
    onAbort(options.signal, () => isTaken || frames.finish()),
  );
  try {
    server.route(pattern, (publisher) => {
      if (isTaken) throw new Refusal('this server takes one stream, and has it', { reason: 'taken' });
      isTaken = true;
      (publisher as HubPublisher).tap(frames);
      publisher.onClose(() => void server.close());
    });
    return Object.assign(frames, { address: await server.listen(options) });
  } catch (error) {
    await server.close();
    throw error;
  }
}
