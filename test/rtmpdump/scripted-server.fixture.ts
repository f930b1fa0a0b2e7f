import { createServer } from 'node:net';
import { ecmaArray, encodeAmf0 } from '@headwater/media';
import {
  answerClientGreeting,
  ChunkReader,
  decodeCommand,
  decodeControl,
  encodeCommand,
  encodeControl,
  encodeMessage,
  HandshakeReader,
  MessageType,
} from '@headwater/rtmp';
import { listen } from '../kit/listen.ts';

export const metadata = (properties) => ({
  kind: 'data',
  timestampMs: 0,
  data: encodeAmf0('onMetaData', ecmaArray(properties)),
});

/** Four seconds in which every frame differs, with a keyframe each second. */
export function recording({ durationSeconds = 4, frameBytes = 200, enhanced = false } = {}) {
  const tag = (kind, timestampMs, head) => ({
    kind,
    timestampMs,
    data: Buffer.concat([Buffer.from(head, 'hex'), Buffer.alloc(frameBytes, `${kind} ${timestampMs}`)]),
  });
  const [config, key, inter] = enhanced ? ['9068766331', '9368766331', 'a368766331'] : ['1700', '1701', '2701'];
  const tags = [metadata({ duration: durationSeconds }), tag('video', 0, config), tag('audio', 0, 'af00')];
  for (let ms = 0; ms <= 4000; ms += 40) {
    tags.push(tag('video', ms, ms % 1000 === 0 && ms < 4000 ? key : inter), tag('audio', ms + 10, 'af01'));
  }
  return tags;
}

/** What a server sends after a seek to a keyframe: the headers, then the rest. Adobe's servers count from the seek. */
export function seek(tags, startMs, { absolute = false } = {}) {
  const rest = tags.slice(3).filter(({ timestampMs }) => timestampMs >= startMs);
  return [
    ...tags.slice(0, 3),
    ...rest.map((tag) => ({ ...tag, timestampMs: tag.timestampMs - (absolute ? 0 : startMs) })),
  ];
}

/** Plays `tags`, from wherever the client asks, and ends. */
export const plays = (tags, options) => ({
  play(client, [, , startMs]) {
    client.start(seek(tags, Math.max(0, startMs), options));
    client.status('NetStream.Play.Stop');
  },
});

/**
 * An RTMP server that answers each command with the function of its name in `script`, and notes in `heard` what
 * clients say. User control events go by the name `control N`.
 */
export async function startScriptedServer(script) {
  const heard = [];
  const steps = {
    connect: (client) => client.result({}, { code: 'NetConnection.Connect.Success' }),
    createStream: (client) => client.result(null, 1),
    ...script,
  };
  const port = await listen(createServer({ noDelay: true }, (socket) => converse(socket, steps, heard)));
  return { port, heard, url: `rtmp://127.0.0.1:${port}` };
}

function converse(socket, steps, heard) {
  let transactionId = 0;
  const send = (message) => socket.write(encodeMessage(message, 128));
  const client = {
    socket,
    s1: undefined,
    call: (name, ...args) => send(encodeCommand({ name, transactionId, streamId: 0, args })),
    result: (...args) => client.call('_result', ...args),
    status: (code) => send(encodeCommand({ name: 'onStatus', transactionId: 0, streamId: 1, args: [null, { code }] })),
    control: (type, data = Buffer.of(0, 0, 0, 1)) => send(encodeControl({ kind: 'userControl', type, data })),
    media(tags) {
      for (const { kind, timestampMs, data } of tags) {
        send({ type: MessageType[kind], streamId: 1, timestampMs, body: data });
      }
    },
    start(tags) {
      client.status('NetStream.Play.Start');
      client.media(tags);
    },
  };
  const reader = new ChunkReader((message) => {
    const control = decodeControl(message);
    if (message.type === MessageType.command) {
      const command = decodeCommand(message);
      transactionId = command.transactionId;
      // As text, so that the order of properties counts.
      heard.push(`${command.name} ${transactionId} ${JSON.stringify(command.args)}`);
      steps[command.name]?.(client, command.args);
    } else if (control?.kind === 'userControl') {
      if (control.type === 3) heard.push(`buffer ${control.data.readUInt32BE(0)} ${control.data.readUInt32BE(4)}`);
      steps[`control ${control.type}`]?.(client, control.data);
    }
  });
  const handshake = new HandshakeReader((c1) => {
    const answer = answerClientGreeting(c1);
    client.s1 = answer.subarray(1, 1537);
    socket.write(answer);
  });
  let shaken = false;
  socket.on('error', () => {});
  socket.on('data', (bytes) => {
    const chunks = shaken ? bytes : handshake.read(bytes);
    shaken = chunks !== undefined;
    if (chunks) reader.read(chunks);
  });
}
