import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { connect } from 'node:http2';
import { text } from 'node:stream/consumers';
import { FlvReader } from '@headwater/media';
import { defer } from '../kit/cleanup.ts';
import { freePort } from '../kit/ports.ts';
import { waitFor } from '../kit/wait.ts';

export const httpsVariables = async ({ certFile, keyFile }) => ({
  TLS_CERT_FILE: certFile,
  TLS_KEY_FILE: keyFile,
  HTTPS_PORT: await freePort(),
});
export const httpsUrl = (member, path = '') => `https://127.0.0.1:${member.variables.HTTPS_PORT}/${path}`;

/** One HTTP/2 connection. */
export async function openHttp2(port, { caFile }, options = {}) {
  const session = connect(`https://127.0.0.1:${port}`, { ca: readFileSync(caFile), ...options });
  defer(() => session.destroy());
  const goAways = [];
  session.on('goaway', (code) => goAways.push(code));
  await new Promise((resolve, reject) => {
    session
      .on('remoteSettings', resolve)
      .on('error', reject)
      .on('close', () => reject(new Error('closed')));
  });

  const request = (path, headers = {}, options = undefined) =>
    session.request({ ':path': path, ...headers }, options).on('error', () => undefined);

  async function ask(path, headers = {}, body = undefined) {
    const stream = request(path, headers);
    if (body) stream.end(body);
    const [answer] = await once(stream, 'response');
    return { status: answer[':status'], headers: answer, text: await text(stream) };
  }

  async function playFlv(path) {
    const stream = request(path);
    const [answer] = await once(stream, 'response');
    if (answer[':status'] !== 200) throw new Error(`${answer[':status']} ${await text(stream)}`);
    const reader = new FlvReader();
    const pictures = [];
    stream.on('data', (bytes) => {
      pictures.push(...reader.push(bytes).filter(({ kind, data }) => kind === 'video' && data[1] === 1));
    });
    return {
      stream,
      numbers: () => pictures.map(({ data }) => Number(data.toString('latin1', 16, 64).split(' ')[1])),
      waitForPictures: (count) => waitFor(`${count} pictures of ${path}`, () => pictures.length >= count, 30_000),
      ended: () => waitFor(`the end of ${path}`, () => stream.closed && (stream.rstCode ? 'cut off' : 'complete')),
    };
  }

  return { session, goAways, request, ask, playFlv, closed: () => waitFor('the close', () => session.destroyed) };
}
