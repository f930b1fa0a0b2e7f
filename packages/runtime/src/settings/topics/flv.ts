import { integer } from '../formats.ts';
import { setting } from '../setting.ts';

export const flv = {
  flv: {
    trackWaitMs: setting(
      integer(0, 10_000),
      1000,
      'How long an FLV viewer of a stream with only audio or only video waits for the other before it starts.',
    ),
  },
};
