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
/** Time for the browser to start saving, after which it holds the data itself. */
const SAVE_START_MS = 10_000;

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

/** A plain link could not send the token, so the file is fetched first and saved afterwards. */
function Download({ id, path, startedAt }: Recording) {
  const { client } = useConnection();
  const [state, setState] = useState<{ isRunning?: boolean; problem?: string }>({});

  async function download() {
    setState({ isRunning: true });
    try {
      const link = document.createElement('a');
      link.href = URL.createObjectURL(await (await client.open(`v1/recordings/${id}/file`)).blob());
      link.download = `${`${path}-${startedAt.slice(0, 19)}`.replace(/[^\p{L}\p{N}]+/gu, '-')}.mp4`;
      link.click();
      setTimeout(() => URL.revokeObjectURL(link.href), SAVE_START_MS);
      setState({});
    } catch (error) {
      setState({ problem: messageOf(error) });
    }
  }

  return (
    <>
      <button type="button" disabled={state.isRunning} onClick={download}>
        {state.isRunning ? 'Downloading…' : 'Download'}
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
