import { useList } from '../api/hooks.ts';
import { type Defaults, describeDefault, describeValue, useDefaults } from '../apps/hooks.ts';
import {
  FIELDS,
  PLAY_AUTH,
  type Policy,
  type PolicyField,
  PUBLISH_AUTH,
  TAKEOVER,
  TICK,
  textOf,
} from '../apps/policy.ts';
import { formatCountOf } from '../format.ts';
import { appLink } from '../shell/location.ts';
import { Action, Field } from '../ui/action.tsx';
import { Badge } from '../ui/badge.tsx';
import { Card } from '../ui/card.tsx';
import { Notice } from '../ui/notice.tsx';
import { type Column, Rows, Table } from '../ui/table.tsx';

type App = Policy & { readonly app: string };

const NODE_SETTINGS = [PUBLISH_AUTH, PLAY_AUTH, TAKEOVER, TICK];
const EMPTY = "No app has a policy yet, so every stream has the nodes' defaults.";

export function Apps() {
  const list = useList<App>('v1/apps');
  const defaults = useDefaults();
  const columnOf = (field: PolicyField): Column<App> => ({
    title: field.label,
    cell: ({ [field.name]: value }) =>
      value ? describeValue(field, value) : <span class="muted">Default: {describeDefault(field, defaults)}</span>,
  });
  const columns: Column<App>[] = [
    { title: 'App', kind: 'main', cell: ({ app }) => <a href={appLink(app)}>{app}</a> },
    columnOf(PUBLISH_AUTH),
    columnOf(PLAY_AUTH),
    {
      title: 'Recording',
      cell: ({ recording }) => (recording?.enabled ? <Badge tone="good">on</Badge> : <Badge tone="neutral">off</Badge>),
    },
    { title: 'Also set', cell: describeTheRest },
  ];
  return (
    <>
      <Card title="Apps" hint="An app is the first part of a path: “live” in live/show." actions={<AddApp />}>
        <Table list={list} columns={columns} keyOf={({ app }) => app} empty={EMPTY} />
      </Card>
      {defaults && <NodeDefaults {...defaults} />}
    </>
  );
}

function describeTheRest(app: App): string {
  const kinds = FIELDS.filter(({ name }) => textOf(app, name) !== undefined).map(({ kind }) => kind);
  const parts = [
    (kinds.includes('allow') || kinds.includes('deny')) && 'Address lists',
    kinds.includes('url') && 'Webhooks',
    app.takeover && 'Takeover',
    app.tickMs !== undefined && 'Tick',
    app.hlsContainer && 'HLS segments',
  ];
  return parts.filter(Boolean).join(' · ') || '–';
}

function AddApp() {
  async function open(fields: FormData) {
    const app = String(fields.get('app')).trim();
    if (!/^[^/]+$/.test(app)) throw new Error('give the part of a path before its first "/", such as live');
    location.hash = appLink(app);
  }
  return (
    <Action label="Set up app" title="Set up an app" kind="primary" run={open}>
      <Field label="App name" name="app" placeholder="live" />
    </Action>
  );
}

/** Nodes that agree share a row. */
function NodeDefaults({ items, unreachable }: Defaults) {
  const groups = new Map<string, { nodes: string[]; values: Policy }>();
  for (const { node, ...values } of items) {
    const key = JSON.stringify(values);
    groups.set(key, { nodes: [...(groups.get(key)?.nodes ?? []), node], values });
  }
  const isAll = groups.size === 1 && unreachable.length === 0 && items.length > 1;
  const columns: Column<{ nodes: string[]; values: Policy }>[] = [
    {
      title: 'Nodes',
      kind: 'main',
      cell: ({ nodes }) => <strong>{isAll ? `All ${formatCountOf(nodes.length, 'node')}` : nodes.join(', ')}</strong>,
    },
    ...NODE_SETTINGS.map((field) => ({
      title: field.label,
      cell: ({ values }: { values: Policy }) => describeValue(field, values[field.name]),
    })),
  ];
  return (
    <Card
      title="The nodes' defaults"
      hint="For every other app, and whatever a policy leaves out. They come from each node's settings."
    >
      {unreachable.length > 0 && (
        <Notice tone="warning">
          <p>
            <strong>No answer from {unreachable.join(', ')}.</strong> Nodes of release 0.1.0 do not tell their defaults.
          </p>
        </Notice>
      )}
      {items.length > 0 && <Rows items={[...groups.values()]} columns={columns} keyOf={({ nodes }) => nodes.join()} />}
    </Card>
  );
}
