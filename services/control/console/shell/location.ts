import { useLayoutEffect, useState } from 'preact/hooks';
import { escapePath } from '../api/client.ts';

/** Pages live in the fragment, as in #/streams/live/show, so control serves only one. */
export interface Place {
  readonly section: string;
  readonly path: string;
}

export const streamLink = (path: string) => `#/streams/${escapePath(path)}`;
export const appLink = (app: string) => `#/apps/${encodeURIComponent(app)}`;

function decode(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

function currentPlace(): Place {
  const [, section = '', ...path] = location.hash.split('/');
  return { section: section || 'streams', path: decode(path.join('/')) };
}

export function usePlace(): Place {
  const [place, setPlace] = useState(currentPlace);
  useLayoutEffect(() => {
    const update = () => setPlace(currentPlace());
    addEventListener('hashchange', update);
    return () => removeEventListener('hashchange', update);
  }, []);
  return place;
}

/** Reads the token of a sign-in link, and removes it from the address bar and from the tab's history. */
export function takeTokenFromAddress(): string | undefined {
  const token = /^#token=(.+)$/.exec(location.hash)?.[1];
  if (token === undefined) return undefined;
  history.replaceState(null, '', location.pathname);
  return decode(token);
}
