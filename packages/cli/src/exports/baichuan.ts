// The public surface of `headwater/baichuan`.
export {
  type AudioPacket,
  BaichuanDemuxer,
  type BaichuanPacket,
  type DemuxerStats,
  type InfoPacket,
  type VideoPacket,
} from '@headwater/baichuan';
