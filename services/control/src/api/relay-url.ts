import { redactUrl } from '@headwater/runtime';
import { requireUrl } from './fields.ts';
import { invalidField } from './problem.ts';

const RTMP_SCHEMES = ['rtmp', 'rtmps'];

export function checkRelayUrl(text: string, use: 'restreams' | 'sources'): void {
  const url = requireUrl(text, use === 'sources' ? [...RTMP_SCHEMES] : RTMP_SCHEMES);
  if (!/^\/[^/]+/.test(url.pathname)) throw invalidField('url', 'must name a stream, as rtmp://host/app/name does');
}

/** An RTMP service's stream key is whatever follows the app, so that is hidden too. */
export function shownUrl(url: string): string {
  return redactUrl(url).replace(/^(rtmp\w*:\/\/[^/]+\/(?:[^/?]+\/)?).+$/is, '$1***');
}
