import { integer, milliseconds, oneOf } from '../formats.ts';
import { optional, setting } from '../setting.ts';

export const streams = {
  tickMs: setting(
    integer(0, 1000),
    100,
    'How often a stream writes to its viewers. Longer costs less CPU and adds delay; 0 sends each frame at once.',
  ),
  chunkSize: setting(integer(128, 0xff_ffff), 60_000, 'Size in bytes of the RTMP chunks that are sent.'),
  graceMs: setting(milliseconds(0), 15_000, 'How long viewers stay connected after their publisher has gone.'),
  dropGraceMs: optional(
    milliseconds(0),
    'The same, after a publisher that dropped without saying goodbye. Unset, it is 35000, or graceMs if that was changed.',
  ),
  takeover: setting(
    oneOf('refuse', 'replace', 'standby'),
    'refuse',
    'What a second publisher of a live path gets: refuse, replace (it wins) or standby (it waits as a backup).',
  ),
};
