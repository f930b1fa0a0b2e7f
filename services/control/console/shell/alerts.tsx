import { useState } from 'preact/hooks';
import { type ApiError, messageOf } from '../api/client.ts';
import { useConnection, useLive } from '../api/hooks.ts';
import type { ClusterNode, Page } from '../api/types.ts';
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
      <Unconfirmed />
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

function Unconfirmed() {
  const { client } = useConnection();
  const [state, setState] = useState<{ isChecking?: boolean; problem?: string }>({});

  function keep(nodes: readonly string[]) {
    client.unconfirmed = nodes;
    setState({});
  }

  async function check() {
    setState({ isChecking: true });
    try {
      const { nodes } = await client.request<{ nodes: string[] }>('GET', 'v1/configuration/unconfirmed');
      // Control does not ask a node that it has lost touch with, but that node may still be admitting viewers.
      const { items } = await client.request<Page<ClusterNode>>('GET', 'v1/nodes?limit=500');
      keep([...nodes, ...client.unconfirmed.filter((id) => id !== '*' && !items.some((node) => node.id === id))]);
    } catch (error) {
      setState({ problem: messageOf(error) });
    }
  }

  if (client.unconfirmed.length === 0) return null;
  const names = client.unconfirmed.includes('*') ? 'the nodes' : [...new Set(client.unconfirmed)].join(', ');
  return (
    <Notice tone="warning">
      <p>
        <strong>Your change is stored, but not confirmed by {names}.</strong> The rules from before may still apply
        there.
        {state.problem && <small class="bad">{asSentence(state.problem)}</small>}
      </p>
      <div class="row">
        <button type="button" disabled={state.isChecking} onClick={check}>
          {state.isChecking ? 'Checking…' : 'Check again'}
        </button>
        <button type="button" onClick={() => keep([])}>
          Dismiss
        </button>
      </div>
    </Notice>
  );
}
