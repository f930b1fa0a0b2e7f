import { ProtocolError } from '@headwater/media';
import type { CameraAddress } from './address.ts';
import { aesCipher, type Cipher, loginHash, plainCipher, xorCipher } from './ciphers.ts';
import { encodeMessage, type Message, MessageClass, type MessageHeader, MessageId, MessageReader } from './message.ts';
import { readXml, textAt, writeXml, type XmlElements } from './xml.ts';

/** The camera refused the user or the password. Trying again soon will not help, and may lock the account. */
export class CameraLoginError extends Error {
  override readonly name = 'CameraLoginError';
}

const CipherChoice = { none: 0x00, xor: 0x01, aes: 0x02, batteryAes: 0x03, fullAes: 0x12 } as const;
const CIPHER_OFFER = 0xdc00 | CipherChoice.fullAes;
const CIPHER_CHOSEN = 0xdd00;
const Status = { ok: 200, badRequest: 400, unauthorized: 401 } as const;
const SUCCESSES = [Status.ok, 201, 300];
const MAX_PREVIEW_ATTEMPTS = 3;
const STREAMS = {
  main: { name: 'mainStream', handle: 0, streamType: 0 },
  sub: { name: 'subStream', handle: 256, streamType: 1 },
  extern: { name: 'externStream', handle: 1024, streamType: 0 },
} as const;

export type CameraEvent =
  | { readonly kind: 'loggedIn' }
  /** The camera may still be waking: call `startPreview` again after a pause. */
  | { readonly kind: 'notReady' }
  /** A piece of the media stream, lent until the next `receive`. */
  | { readonly kind: 'media'; readonly bytes: Buffer }
  | { readonly kind: 'stopped' };

/** The client's side of the Baichuan protocol: login, preview and keepalives. It does no I/O and reads no clock. */
export class CameraProtocol {
  readonly #address: CameraAddress;
  readonly #send: (bytes: Buffer) => void;
  readonly #reader = new MessageReader();
  #state: 'greeting' | 'login' | 'idle' | 'starting' | 'playing' | 'stopping' = 'greeting';
  #cipher = plainCipher;
  #nextNumber = 0;
  #previewNumber: number | undefined;
  #previewAttempts = 0;

  constructor(address: CameraAddress, send: (bytes: Buffer) => void) {
    this.#address = address;
    this.#send = send;
  }

  /** Asks for a nonce. The body is left empty, because the legacy form of this message would reveal unsalted hashes. */
  greet(): void {
    const header = { ...this.#header(MessageId.login), status: CIPHER_OFFER, messageClass: MessageClass.hello };
    this.#send(encodeMessage(header));
  }

  startPreview(): void {
    const { name, handle } = STREAMS[this.#address.stream];
    const Preview = { channelId: this.#address.channel, handle, streamType: name };
    this.#state = 'starting';
    this.#previewAttempts++;
    this.#previewNumber = this.#request(MessageId.startPreview, this.#cipher, { Preview });
  }

  /** False if there is no preview to stop; otherwise a `stopped` event should follow. */
  stopPreview(): boolean {
    if (this.#state !== 'starting' && this.#state !== 'playing') return false;
    const Preview = { channelId: this.#address.channel, handle: STREAMS[this.#address.stream].handle };
    this.#state = 'stopping';
    this.#request(MessageId.stopPreview, this.#cipher, { Preview });
    return true;
  }

  keepAlive(): void {
    this.#send(encodeMessage(this.#header(MessageId.keepalive)));
  }

  /** @throws CameraLoginError, or another error if the camera refuses the stream or cannot be understood. */
  *receive(bytes: Uint8Array): Generator<CameraEvent> {
    for (const message of this.#reader.read(bytes)) {
      const event = this.#handle(message);
      if (event) yield event;
    }
  }

  #handle(message: Message): CameraEvent | undefined {
    const { id, number } = message;
    const state = this.#state;
    if (id === MessageId.cameraKeepalive) {
      this.#send(encodeMessage({ ...message, status: Status.ok, messageClass: MessageClass.request }));
    } else if (id === MessageId.login && state === 'greeting') {
      this.#logIn(message);
    } else if (id === MessageId.login && state === 'login') {
      return this.#readLoginReply(message);
    } else if (id === MessageId.startPreview && number === this.#previewNumber) {
      if (state === 'starting' || state === 'playing') return this.#readPreview(message);
    } else if (id === MessageId.stopPreview && state === 'stopping') {
      return { kind: 'stopped' };
    }
    return undefined;
  }

  #logIn({ status, payload, channel }: Message): void {
    if (status === Status.ok) throw new ProtocolError('the camera knows only the legacy login, which is not supported');
    if ((status & 0xff00) !== CIPHER_CHOSEN) throw new Error(`the camera would not begin a login (status ${status})`);
    const choice = status & 0xff;
    // The login message is never encrypted with AES, whichever cipher the camera chose.
    const loginCipher = choice === CipherChoice.none ? plainCipher : xorCipher;
    const nonce = textAt(readXml(payload, loginCipher, channel), 'body', 'Encryption', 'nonce');
    if (!nonce) throw new ProtocolError('the camera sent no nonce for the login');
    const { user, password } = this.#address;
    this.#cipher = cipherFor(choice, nonce, password);
    this.#state = 'login';
    this.#request(MessageId.login, loginCipher, {
      LoginUser: { userName: loginHash(user + nonce), password: loginHash(password + nonce), userVer: 1 },
      LoginNet: { type: 'LAN', udpPort: 0 },
    });
  }

  #readLoginReply({ status, payload }: Message): CameraEvent {
    const isSuccess = SUCCESSES.includes(status);
    // Some cameras refuse with a success that has no body.
    if (status === Status.badRequest || status === Status.unauthorized || (isSuccess && payload.length === 0)) {
      throw new CameraLoginError(`the camera refused the login: wrong user or password (status ${status})`);
    }
    if (!isSuccess) throw new Error(`the camera could not complete the login (status ${status})`);
    this.#state = 'idle';
    return { kind: 'loggedIn' };
  }

  #readPreview({ status, extension, payload, channel }: Message): CameraEvent | undefined {
    // Media messages after the first may have a status of 0.
    if (status !== 0 && !SUCCESSES.includes(status)) return this.#readRefusal(status);
    const document = extension.length > 0 ? readXml(extension, this.#cipher, channel) : undefined;
    const binaryData = textAt(document, 'Extension', 'binaryData');
    if (binaryData === '0' && this.#state === 'playing') throw new Error('the camera ended the stream');
    if (binaryData === '1') this.#state = 'playing';
    if (this.#state !== 'playing') return undefined;

    const encryptedBytes = Number(textAt(document, 'Extension', 'encryptLen'));
    if (!(encryptedBytes > 0) || this.#cipher === xorCipher) return { kind: 'media', bytes: payload };
    const front = this.#cipher.decrypt(payload.subarray(0, encryptedBytes), channel);
    return { kind: 'media', bytes: Buffer.concat([front, payload.subarray(front.length)]) };
  }

  #readRefusal(status: number): CameraEvent {
    this.#state = 'idle';
    if (status === Status.badRequest && this.#previewAttempts < MAX_PREVIEW_ATTEMPTS) return { kind: 'notReady' };
    const { stream, channel } = this.#address;
    const problem = `the camera refused its ${stream} stream on channel ${channel} (status ${status})`;
    throw status === Status.unauthorized ? new CameraLoginError(problem) : new Error(problem);
  }

  /** Returns the number that the replies will carry. */
  #request(id: number, cipher: Cipher, elements: XmlElements): number {
    const header = this.#header(id);
    this.#send(encodeMessage(header, cipher.encrypt(writeXml(elements), header.channel)));
    return header.number;
  }

  #header(id: number): MessageHeader {
    const isPreview = id === MessageId.startPreview || id === MessageId.stopPreview;
    return {
      id,
      channel: isPreview ? this.#address.channel : 0,
      streamType: isPreview ? STREAMS[this.#address.stream].streamType : 0,
      number: this.#nextNumber++ & 0xffff,
      status: 0,
      messageClass: MessageClass.request,
    };
  }
}

function cipherFor(choice: number, nonce: string, password: string): Cipher {
  switch (choice) {
    case CipherChoice.none:
      return plainCipher;
    case CipherChoice.xor:
      return xorCipher;
    case CipherChoice.aes:
    case CipherChoice.batteryAes:
    case CipherChoice.fullAes:
      return aesCipher(nonce, password);
    default:
      throw new ProtocolError(`the camera chose the unknown cipher 0x${choice.toString(16)}`);
  }
}
