/** The RC4 stream cipher, which Node's OpenSSL leaves out by default. */
export class Rc4 {
  readonly #state = Uint8Array.from({ length: 256 }, (_, index) => index);
  #i = 0;
  #j = 0;

  constructor(key: Buffer) {
    const state = this.#state;
    for (let i = 0, j = 0; i < 256; i++) {
      const value = state[i] as number;
      j = (j + value + key.readUInt8(i % key.length)) & 0xff;
      state[i] = state[j] as number;
      state[j] = value;
    }
  }

  /** Enciphers or deciphers into a new buffer, since the input may be shared by every viewer of a stream. */
  apply(input: Uint8Array): Buffer {
    const state = this.#state;
    const output = Buffer.allocUnsafe(input.length);
    let i = this.#i;
    let j = this.#j;
    for (let at = 0; at < input.length; at++) {
      i = (i + 1) & 0xff;
      const first = state[i] as number;
      j = (j + first) & 0xff;
      const second = state[j] as number;
      state[i] = second;
      state[j] = first;
      output[at] = (input[at] as number) ^ (state[(first + second) & 0xff] as number);
    }
    this.#i = i;
    this.#j = j;
    return output;
  }
}
