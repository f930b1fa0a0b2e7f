export {
  type AdmitOptions,
  type Hook,
  type PlayDecision,
  type PublishDecision,
  runHook,
  type SessionHost,
} from './admission.ts';
export { cleanDataMessage, DataCleaner, metadataOf, valuesOf } from './data-message.ts';
export { onAbort, within } from './deadline.ts';
export { FrameStream } from './frame-stream.ts';
export { Hub } from './hub.ts';
export type { PublisherInput } from './pacer.ts';
export { PendingFrames } from './pending-frames.ts';
export { Publisher } from './publisher.ts';
export { checkPath, Refusal, type RefusalOptions, type RefusalReason, shuttingDown, toError } from './refusal.ts';
export type { Marker } from './sequencer.ts';
export type { Peer, SessionRequest } from './session.ts';
export type { FrameListener } from './taps.ts';
export { adaptFormat, type ClientSupport, chooseTracks } from './tracks.ts';
export { Viewer } from './viewer.ts';
