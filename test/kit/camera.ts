// A simulated Reolink camera. It shares no code with the product's client, so that each checks the other.
import { createCipheriv, createDecipheriv, createHash, randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { createServer, type Socket } from 'node:net';
import { type CameraAudio, type CameraMedia, cameraMedia } from './camera-media.ts';
import { defer } from './cleanup.ts';
import { makeClip } from './ffmpeg.ts';
import { freePort } from './ports.ts';

const CIPHER_CHOICES = { none: 0x00, xor: 0x01, aes: 0x02, 'battery-aes': 0x03, 'full-aes': 0x12 };
export type CameraCipher = keyof typeof CIPHER_CHOICES;
export const CAMERA_CIPHERS = Object.keys(CIPHER_CHOICES) as CameraCipher[];

export interface CameraOptions {
  /** Default `aes`. */
  readonly cipher?: CameraCipher;
  readonly user?: string;
  readonly password?: string;
  /** An FLV or MP4 file of H.264 or HEVC, which is played in a loop. Default 2 seconds from `makeClip`. */
  readonly clip?: string;
  /** Default `aac`. */
  readonly audio?: CameraAudio;
  /** Times real time. Default 1. */
  readonly speed?: number;
  /** How many previews it refuses first, as a camera that is waking does. Default 0. */
  readonly wakingRefusals?: number;
}

export interface CameraRequest {
  readonly id: number;
  readonly status: number;
  /** Decrypted. */
  readonly xml: string;
}

export interface TestCamera {
  /** Of the main stream, with the right credentials. */
  readonly url: string;
  readonly port: number;
  /** Every message received, over all connections. */
  readonly requests: CameraRequest[];
  /** Stops sending media on the present connections, which still answer requests. */
  stall(): void;
  /** Drops every connection, and stops listening. */
  stop(): Promise<void>;
  /** Stops if it is running, and listens again on the same port. */
  restart(): Promise<void>;
}

interface Device extends Required<Omit<CameraOptions, 'clip' | 'audio' | 'wakingRefusals'>> {
  readonly media: CameraMedia;
  readonly requests: CameraRequest[];
  wakingRefusals: number;
}

const XOR_KEY = [0x1f, 0x2d, 0x3c, 0x4b, 0x5a, 0x69, 0x78, 0xff];
const HANDLES: Record<string, string> = { mainStream: '0', subStream: '256', externStream: '1024' };
/** Smaller than a real camera's 40,000, so that small pictures span messages too. */
const PIECE_BYTES = 3000;
const ENCRYPTED_BYTES = 1024;
/** The clock wraps half a second into every preview. */
const FIRST_CLOCK_US = 2 ** 32 - 500_000;

/** Starts a camera on a loopback port. It is stopped when the test ends. */
export async function startCamera(options: CameraOptions = {}): Promise<TestCamera> {
  const { cipher = 'aes', user = 'admin', password = 'c4mera-secret', speed = 1, wakingRefusals = 0 } = options;
  const media = await cameraMedia(options.clip ?? (await makeClip({ seconds: 2 })), options.audio);
  const device: Device = { cipher, user, password, speed, wakingRefusals, media, requests: [] };
  const port = await freePort();
  const visits = new Map<Socket, Visit>();
  const server = createServer((socket) => {
    visits.set(socket, new Visit(socket, device));
    socket.on('close', () => visits.delete(socket));
  });

  async function stop(): Promise<void> {
    for (const socket of visits.keys()) socket.destroy();
    if (server.listening) await once(server.close(), 'close');
  }

  async function restart(): Promise<void> {
    await stop();
    await once(server.listen(port, '127.0.0.1'), 'listening');
  }

  function stall(): void {
    for (const visit of visits.values()) visit.stopMedia();
  }

  await restart();
  defer(stop);
  const url = `baichuan://${encodeURIComponent(user)}:${encodeURIComponent(password)}@127.0.0.1:${port}/main`;
  return { url, port, requests: device.requests, stall, stop, restart };
}

/** One client's connection. */
class Visit {
  readonly #socket: Socket;
  readonly #device: Device;
  readonly #nonce = randomBytes(8).toString('hex').toUpperCase();
  #input = Buffer.alloc(0);
  #isLoggedIn = false;
  #timer: NodeJS.Timeout | undefined;

  constructor(socket: Socket, device: Device) {
    this.#socket = socket;
    this.#device = device;
    socket.setNoDelay();
    socket.on('data', (bytes) => this.#read(bytes));
    socket.on('error', () => socket.destroy());
    socket.on('close', () => this.stopMedia());
  }

  stopMedia(): void {
    clearInterval(this.#timer);
  }

  #read(bytes: Buffer): void {
    this.#input = Buffer.concat([this.#input, bytes]);
    while (this.#input.length >= 20) {
      const input = this.#input;
      const start = input.readUInt16LE(18) === 0x6514 ? 20 : 24;
      const end = start + input.readUInt32LE(8);
      if (input.toString('hex', 0, 4) !== 'f0debc0a') this.#socket.destroy();
      if (this.#socket.destroyed || input.length < end) return;
      this.#input = input.subarray(end);
      this.#answer(input.subarray(0, start), input.subarray(start, end));
    }
  }

  #answer(header: Buffer, body: Buffer): void {
    const id = header.readUInt32LE(4);
    const xml = this.#crypt(header, body, 'decrypt').toString();
    const field = (name: string) => new RegExp(`\n<${name}>(.*)</${name}>\n`).exec(xml)?.[1];
    const { user, password, cipher, requests } = this.#device;
    requests.push({ id, status: header.readUInt16LE(16), xml });

    if (header.length === 20) {
      const offer = `<Encryption version="1.1"><type>md5</type><nonce>${this.#nonce}</nonce></Encryption>`;
      this.#reply(header, 0xdd00 + CIPHER_CHOICES[cipher], this.#document(header, `<body>${offer}</body>`));
    } else if (id === 1) {
      this.#isLoggedIn =
        field('userName') === hash(user + this.#nonce) && field('password') === hash(password + this.#nonce);
      if (this.#isLoggedIn) this.#reply(header, 200, this.#document(header, '<body><DeviceInfo/></body>'));
      else this.#reply(header, 400);
    } else if (!this.#isLoggedIn) {
      this.#reply(header, 401);
    } else if (id === 3) {
      const isKnown = field('handle') !== undefined && HANDLES[field('streamType') ?? ''] === field('handle');
      if (isKnown && this.#device.wakingRefusals-- <= 0) this.#preview(header);
      else this.#reply(header, 400);
    } else if (id === 4) {
      this.stopMedia();
      this.#reply(header, 200);
    } else if (id === 93) {
      this.#reply(header, 200, this.#document(header, '<body><LinkType><type>LAN</type></LinkType></body>'));
    }
  }

  #preview(request: Buffer): void {
    const { info, packets, durationUs } = this.#device.media;
    this.#sendMedia(request, info, '<binaryData>1</binaryData>');
    // Cameras also speak unasked: a motion alarm, and a keepalive of their own.
    for (const id of [33, 234]) {
      const header = Buffer.from(request);
      header.writeUInt32LE(id, 4);
      this.#reply(header, 200, id === 33 ? this.#document(header, '<body><AlarmEventList/></body>') : undefined);
    }
    const startMs = performance.now();
    let sent = 0;
    this.#timer = setInterval(() => {
      for (const nowUs = (performance.now() - startMs) * 1000 * this.#device.speed; ; sent++) {
        const packet = packets[sent % packets.length];
        const atUs = Math.floor(sent / packets.length) * durationUs + (packet?.atUs ?? 0);
        if (!packet || atUs > nowUs) return;
        const bytes = packet.bytes(FIRST_CLOCK_US + atUs);
        for (let at = 0; at < bytes.length; at += PIECE_BYTES) {
          const isMarked = at === 0 && this.#device.cipher === 'full-aes';
          this.#sendMedia(request, bytes.subarray(at, at + PIECE_BYTES), isMarked ? '<binaryData>1</binaryData>' : '');
        }
      }
    }, 10);
  }

  #sendMedia(request: Buffer, piece: Buffer, marks: string): void {
    const isEncrypted = marks !== '' && this.#device.cipher === 'full-aes';
    const fields = isEncrypted ? `${marks}<encryptLen>${ENCRYPTED_BYTES}</encryptLen>` : marks;
    const extension = fields ? this.#document(request, `<Extension version="1.1">${fields}</Extension>`) : undefined;
    const front = piece.subarray(0, isEncrypted ? ENCRYPTED_BYTES : 0);
    const payload = Buffer.concat([this.#crypt(request, front, 'encrypt'), piece.subarray(front.length)]);
    this.#reply(request, 200, payload, extension);
  }

  #reply(
    request: Buffer,
    status: number,
    payload: Buffer = Buffer.alloc(0),
    extension: Buffer = Buffer.alloc(0),
  ): void {
    const header = Buffer.from(request);
    header.writeUInt32LE(extension.length + payload.length, 8);
    header.writeUInt16LE(status, 16);
    header.writeUInt16LE(header.length === 20 ? 0x6614 : 0, 18);
    if (header.length === 24) header.writeUInt32LE(extension.length, 20);
    this.#socket.write(Buffer.concat([header, extension, payload]));
  }

  #document(header: Buffer, xml: string): Buffer {
    return this.#crypt(header, Buffer.from(`<?xml version="1.0" encoding="UTF-8" ?>\n${xml}\n`), 'encrypt');
  }

  #crypt(header: Buffer, bytes: Buffer, direction: 'encrypt' | 'decrypt'): Buffer {
    const { cipher, password } = this.#device;
    if (cipher === 'none') return bytes;
    if (cipher === 'xor' || header.readUInt32LE(4) === 1) {
      const offset = header.readUInt8(12);
      return Buffer.from(bytes.map((byte, i) => byte ^ (XOR_KEY[(i + offset) % 8] ?? 0) ^ offset));
    }
    const key = hash(`${this.#nonce}-${password}`).slice(0, 16);
    const create = direction === 'encrypt' ? createCipheriv : createDecipheriv;
    return create('aes-128-cfb', key, '0123456789abcdef').update(bytes);
  }
}

function hash(text: string): string {
  return createHash('md5').update(text).digest('hex').slice(0, 31).toUpperCase();
}
