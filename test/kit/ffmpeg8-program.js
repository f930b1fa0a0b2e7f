// FFmpeg 8 as a program, since it comes as a library whose calls block threads. See ffmpeg8.ts.
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { loadNodeAv } from './node-av.js';

const { Decoder, Demuxer, Muxer } = await loadNodeAv();

const md5 = (parts) => parts.reduce((hash, part) => hash.update(part), createHash('md5')).digest('hex');

async function copy(from, to, pauseAtSeconds) {
  const input = await Demuxer.open(from);
  const output = await Muxer.open(to, { format: 'flv', options: { flvflags: 'no_duration_filesize' } });
  const indexes = input.streams.map((stream) => output.addStream(stream));
  let pauseAt = Number(pauseAtSeconds);
  for await (const packet of input.packets()) {
    if (!packet) break;
    const { num, den } = input.streams[packet.streamIndex].timeBase;
    if ((Number(packet.dts) * num) / den >= pauseAt) {
      pauseAt = Number.NaN;
      const awake = setInterval(() => {}, 1000);
      const resumed = once(process, 'SIGUSR2');
      console.log('paused');
      await resumed;
      clearInterval(awake);
    }
    await output.writePacket(packet, indexes[packet.streamIndex]);
    packet.free();
  }
  await output.close();
  await input.close();
}

async function decode(from) {
  const input = await Demuxer.open(from);
  const tracks = new Map();
  const take = async (track, packet) => {
    for (const frame of await track.decoder.decodeAll(packet)) {
      track.decoded++;
      if (frame.width > 0) track.pictures.push(md5([frame.toBuffer()]));
      frame.free();
    }
  };
  for await (const packet of input.packets()) {
    if (!packet) break;
    if (!packet.data?.length) continue;
    if (!tracks.has(packet.streamIndex)) {
      const decoder = await Decoder.create(input.getStream(packet.streamIndex));
      tracks.set(packet.streamIndex, { decoder, packets: [], pictures: [], decoded: 0 });
    }
    const track = tracks.get(packet.streamIndex);
    track.packets.push(md5([packet.data]));
    await take(track, packet);
    packet.free();
  }
  for (const track of tracks.values()) await take(track, null);
  const report = [...tracks.values()].map(({ decoder, ...track }) => {
    const { width, sampleRate } = decoder.getStream().codecpar;
    return { name: `${decoder.getCodec().name} ${width || sampleRate}`, ...track };
  });
  await new Promise((resolve) => process.stdout.write(JSON.stringify(report), resolve));
}

const [job, ...args] = process.argv.slice(2);
await { copy, decode }[job](...args);
process.exit(0);
