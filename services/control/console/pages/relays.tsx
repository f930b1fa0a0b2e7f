import { withQuery } from '../api/client.ts';
import { useConnection, useList } from '../api/hooks.ts';
import type { Relay } from '../api/types.ts';
import { Action, Field } from '../ui/action.tsx';
import { Badge } from '../ui/badge.tsx';
import { Card } from '../ui/card.tsx';
import { type Column, pathColumn, Table } from '../ui/table.tsx';

const TONES = { idle: 'neutral', connecting: 'warning', live: 'good', failed: 'bad' } as const;

const WORDING = {
  restream: {
    title: 'Restreams',
    hint: 'Pushed to another service whenever the stream is live.',
    urlLabel: 'Destination URL',
    example: 'rtmps://live.example.com/app/STREAM-KEY',
  },
  source: {
    title: 'Sources',
    hint: 'Pulled in from another server or a camera.',
    urlLabel: 'Source URL',
    example: 'rtmp://media.example.com/live/feed',
  },
};

interface RelaysProps {
  readonly kind: keyof typeof WORDING;
  /** Only those of this stream. */
  readonly path?: string;
}

export function Relays({ kind, path }: RelaysProps) {
  const connection = useConnection();
  const list = useList<Relay>(withQuery(`v1/${kind}s`, { path }));
  const { title, hint, urlLabel } = WORDING[kind];
  const remove = ({ id, url }: Relay) => (
    <Action label="Remove" title={`Remove this ${kind}?`} run={() => connection.change('DELETE', `v1/${kind}s/${id}`)}>
      The connection to {url} ends at once.
    </Action>
  );
  const columns: (Column<Relay> | false)[] = [
    !path && pathColumn,
    { title: urlLabel, kind: 'main', cell: describe },
    { title: 'State', cell: ({ state }) => <Badge tone={TONES[state]}>{state}</Badge> },
    { title: 'Node', cell: ({ node }) => node ?? '–' },
    { title: 'Actions', kind: 'action', cell: remove },
  ];
  return (
    <Card title={title} hint={hint} actions={<AddRelay kind={kind} path={path} />}>
      <Table list={list} columns={columns} keyOf={({ id }) => id} empty={`There are no ${kind}s yet.`} />
    </Card>
  );
}

function describe({ url, onDemand, state, lastError }: Relay) {
  return (
    <>
      <code>{url}</code>
      {onDemand && <small>Only while someone watches</small>}
      {state !== 'live' && lastError && <small class="bad">{lastError}</small>}
    </>
  );
}

function AddRelay({ kind, path }: RelaysProps) {
  const connection = useConnection();
  const { urlLabel, example } = WORDING[kind];
  const add = (fields: FormData) =>
    connection.change('POST', `v1/${kind}s`, {
      path: path ?? fields.get('path'),
      url: String(fields.get('url')).trim(),
      onDemand: fields.has('onDemand') || undefined,
    });
  return (
    <Action label={`Add ${kind}`} title={`Add a ${kind}`} kind="primary" run={add}>
      {!path && <Field label="Stream path" name="path" placeholder="live/show" />}
      <Field label={urlLabel} name="url" placeholder={example} />
      {kind === 'source' && (
        <label class="row">
          <input type="checkbox" name="onDemand" /> Pull only while someone watches
        </label>
      )}
    </Action>
  );
}
