import { useEffect } from 'preact/hooks';
import type { ApiError } from '../api/client.ts';
import { useConnection, useLive } from '../api/hooks.ts';
import { asSentence, formatDate } from '../format.ts';
import { Action } from '../ui/action.tsx';
import { Notice } from '../ui/notice.tsx';

/** What an operator must know on every page. */
export function Alerts({ outage }: { outage: ApiError | undefined }) {
  const connection = useConnection();
  const lostAt = useLive<{ lostAt?: string }>('v1/configuration').answer?.lostAt;
  return (
    <>
      {outage && (
        <Notice tone="bad">
          <p>
            <strong>{asSentence(outage.message)}</strong> This is the last known state, and the console keeps trying.
            Streams that are playing do not depend on control.
          </p>
        </Notice>
      )}
      {lostAt && (
        <Notice tone="bad">
          <p>
            <strong>Stored configuration was lost on {formatDate(lostAt)}.</strong> Check your apps, keys, restreams and
            sources, and restore what is missing.
          </p>
          <Action
            label="Acknowledge"
            title="Acknowledge the loss?"
            run={() => connection.change('POST', 'v1/configuration/acknowledge-loss')}
          >
            This ends the alert for everyone. It restores nothing.
          </Action>
        </Notice>
      )}
      {connection.client.hasUnconfirmedChange && <Unconfirmed />}
      {!connection.canWrite && (
        <Notice tone="neutral">
          <p>
            <strong>This token is read-only.</strong> You can look, but not change anything or play protected streams.
          </p>
        </Notice>
      )}
    </>
  );
}

/** Each look makes control ask every node, so it looks only from such a change until all have confirmed it. */
function Unconfirmed() {
  const { client } = useConnection();
  const nodes = useLive<{ nodes: string[] }>('v1/configuration/unconfirmed').answer?.nodes;
  useEffect(() => {
    if (nodes?.length === 0) client.hasUnconfirmedChange = false;
  }, [client, nodes]);
  if (!nodes?.length) return null;
  return (
    <Notice tone="warning">
      <p>
        <strong>
          Your change is stored, but not confirmed by {nodes.includes('*') ? 'the nodes' : nodes.join(', ')}.
        </strong>{' '}
        The rules from before may still apply there.
      </p>
    </Notice>
  );
}
