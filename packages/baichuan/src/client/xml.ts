import { LimitError, ProtocolError } from '@headwater/media';
import { XMLParser } from 'fast-xml-parser';
import { type Cipher, plainCipher, xorCipher } from './ciphers.ts';

const MAX_XML_BYTES = 64 * 1024;
const DECLARATION = '<?xml version="1.0" encoding="UTF-8" ?>';
// Values stay text, or a nonce such as 12E4 would be read as a number.
const parser = new XMLParser({ processEntities: false, parseTagValue: false, ignoreDeclaration: true });

export type XmlElements = Record<string, Record<string, string | number>>;

/** Lays a request out as the vendor's client does, which some cameras insist on. Values must need no escaping. */
export function writeXml(elements: XmlElements): Buffer {
  const lines = Object.entries(elements).flatMap(([name, fields]) => [
    `<${name} version="1.1">`,
    ...Object.entries(fields).map(([field, value]) => `<${field}>${value}</${field}>`),
    `</${name}>`,
  ]);
  return Buffer.from([DECLARATION, '<body>', ...lines, '</body>', ''].join('\n'));
}

/** Decrypts and parses a document. Some cameras do not use the cipher that they chose, so the others are tried too. */
export function readXml(bytes: Buffer, cipher: Cipher, offset: number): unknown {
  if (bytes.length > MAX_XML_BYTES) {
    throw new LimitError(`camera XML of ${bytes.length} bytes is over the ${MAX_XML_BYTES}-byte limit`);
  }
  for (const candidate of [cipher, xorCipher, plainCipher]) {
    const text = candidate.decrypt(bytes, offset).toString();
    if (!text.startsWith('<?xml')) continue;
    try {
      return parser.parse(text);
    } catch (cause) {
      throw new ProtocolError('the camera sent malformed XML', { cause });
    }
  }
  throw new ProtocolError('the camera sent XML that no known cipher decrypts');
}

/** The text of the element at `path`, if there is exactly one. */
export function textAt(document: unknown, ...path: string[]): string | undefined {
  const value = path.reduce((node, name) => (node instanceof Object ? Reflect.get(node, name) : undefined), document);
  return typeof value === 'string' ? value : undefined;
}
