import { useState } from 'preact/hooks';
import { useConnection, useList } from '../api/hooks.ts';
import type { Key } from '../api/types.ts';
import { OpenAppNotice } from '../apps/open-app-notice.tsx';
import { formatDate } from '../format.ts';
import { EncoderSettings } from '../stream/encoder-settings.tsx';
import { Action, Field } from '../ui/action.tsx';
import { Card } from '../ui/card.tsx';
import { Copyable } from '../ui/copyable.tsx';
import { ShownOnce } from '../ui/dialog.tsx';
import { type Column, pathColumn, Table } from '../ui/table.tsx';
import { PlayTokens } from './tokens.tsx';

const COLUMNS: Column<Key>[] = [
  pathColumn,
  { title: 'Id', cell: ({ id }) => <code>{id}</code> },
  { title: 'Created', cell: ({ createdAt }) => formatDate(createdAt) },
  { title: 'Actions', kind: 'action', cell: (key) => <Revoke {...key} /> },
];

export function Keys() {
  const list = useList<Key>('v1/keys');
  return (
    <>
      <Card title="Publish keys" hint="A key lets an encoder publish one path." actions={<CreateKey />}>
        <Table list={list} columns={COLUMNS} keyOf={({ id }) => id} empty="There are no keys yet." />
      </Card>
      <PlayTokens />
    </>
  );
}

function CreateKey() {
  const connection = useConnection();
  const [made, setMade] = useState<Key & { key: string }>();
  const create = async (fields: FormData) =>
    setMade(await connection.change<typeof made>('POST', 'v1/keys', { path: fields.get('path') }));
  return (
    <>
      <Action label="Create key" title="Create a publish key" kind="primary" run={create}>
        <Field label="Stream path" name="path" placeholder="live/show" />
      </Action>
      {made && (
        <ShownOnce title={`Key for ${made.path}`} onClose={() => setMade(undefined)}>
          <Copyable label="Key" text={made.key} />
          <OpenAppNotice path={made.path} field="publishAuth" />
          <EncoderSettings path={made.path} publishKey={made.key} />
        </ShownOnce>
      )}
    </>
  );
}

function Revoke({ id, path }: Key) {
  const connection = useConnection();
  return (
    <Action label="Revoke" title="Revoke this key?" run={() => connection.change('DELETE', `v1/keys/${id}`)}>
      An encoder that is publishing {path} with it is disconnected, and cannot use it again.
    </Action>
  );
}
