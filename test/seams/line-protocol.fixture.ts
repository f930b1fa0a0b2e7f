/** A whole protocol: one line, `publish PATH?QUERY` or `play PATH?QUERY`, the answer `ok` or `no: WHY`, and then FLV. */
import { once } from 'node:events';
import { createServer, type Socket } from 'node:net';
import { type SessionRequest, toError } from '@headwater/hub';
import { encodeFlvHeader, encodeFlvTags, FlvReader } from '@headwater/media';
import type { Protocol, ProtocolHost } from '@headwater/node';

const FORMAT = { key: 'line', encode: encodeFlvTags };

export const lineProtocol: Protocol = {
  name: 'line',
  async start(node) {
    const server = createServer((socket) => {
      socket.on('error', () => socket.destroy());
      serve(node, socket).catch((error) => socket.end(`no: ${error.message}\n`));
    });
    return { line: `line://${node.host}:${await node.listen(server, 0)}/{rawPath}` };
  },
};

async function serve(node: ProtocolHost, socket: Socket): Promise<void> {
  socket.once('close', node.reserveConnection());
  const [line] = await once(socket, 'data');
  const [, verb, path, query] = /^(publish|play) ([^?\n]*)\??(.*)\n$/.exec(String(line)) ?? [];
  if (!verb) throw new Error('say publish or play');
  const request = { path, query: new URLSearchParams(query), address: socket.remoteAddress, protocol: 'line' };
  const session = await (verb === 'publish' ? publish(node, request, socket) : play(node, request, socket));
  session.onClose(() => socket.destroy());
}

async function publish(node: ProtocolHost, request: SessionRequest, socket: Socket) {
  const publisher = await node.admitPublisher(request, { created: (each) => socket.once('close', () => each.drop()) });
  const reader = new FlvReader();
  publisher.setInput(socket);
  socket.write('ok\n');
  socket.on('data', (bytes) => {
    try {
      for (const tag of reader.push(bytes)) publisher.send(tag);
    } catch (error) {
      publisher.close(toError(error));
    }
  });
  return publisher;
}

async function play(node: ProtocolHost, request: SessionRequest, socket: Socket) {
  const viewer = await node.admitViewer(request, { created: (each) => socket.once('close', () => each.close()) });
  socket.write(Buffer.concat([Buffer.from('ok\n'), encodeFlvHeader({ audio: true, video: true })]));
  const output = {
    get backlogBytes() {
      return socket.writableLength;
    },
    write: (bytes: Buffer) => socket.write(bytes),
  };
  viewer.read(output, { from: 'gop', whenBehind: 'shed', format: FORMAT });
  return viewer;
}
