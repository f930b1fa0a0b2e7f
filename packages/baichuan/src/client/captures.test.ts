import { expect } from 'vitest';
import { capture, captureTest, swannPieces } from '../captures.fixture.ts';
import { BaichuanDemuxer } from '../packets/demuxer.ts';
import { parseCameraUrl } from './address.ts';
import { loginHash, xorCipher } from './ciphers.ts';
import { encodeMessage, MessageReader } from './message.ts';
import { CameraLoginError, CameraProtocol } from './protocol.ts';
import { readXml, textAt } from './xml.ts';

const messageIn = (bytes) => [...new MessageReader().read(bytes)][0];
const bodyOf = ({ payload, channel }) => readXml(payload, xorCipher, channel).body;

function afterNonce(stream = 'main') {
  const sent = [];
  const session = new CameraProtocol(parseCameraUrl(`baichuan://admin@camera/${stream}`), (bytes) => sent.push(bytes));
  const receive = (bytes) => [...session.receive(bytes)];
  receive(capture('model_sample_modern_login.bin'));
  return { session, sent, receive };
}

captureTest('reads the header of each message', () => {
  const expected = {
    model_sample_legacy_login: [1, 0x6514, 0xdc01, 0, 256, 1836, 0],
    model_sample_modern_login: [1, 0x6614, 0xdd01, 0, 256, 145, 0],
    battery_enc: [1, 0x6614, 0xdd03, 0, 1, 175, 0],
    modern_login_failed: [1, 0, 400, 0, 0, 0, 0],
    modern_login_success: [1, 0, 200, 0, 0, 2949, 0],
    xml_mainstream_b800: [3, 0x6414, 0, 138, 0, 170, 0],
    xml_substream_b800: [3, 0x6414, 0, 143, 0, 171, 0],
    xml_externstream_b800: [3, 0x6414, 0, 140, 0, 175, 0],
    modern_video_start1: [3, 0, 200, 0, 2304, 138, 106],
  };
  for (const [name, row] of Object.entries(expected)) {
    const { id, messageClass, status, channel, number, extension, payload } = messageIn(capture(`${name}.bin`));
    const bodyBytes = extension.length + payload.length;
    expect([id, messageClass, status, channel, number, bodyBytes, extension.length], name).toEqual(row);
  }
});

captureTest('reads the messages of a login', () => {
  expect(xorCipher.decrypt(capture('xml_crypto_sample1.bin'), 0)).toEqual(capture('xml_crypto_sample1_plaintext.bin'));
  const legacy = messageIn(capture('model_sample_legacy_login.bin'));
  expect(legacy.payload).toEqual(Buffer.concat([Buffer.from(loginHash('admin'))], 1836));

  const body = (name) => bodyOf(messageIn(capture(name)));
  expect(body('model_sample_modern_login.bin').Encryption).toEqual({ type: 'md5', nonce: '9E6D1FCB9E69846D' });
  expect(textAt(body('battery_enc.bin'), 'Encryption', 'nonce')).toBe('0-AhnEZyUg6eKrJFIWgXPF');
  const { DeviceInfo, StreamInfoList } = body('modern_login_success.bin');
  expect(DeviceInfo).toMatchObject({ type: 'ipc', channelNum: '1', resolution: { width: '3840', height: '2160' } });
  expect(StreamInfoList.StreamInfo).toHaveLength(3);
});

captureTest('takes a real refusal as a wrong password', () => {
  expect(() => afterNonce().receive(capture('modern_login_failed.bin'))).toThrow(CameraLoginError);
});

captureTest("asks for each stream in the very words of the vendor's client", () => {
  for (const stream of ['main', 'sub', 'extern']) {
    const { session, sent } = afterNonce(stream);
    session.startPreview();
    const [ours, theirs] = [sent.at(-1), capture(`xml_${stream}stream_b800.bin`)].map(messageIn);
    expect(xorCipher.decrypt(ours.payload, ours.channel)).toEqual(xorCipher.decrypt(theirs.payload, theirs.channel));
  }
});

captureTest('follows real replies from the nonce to the media', () => {
  const { session, sent, receive } = afterNonce();
  expect(receive(capture('modern_login_success.bin'))).toEqual([{ kind: 'loggedIn' }]);
  session.startPreview();
  const header = { ...messageIn(sent.at(-1)), status: 200, messageClass: 0 };
  const start = capture('modern_video_start1.bin');
  start.writeUInt16LE(header.number, 14);

  const demuxer = new BaichuanDemuxer();
  const [info, ...media] = [start, ...swannPieces().map((piece) => encodeMessage(header, piece))].flatMap((bytes) =>
    receive(bytes).flatMap((event) => demuxer.push(event.bytes)),
  );
  expect(info).toMatchObject({
    version: 2,
    width: 3840,
    height: 2160,
    frameRate: 20,
    startTime: '2020-04-08T20:52:39',
  });
  expect(media.map(({ payload }) => payload.length)).toEqual([192881, 45108, 248, 248, 49978]);
});
