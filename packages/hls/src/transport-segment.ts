import {
  AnnexBWriter,
  adtsHeaders,
  type Descriptor,
  DescriptorTag,
  type ElementaryStream,
  type FrameHeader,
  latmHeaders,
  opusDescriptors,
  opusHeader,
  type PesInput,
  type Program,
  StreamType,
  TICKS_PER_SECOND,
  writeSegment,
} from '@headwater/mpegts';
import type { Run } from './mp4/fragment.ts';
import type { Track } from './track.ts';

const Pid = { pmt: 0x1000, video: 0x100, audio: 0x101 } as const;
/** Added to every time, so that the PCR, which runs ahead, does not wrap when a stream starts at 0. */
export const TRANSPORT_OFFSET_TICKS = 2 * TICKS_PER_SECOND;
/** Pictures are decoded this much earlier than in MP4, which unlike MPEG-TS allows negative composition offsets. */
const REORDER_TICKS = TICKS_PER_SECOND / 8;
/** Audio frames share a PES packet up to these limits, since each PES packet wastes half a transport packet. */
const MAX_AUDIO_PES = { ticks: TICKS_PER_SECOND / 10, bytes: 2900 };

const NOTHING = Buffer.alloc(0);
const VIDEO_TYPES: readonly number[] = [StreamType.h264, StreamType.hevc];
const AUDIO_TYPES: readonly number[] = [
  StreamType.adts,
  StreamType.latm,
  StreamType.mpeg1Audio,
  StreamType.mpeg2Audio,
  StreamType.ac3,
  StreamType.privateData,
];

export function fitsTransportStream(track: Track): boolean {
  return streamOf(track) !== undefined;
}

/**
 * One HLS segment in MPEG-TS. The bytes depend on the arguments alone, so every node makes the same.
 * `tracks` are those that the segment declares, whether or not it has samples of them.
 */
export function transportSegment(mediaSequence: number, runs: readonly Run[], tracks: readonly Track[]): Buffer {
  const all = [...new Set([...runs.map((run) => run.track), ...tracks])];
  const streams = all.flatMap((track) => streamOf(track) ?? []);
  const video = streams.find(({ pid }) => pid === Pid.video);
  // A PID has one type, and LATM can state every configuration that ADTS can.
  const audio = streams.find(({ type }) => type === StreamType.latm) ?? streams.find(({ pid }) => pid === Pid.audio);
  const runsOf = (kind: string) => runs.filter((run) => run.track.format.kind === kind);
  const packets = [...videoPackets(runsOf('video')), ...audioPackets(runsOf('audio'), audio?.type)];
  return writeSegment(programOf(video, audio), mediaSequence, packets);
}

function streamOf({ codec, setup, timescale }: Track): ElementaryStream | undefined {
  const audio = (type: number, descriptors: Descriptor[] = []) => ({ pid: Pid.audio, type, descriptors });
  switch (codec) {
    case 'h264':
    case 'hevc':
      return { pid: Pid.video, type: StreamType[codec], descriptors: [] };
    case 'aac':
      if (adtsHeaders(setup)) return audio(StreamType.adts);
      return latmHeaders(setup) && audio(StreamType.latm);
    case 'mp3':
      return audio(isMpeg1Rate(timescale) ? StreamType.mpeg1Audio : StreamType.mpeg2Audio);
    case 'ac3':
      return audio(StreamType.ac3, [{ tag: DescriptorTag.registration, data: Buffer.from('AC-3') }]);
    case 'opus': {
      const descriptors = opusDescriptors(setup);
      return descriptors && audio(StreamType.privateData, descriptors);
    }
    default:
      return undefined;
  }
}

const isMpeg1Rate = (sampleRate: number) => sampleRate >= 32_000;

function programOf(video: ElementaryStream | undefined, audio: ElementaryStream | undefined): Program {
  // The version cannot count changes, since no earlier segment is known. Each pair of codecs has its own instead, and
  // so has Opus in mono, in stereo and in surround.
  const opusChannels = audio?.descriptors.find(({ tag }) => tag === DescriptorTag.extension)?.data[1] ?? 1;
  const audioNumber = AUDIO_TYPES.indexOf(audio?.type ?? 0) + Math.min(opusChannels, 3);
  const videoNumber = VIDEO_TYPES.indexOf(video?.type ?? 0) + 1;
  return {
    number: 1,
    pmtPid: Pid.pmt,
    pcrPid: video ? Pid.video : Pid.audio,
    version: audioNumber * (VIDEO_TYPES.length + 1) + videoNumber,
    streams: [video, audio].filter((stream) => stream !== undefined),
  };
}

/** Whole seconds are scaled apart from the rest, because a large time multiplied by 90,000 would lose digits. */
function transportTime(ticks: number, { timescale }: Track): number {
  const seconds = Math.floor(ticks / timescale);
  const rest = Math.round(((ticks - seconds * timescale) * TICKS_PER_SECOND) / timescale);
  return TRANSPORT_OFFSET_TICKS + seconds * TICKS_PER_SECOND + rest;
}

function videoPackets(runs: readonly Run[]): PesInput[] {
  const packets: (PesInput & { dts: number })[] = [];
  let lastSetup = runs[0]?.track.setup;
  for (const { track, startTicks, samples } of runs) {
    const writer = new AnnexBWriter(track.codec === 'hevc' ? 'hevc' : 'h264', track.setup);
    let ticks = startTicks;
    for (const { data, isSync, compositionTicks, durationTicks } of samples) {
      packets.push({
        pid: Pid.video,
        dts: transportTime(ticks, track) - REORDER_TICKS,
        pts: transportTime(ticks + compositionTicks, track),
        durationTicks,
        randomAccess: isSync,
        payload: writer.accessUnit(data, isSync || !lastSetup?.equals(track.setup)),
      });
      lastSetup = track.setup;
      ticks += durationTicks;
    }
  }
  // Where an offset is more negative than allowed for, that picture and those before it are decoded earlier still.
  packets.reduceRight((nextDts, packet) => {
    packet.dts = Math.min(packet.dts, packet.pts, nextDts - 1);
    return packet.dts;
  }, Number.POSITIVE_INFINITY);
  return packets;
}

function audioPackets(runs: readonly Run[], streamType: number | undefined): PesInput[] {
  const packets: PesInput[] = [];
  for (const { track, startTicks, samples } of runs) {
    const headerOf = frameHeaders(track, streamType);
    const frameTicks = track.codec === 'mp3' ? (isMpeg1Rate(track.timescale) ? 1152 : 576) : track.packetSamples;
    let open: (PesInput & { durationTicks: number; payload: Buffer[] }) | undefined;
    let openBytes = 0;
    let ticks = startTicks;
    for (const { data, durationTicks } of samples) {
      const dts = transportTime(ticks, track);
      ticks += durationTicks;
      const header = headerOf?.(data.length);
      // No decoder could use a frame that is too long for its header, or too short to have one.
      if (!header || data.length === 0 || header.length + data.length < 2) {
        open = undefined;
        continue;
      }
      if (!open || open.durationTicks >= MAX_AUDIO_PES.ticks || openBytes + data.length > MAX_AUDIO_PES.bytes) {
        // Sound is sent as early as pictures are, so that the PCR goes on evenly when it passes from one to the other.
        open = {
          pid: Pid.audio,
          dts,
          pts: dts,
          earlyTicks: REORDER_TICKS,
          durationTicks: 0,
          randomAccess: true,
          payload: [],
        };
        openBytes = 0;
        packets.push(open);
      }
      open.payload.push(header, data);
      open.durationTicks = transportTime(ticks, track) - open.dts;
      openBytes += header.length + data.length;
      // Only the first frame of a PES packet has a time. Players count samples from there.
      if (durationTicks !== frameTicks) open = undefined;
    }
  }
  return packets;
}

function frameHeaders({ codec, setup }: Track, streamType: number | undefined): FrameHeader | undefined {
  if (codec === 'aac') return streamType === StreamType.latm ? latmHeaders(setup) : adtsHeaders(setup);
  return codec === 'opus' ? opusHeader : () => NOTHING;
}
