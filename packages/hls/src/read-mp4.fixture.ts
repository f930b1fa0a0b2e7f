import { BufferSource, EncodedPacketSink, Input, MP4 } from 'mediabunny';

/** The tracks of a file as mediabunny sees them. */
export async function readMp4(bytes) {
  const input = new Input({ source: new BufferSource(bytes), formats: [MP4] });
  const tracks = {};
  for (const track of await input.getTracks()) {
    const packets = [];
    for await (const packet of new EncodedPacketSink(track).packets()) packets.push(packet);
    tracks[track.type] = { codec: track.codec, config: await track.getDecoderConfig(), packets };
  }
  return tracks;
}
