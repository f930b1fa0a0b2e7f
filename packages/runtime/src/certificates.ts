import type { Logger } from './logger.ts';
import type { Settings } from './settings/schema.ts';
import { requireSetting } from './settings/start-checks.ts';
import { StartError } from './start-error.ts';

interface Files {
  readonly certFile: string;
  readonly keyFile: string;
}

interface Reloading {
  on(event: 'reload', listener: (files: Files) => void): unknown;
  on(event: 'reloadError', listener: (error: Error) => void): unknown;
}

/** Opens the certificates that the settings name, and logs their reloads. `source` is the server package's `CertificateSource`. */
export async function openCertificates<Certificates extends Reloading>(
  source: { open(files: Files[]): Promise<Certificates> },
  settings: Settings,
  log: Logger,
): Promise<Certificates> {
  const certFiles = requireSetting(settings, 'tls.certFile', 'TLS needs a certificate');
  const keyFiles = requireSetting(settings, 'tls.keyFile', "TLS needs the certificate's key");
  if (certFiles.length !== keyFiles.length) {
    throw new StartError('tls.certFile and tls.keyFile must name as many files as each other');
  }
  const pairs = certFiles.map((certFile, index) => ({ certFile, keyFile: keyFiles[index] ?? '' }));
  const certificates = await source.open(pairs).catch((cause) => {
    throw new StartError(`cannot use tls.certFile and tls.keyFile: ${cause.message}`, { cause });
  });
  certificates.on('reload', ({ certFile }) => log.info({ certFile }, 'a new certificate is in use'));
  certificates.on('reloadError', (error) => log.error({}, `the old certificate stays in use: ${error.message}`));
  return certificates;
}
