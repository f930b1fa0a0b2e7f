export { FlvSender, type FlvSenderOptions } from './sender.ts';
export { promisedTracks } from './track-flags.ts';
