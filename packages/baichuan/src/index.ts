export { type CameraAddress, parseCameraUrl } from './client/address.ts';
export { type PlayCameraOptions, playCamera } from './client/play-camera.ts';
export { CameraLoginError } from './client/protocol.ts';
export { FrameMaker } from './frames/frame-maker.ts';
export { BaichuanDemuxer, type DemuxerStats } from './packets/demuxer.ts';
export type { AudioPacket, BaichuanPacket, InfoPacket, VideoPacket } from './packets/packet.ts';
export { AacEncoder } from './sound/aac-encoder.ts';
export { UlawEncoder } from './sound/encoder.ts';
