import { bytes, integer, line } from '../formats.ts';
import { optional, setting } from '../setting.ts';

const MIB = 2 ** 20;

export const recording = {
  recording: {
    dir: optional(line, "Folder for an origin's recordings. Unset, it is recordings in dataDir."),
    bufferBytes: setting(
      bytes(1),
      64 * MIB,
      'What all recordings together may have waiting for a slow disk. Past it, they lose fragments.',
    ),
    minFreeBytes: setting(
      integer(0, Number.MAX_SAFE_INTEGER),
      100 * MIB,
      'Recording pauses rather than leave less room than this on its disk.',
    ),
  },
};
