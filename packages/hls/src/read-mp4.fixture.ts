import { BufferSource, EncodedPacketSink, Input, MP4, MPEG_TS } from 'mediabunny';

/** The tracks of a file as mediabunny sees them. */
async function read(bytes, format) {
  const input = new Input({ source: new BufferSource(bytes), formats: [format] });
  const tracks = {};
  for (const track of await input.getTracks()) {
    const packets = [];
    for await (const packet of new EncodedPacketSink(track).packets()) packets.push(packet);
    tracks[track.type] = { codec: track.codec, config: await track.getDecoderConfig(), packets };
  }
  return tracks;
}

export const readMp4 = (bytes) => read(bytes, MP4);
export const readTransportStream = (bytes) => read(bytes, MPEG_TS);

function boxesIn(bytes, type) {
  const boxes = [];
  for (let at = 0; at < bytes.length; at += bytes.readUInt32BE(at)) {
    if (bytes.toString('latin1', at + 4, at + 8) === type)
      boxes.push(bytes.subarray(at + 8, at + bytes.readUInt32BE(at)));
  }
  return boxes;
}

/** By track id, the decode times that each fragment covers, in ticks. mediabunny gives only presentation times. */
export function decodeSpansOf(bytes) {
  const spans = new Map();
  for (const traf of boxesIn(bytes, 'moof').flatMap((moof) => boxesIn(moof, 'traf'))) {
    const [tfhd, tfdt, trun] = ['tfhd', 'tfdt', 'trun'].map((type) => boxesIn(traf, type)[0]);
    const start = Number(tfdt.readBigUInt64BE(4));
    const rowBytes = (trun.length - 12) / trun.readUInt32BE(4);
    let end = start;
    for (let at = 12; at < trun.length; at += rowBytes) end += trun.readUInt32BE(at);
    const id = tfhd.readUInt32BE(4);
    spans.set(id, [...(spans.get(id) ?? []), { start, end }]);
  }
  return spans;
}
