import type { AmfObject } from '@headwater/media';

/** The bits of Enhanced RTMP's `capsEx`. */
export const Capability = { reconnect: 1, multitrack: 2, modEx: 4, nanosecondOffset: 8 } as const;

const CAN_FORWARD = 4;

/** For `connect` and its result: any codec is passed on, with all its tracks. */
export function enhancedSupport(): AmfObject {
  return {
    capsEx: Capability.reconnect | Capability.multitrack | Capability.modEx,
    fourCcList: ['*'],
    videoFourCcInfoMap: { '*': CAN_FORWARD },
    audioFourCcInfoMap: { '*': CAN_FORWARD },
  };
}

export function capabilitiesOf({ capsEx }: Readonly<Record<string, unknown>>): number {
  return typeof capsEx === 'number' ? capsEx : 0;
}
