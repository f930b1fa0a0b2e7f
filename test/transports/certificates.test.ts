import { X509Certificate } from 'node:crypto';
import { once } from 'node:events';
import { copyFileSync, readFileSync, renameSync, symlinkSync } from 'node:fs';
import { createServer } from 'node:net';
import { dirname, join } from 'node:path';
import { CertificateSource, dial, RtmpsAcceptor } from '@headwater/server';
import { expect, test } from 'vitest';
import { makeCertificates } from '../kit/certificates.ts';
import { defer } from '../kit/cleanup.ts';
import { temporaryFolder } from '../kit/folders.ts';
import { listen } from '../kit/listen.ts';
import { runOrThrow } from '../kit/process.ts';
import { peerOf } from './server.fixture.ts';

const serialOf = ({ certFile }) => new X509Certificate(readFileSync(certFile)).serialNumber;
const filesIn = (folder) => ({ certFile: join(folder, 'cert.pem'), keyFile: join(folder, 'key.pem') });

async function serve(files) {
  const certificates = await CertificateSource.open(files, { pollMs: 20 });
  defer(() => certificates.close());
  const rtmps = new RtmpsAcceptor({ accept: (socket) => socket.pipe(socket) }, { certificates });
  const port = await listen(createServer((socket) => rtmps.accept(socket, peerOf(socket))));
  const connect = async (tls, host = '127.0.0.1') => {
    const { socket } = await dial({ scheme: 'rtmps', host, port }, { tls });
    defer(() => socket.destroy());
    return socket;
  };
  const serial = async (host) => (await connect({ rejectUnauthorized: false }, host)).getPeerCertificate().serialNumber;
  return { certificates, connect, serial };
}

test('a client verifies the certificate and its name unless told not to', async () => {
  const files = await makeCertificates();
  const { connect } = await serve([files]);
  const ca = readFileSync(files.caFile);
  await expect(connect()).rejects.toThrow(/^cannot connect to rtmps:\/\/127.0.0.1:\d+: .*certificate.*$/);
  await expect(connect({ ca, servername: 'other.test' })).rejects.toThrow('does not match');
  const socket = await connect({ ca });
  expect([socket.authorized, socket.getProtocol()]).toEqual([true, 'TLSv1.3']);
});

test('a swapped link brings the new certificate, and a bad one leaves the old', async () => {
  const [first, second, broken] = await Promise.all([makeCertificates(), makeCertificates(), makeCertificates()]);
  copyFileSync(first.keyFile, broken.keyFile);
  const link = join(temporaryFolder(), 'data');
  const pointAt = ({ certFile }) => {
    symlinkSync(dirname(certFile), `${link}.new`);
    renameSync(`${link}.new`, link);
  };
  pointAt(first);
  const { certificates, connect, serial } = await serve([filesIn(link)]);
  const early = await connect({ ca: readFileSync(first.caFile) });

  pointAt(second);
  await once(certificates, 'reload');
  expect([await serial(), await serial('localhost')]).toEqual([serialOf(second), serialOf(second)]);

  pointAt(broken);
  expect((await once(certificates, 'reloadError'))[0].message).toContain('the key is not that of the certificate');
  expect(await serial()).toBe(serialOf(second));
  early.write('still here');
  expect(String(await once(early, 'data'))).toBe('still here');
});

test('the name that a client dials chooses the certificate', async () => {
  const cwd = temporaryFolder();
  const request = 'req -x509 -nodes -newkey ed25519 -subj /CN=other.test -keyout key.pem -out cert.pem';
  await runOrThrow('openssl', request.split(' '), { cwd });
  const localhost = await makeCertificates();
  const { serial } = await serve([filesIn(cwd), localhost]);
  expect([await serial(), await serial('localhost')]).toEqual([serialOf(filesIn(cwd)), serialOf(localhost)]);
});

test('a missing file stops the start, and is named', async () => {
  await expect(CertificateSource.open([filesIn(temporaryFolder())])).rejects.toThrow(/cannot use .*cert.pem.*ENOENT/);
});
