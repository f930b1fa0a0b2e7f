import { useState } from 'preact/hooks';
import { messageOf, withQuery } from '../api/client.ts';
import { useConnection, useList, useLive } from '../api/hooks.ts';
import type { Recording, RecordingFailure } from '../api/types.ts';
import { asSentence, formatBytes, formatDate, formatDuration } from '../format.ts';
import { Action } from '../ui/action.tsx';
import { Badge } from '../ui/badge.tsx';
import { Card } from '../ui/card.tsx';
import { Notice } from '../ui/notice.tsx';
import { type Column, pathColumn, Table } from '../ui/table.tsx';

const EMPTY = 'There are no recordings. An app is recorded when its policy says so.';

const COLUMNS: Column<Recording>[] = [
  { title: 'Started', cell: ({ startedAt }) => formatDate(startedAt) },
  { title: 'Length', cell: ({ durationMs }) => formatDuration(durationMs) },
  { title: 'Size', cell: ({ bytes }) => formatBytes(bytes) },
  { title: 'Node', cell: ({ node }) => node },
  { title: 'State', cell: ({ state }) => <Badge tone={state === 'recording' ? 'good' : 'neutral'}>{state}</Badge> },
  {
    title: 'Actions',
    kind: 'action',
    cell: (recording) => (
      <>
        {recording.state === 'finished' && <Delete {...recording} />} <Download {...recording} />
      </>
    ),
  },
];

/** Of one stream, or of all. */
export function Recordings({ path }: { path?: string }) {
  const url = withQuery('v1/recordings', { path, limit: 25 });
  const list = useList<Recording>(url);
  const failures = useLive<{ failures: RecordingFailure[] }>(url).answer?.failures ?? [];
  // Most streams are not recorded, and their pages need not say so.
  if (path && !list.items?.length && !list.previous && failures.length === 0) return null;
  return (
    <Card title="Recordings">
      {failures.map((failure) => (
        <Notice key={`${failure.node} ${failure.path}`} tone="bad">
          <p>
            <strong>
              {failure.path} is not being recorded on {failure.node}.
            </strong>{' '}
            {asSentence(failure.reason)}
          </p>
        </Notice>
      ))}
      <Table list={list} columns={[!path && pathColumn, ...COLUMNS]} keyOf={({ id }) => id} empty={EMPTY} />
    </Card>
  );
}

/** Follows a link that needs no token, so that the browser itself streams the file to disk. */
function Download({ id }: Recording) {
  const { client } = useConnection();
  const [state, setState] = useState<{ isRunning?: boolean; problem?: string }>({});

  async function download() {
    setState({ isRunning: true });
    try {
      const link = document.createElement('a');
      link.href = (await client.request<{ url: string }>('GET', `v1/recordings/${id}/link`)).url;
      link.download = '';
      link.click();
      setState({});
    } catch (error) {
      setState({ problem: messageOf(error) });
    }
  }

  return (
    <>
      <button type="button" disabled={state.isRunning} onClick={download}>
        Download
      </button>
      {state.problem && (
        <small class="bad" role="alert">
          {asSentence(state.problem)}
        </small>
      )}
    </>
  );
}

function Delete({ id, path, startedAt }: Recording) {
  const connection = useConnection();
  return (
    <Action
      label="Delete"
      title="Delete this recording?"
      run={() => connection.change('DELETE', `v1/recordings/${id}`)}
    >
      The recording of {path} from {formatDate(startedAt)} is removed from the disk for good.
    </Action>
  );
}
