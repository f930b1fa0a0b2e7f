import type { Duplex } from 'node:stream';
import { Refusal, type Viewer } from '@headwater/hub';
import { hangUp } from '@headwater/server';
import { type WebSocket, WebSocketServer } from 'ws';
import { httpStatusFor } from '../../http/answers.ts';
import type { HttpRequest, HttpRoutes } from '../../http/http-port.ts';
import type { FlvSender } from './sender.ts';

/** A viewer has nothing to say, but some players send keepalives. */
const MAX_MESSAGE_BYTES = 1024;
/** Past this backlog pings go unanswered, so that a client that pings and never reads cannot fill our memory. */
const MAX_BACKLOG_FOR_PONG_BYTES = 1024 * 1024;
const MAX_REASON_BYTES = 123;
const CloseCode = { ended: 1000, goingAway: 1001, policy: 1008 } as const;
const TEXT = { 'Content-Type': 'text/plain; charset=utf-8' };

/** `ws` shakes hands and reads. Messages go straight to the socket, in bytes that all viewers share. */
export function upgradeToFlv(
  port: HttpRoutes,
  sender: FlvSender,
  { raw, path, query, address }: HttpRequest,
  socket: Duplex,
  head: Buffer,
): void {
  let viewer: Viewer;
  const admit = async (): Promise<Viewer | Error> => {
    // Browsers do not apply CORS to WebSockets, so the server has to.
    const { origin } = raw.headers;
    if (origin !== undefined && !port.allowsOrigin(origin)) {
      return new Refusal('pages from this origin may not play (corsOrigins)');
    }
    return sender.admit({ path, query, address, protocol: 'ws-flv' }, socket);
  };
  const handshake = new WebSocketServer({
    noServer: true,
    clientTracking: false,
    autoPong: false,
    maxPayload: MAX_MESSAGE_BYTES,
    verifyClient: (_, answer) =>
      void admit().then((outcome) => {
        if (outcome instanceof Error) {
          const { status, text } = httpStatusFor(outcome);
          return answer(false, status, `${text}\n`, TEXT);
        }
        viewer = outcome;
        answer(true);
      }),
  });
  handshake.handleUpgrade(raw, socket, head, (webSocket) => {
    webSocket.on('error', (error) => viewer.close(error));
    webSocket.on('ping', (data) => socket.writableLength < MAX_BACKLOG_FOR_PONG_BYTES && webSocket.pong(data));
    sender.send(viewer, socket, 'websocket');
    viewer.onClose((error) => {
      sayGoodbye(webSocket, error);
      hangUp(socket);
    });
  });
}

function sayGoodbye(webSocket: WebSocket, error: Error | undefined): void {
  const isLeaving = error instanceof Refusal && error.reason === 'unavailable';
  const code = error ? (isLeaving ? CloseCode.goingAway : CloseCode.policy) : CloseCode.ended;
  const text = error ? httpStatusFor(error).text : 'the stream has ended';
  webSocket.close(code, text.replace(/[^ -~]/g, '?').slice(0, MAX_REASON_BYTES));
}
