import { useState } from 'preact/hooks';
import { withQuery } from '../api/client.ts';
import { useConnection, useList } from '../api/hooks.ts';
import type { Session } from '../api/types.ts';
import { formatAge, formatBytes, formatCount } from '../format.ts';
import { Action } from '../ui/action.tsx';
import { Badge } from '../ui/badge.tsx';
import { Card } from '../ui/card.tsx';
import { Choice } from '../ui/choice.tsx';
import { type Column, pathColumn, Table } from '../ui/table.tsx';

const ROLES = { all: 'All', publisher: 'Publishers', viewer: 'Viewers' };

const COLUMNS: Column<Session>[] = [
  {
    title: 'Role',
    cell: ({ role, standby }) => (
      <Badge tone={role === 'publisher' && !standby ? 'good' : 'neutral'}>{standby ? 'standby' : role}</Badge>
    ),
  },
  { title: 'Address', cell: ({ address }) => address },
  { title: 'Protocol', cell: ({ protocol }) => protocol.toUpperCase() },
  { title: 'Node', cell: ({ nodes }) => nodes.join(', ') },
  { title: 'Connected', cell: ({ startedAt }) => formatAge(startedAt) },
  { title: 'Data', cell: ({ bytes }) => formatBytes(bytes) },
  { title: 'Dropped frames', cell: ({ droppedFrames }) => formatCount(droppedFrames) },
  { title: 'Actions', kind: 'action', cell: (session) => <Kick session={session} /> },
];

/** Of one stream, or of all. */
export function Sessions({ path }: { path?: string }) {
  const [role, setRole] = useState<keyof typeof ROLES>('all');
  const list = useList<Session>(withQuery('v1/sessions', { path, role: role === 'all' ? undefined : role, limit: 25 }));
  const items = list.items?.toSorted((a, b) => a.role.localeCompare(b.role) || a.startedAt.localeCompare(b.startedAt));
  return (
    <Card title="Sessions" actions={<Choice label="Role" options={ROLES} value={role} onChange={setRole} />}>
      <Table
        list={{ ...list, items }}
        columns={[!path && pathColumn, ...COLUMNS]}
        keyOf={({ id }) => id}
        empty="None is connected."
      />
    </Card>
  );
}

function Kick({ session: { id, role, address, path } }: { session: Session }) {
  const connection = useConnection();
  return (
    <Action label="Kick" title={`Kick this ${role}?`} run={() => connection.change('DELETE', `v1/sessions/${id}`)}>
      This disconnects {address} from {path}. It may connect again.
    </Action>
  );
}
