import { useState } from 'preact/hooks';
import { playAddress, withQuery } from '../api/client.ts';
import { useConnection } from '../api/hooks.ts';
import { useRoute } from '../api/use-route.ts';
import { asSentence } from '../format.ts';
import { Action } from '../ui/action.tsx';
import { Card } from '../ui/card.tsx';
import { Copyable } from '../ui/copyable.tsx';
import { Notice } from '../ui/notice.tsx';

const LIFETIMES_SECONDS = { '1 hour': 3600, '1 day': 86_400, '30 days': 30 * 86_400 };

/** Those for HTTP go through control, which chooses an edge for each viewer. RTMP has no redirect, so it names one. */
export function Addresses({ path }: { path: string }) {
  const { client } = useConnection();
  const { route, problem } = useRoute(path, 'play');
  const [token, setToken] = useState<string>();
  const makeToken = async (fields: FormData) =>
    setToken(await client.makePlayToken(path, Number(fields.get('lifetime'))));

  const addToken = (
    <Action label="Add token" title="Add a play token" kind="plain" run={makeToken}>
      Anyone who has these addresses can then watch this stream, even if it is protected.
      <label class="field">
        Valid for
        <select name="lifetime">
          {Object.entries(LIFETIMES_SECONDS).map(([name, seconds]) => (
            <option key={name} value={seconds}>
              {name}
            </option>
          ))}
        </select>
      </label>
    </Action>
  );
  return (
    <Card title="Play addresses" actions={addToken}>
      {problem && <Notice tone="warning">{asSentence(problem)}</Notice>}
      <div class="copyables short play-addresses">
        <Copyable label="Page" text={playAddress(path, 'html', token)} />
        <Copyable label="HLS" text={playAddress(path, 'm3u8', token)} />
        <Copyable label="FLV" text={playAddress(path, 'flv', token)} />
        {route && <Copyable label="RTMP" text={withQuery(route.urls.rtmp, { token })} />}
      </div>
      <p class="muted watch-hint">
        Send viewers{' '}
        <a href={playAddress(path, 'html', token)} target="_blank" rel="noreferrer">
          the watch page
        </a>
        . Only the RTMP address is tied to one edge.
      </p>
    </Card>
  );
}
