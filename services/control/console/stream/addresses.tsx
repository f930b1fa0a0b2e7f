import { useState } from 'preact/hooks';
import { withQuery } from '../api/client.ts';
import { useConnection } from '../api/hooks.ts';
import { useRoute } from '../api/use-route.ts';
import { asSentence } from '../format.ts';
import { Action } from '../ui/action.tsx';
import { Card } from '../ui/card.tsx';
import { Copyable } from '../ui/copyable.tsx';
import { Notice } from '../ui/notice.tsx';

const LIFETIMES_SECONDS = { '1 hour': 3600, '1 day': 86_400, '30 days': 30 * 86_400 };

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
      {route && (
        <div class="copyables short">
          <Copyable label="HLS" text={withQuery(route.urls.hls, { token })} />
          <Copyable label="FLV" text={withQuery(route.urls.flv, { token })} />
          <Copyable label="RTMP" text={withQuery(route.urls.rtmp, { token })} />
        </div>
      )}
    </Card>
  );
}
