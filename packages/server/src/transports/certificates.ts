import { createPrivateKey, X509Certificate } from 'node:crypto';
import { EventEmitter } from 'node:events';
import { readFile } from 'node:fs/promises';
import { createSecureContext, type SecureContext, type TlsOptions } from 'node:tls';
import { toError } from '@headwater/hub';

/** Paths of PEM files. The certificate's file holds its chain too. */
export interface CertificateFiles {
  readonly certFile: string;
  readonly keyFile: string;
}

export interface CertificateOptions {
  /** How often the files are read again. Default 5 s. */
  readonly pollMs?: number;
}

export interface CertificateEvents {
  /** New connections get the certificate that is now in these files. */
  reload: [files: CertificateFiles];
  /** The files have changed but cannot be used, so the old certificate stays. Comes once for each fault. */
  reloadError: [error: Error, files: CertificateFiles];
}

interface Loaded {
  readonly cert: Buffer;
  readonly key: Buffer;
  readonly leaf: X509Certificate;
  readonly context: SecureContext;
}

interface Slot {
  readonly files: CertificateFiles;
  loaded: Loaded;
  fault?: string;
}

/**
 * Certificates that are reloaded when their files change. It compares contents, because file events and modification
 * times miss the symbolic link swap by which Kubernetes updates a Secret.
 */
export class CertificateSource extends EventEmitter<CertificateEvents> {
  readonly #slots: readonly [Slot, ...Slot[]];
  readonly #timer: NodeJS.Timeout;
  #closed = false;

  /** A client gets the first certificate that fits the name it asks for, or else the first of all. */
  static async open(files: readonly CertificateFiles[], options: CertificateOptions = {}): Promise<CertificateSource> {
    const [first, ...rest] = await Promise.all(files.map(async (files) => ({ files, loaded: await load(files) })));
    if (!first) throw new Error('TLS needs at least one certificate');
    return new CertificateSource([first, ...rest], options);
  }

  private constructor(slots: readonly [Slot, ...Slot[]], { pollMs = 5000 }: CertificateOptions) {
    super();
    this.#slots = slots;
    this.#timer = setTimeout(() => void this.#poll(), pollMs).unref();
  }

  /** For `https.createServer`, and for that server's `setSecureContext` after each `reload`. */
  get tlsOptions(): TlsOptions {
    const { cert, key } = this.#slots[0].loaded;
    return { cert, key, SNICallback: (name, done) => done(null, this.#contextFor(name)) };
  }

  close(): void {
    this.#closed = true;
    clearTimeout(this.#timer);
  }

  /** The certificate for a server name. Undefined selects the default one. */
  #contextFor(name: string): SecureContext | undefined {
    // `checkHost` throws at some of what a client can put in a name.
    if (!/^[\w.-]+$/.test(name)) return undefined;
    return this.#slots.find(({ loaded }) => loaded.leaf.checkHost(name))?.loaded.context;
  }

  async #poll(): Promise<void> {
    for (const slot of this.#slots) {
      const before = slot.loaded;
      try {
        slot.loaded = await load(slot.files, before);
        slot.fault = undefined;
      } catch (thrown) {
        const error = toError(thrown);
        if (error.message !== slot.fault) this.emit('reloadError', error, slot.files);
        slot.fault = error.message;
      }
      if (slot.loaded !== before) this.emit('reload', slot.files);
    }
    if (!this.#closed) this.#timer.refresh();
  }
}

async function load({ certFile, keyFile }: CertificateFiles, before?: Loaded): Promise<Loaded> {
  try {
    const [cert, key] = await Promise.all([readFile(certFile), readFile(keyFile)]);
    if (before?.cert.equals(cert) && before.key.equals(key)) return before;
    const leaf = new X509Certificate(cert);
    if (!leaf.checkPrivateKey(createPrivateKey(key))) throw new Error('the key is not that of the certificate');
    return { cert, key, leaf, context: createSecureContext({ cert, key }) };
  } catch (cause) {
    throw new Error(`cannot use the certificate ${certFile} with the key ${keyFile}: ${toError(cause).message}`, {
      cause,
    });
  }
}
