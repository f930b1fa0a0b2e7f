import { parseCameraUrl } from '@headwater/baichuan';
import { messageOf, redactUrl } from '@headwater/runtime';
import { requireUrl } from './fields.ts';
import { invalidField } from './problem.ts';

const SCHEMES = { restreams: ['rtmp', 'rtmps'], sources: ['rtmp', 'rtmps', 'baichuan'] };

export function checkRelayUrl(text: string, use: keyof typeof SCHEMES): void {
  const url = requireUrl(text, SCHEMES[use]);
  try {
    if (url.protocol === 'baichuan:') parseCameraUrl(text);
    else if (!/^\/[^/]+/.test(url.pathname)) throw new Error('it must name a stream, as rtmp://host/app/name does');
  } catch (error) {
    throw invalidField('url', `is not valid: ${messageOf(error)}`);
  }
}

/** An RTMP service's stream key is whatever follows the app, so that is hidden too. A recorder's channel is no secret. */
export function shownUrl(url: string): string {
  const channel = /^baichuan:.*(\?channel=\d+)$/i.exec(url)?.[1] ?? '';
  const hidden = redactUrl(url.slice(0, url.length - channel.length));
  return hidden.replace(/^(rtmp\w*:\/\/[^/]+\/(?:[^/?]+\/)?).+$/is, '$1***') + channel;
}
