import { join } from 'node:path';
import { temporaryFolder } from './folders.ts';
import { runOrThrow } from './process.ts';

/** Paths of PEM files. The certificate is for localhost and 127.0.0.1, as a server or as a client. */
export interface Certificates {
  readonly caFile: string;
  readonly certFile: string;
  readonly keyFile: string;
}

/** Makes a new authority, and a certificate that it has signed. */
export async function makeCertificates(): Promise<Certificates> {
  const cwd = temporaryFolder();
  const request = (...args: string[]) =>
    runOrThrow(
      'openssl',
      `req -x509 -days 2 -nodes -newkey ec -pkeyopt ec_paramgen_curve:P-256 ${args.join(' ')}`.split(' '),
      { cwd },
    );
  await request('-subj /CN=headwater-test-authority -keyout ca-key.pem -out ca.pem');
  await request(
    '-subj /CN=localhost -keyout key.pem -out cert.pem -CA ca.pem -CAkey ca-key.pem',
    '-addext subjectAltName=DNS:localhost,IP:127.0.0.1',
    '-addext basicConstraints=critical,CA:FALSE',
    '-addext extendedKeyUsage=serverAuth,clientAuth',
  );
  return { caFile: join(cwd, 'ca.pem'), certFile: join(cwd, 'cert.pem'), keyFile: join(cwd, 'key.pem') };
}

/** `true` makes new certificates. */
export type TlsChoice = boolean | Certificates;

export async function certificatesFor(tls: TlsChoice | undefined): Promise<Certificates | undefined> {
  return tls === true ? makeCertificates() : tls || undefined;
}
