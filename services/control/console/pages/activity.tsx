import { useConnection } from '../api/hooks.ts';
import { formatClock } from '../format.ts';
import { streamLink } from '../shell/location.ts';
import { Card } from '../ui/card.tsx';

const TROUBLE = /\.(dead|failed|lost)$/;

export function RecentActivity() {
  const { activity } = useConnection();
  return (
    <Card title="Activity">
      {activity.length === 0 && <p class="empty">Streams and nodes that come and go are listed here.</p>}
      <ol class="activity">
        {activity.map(({ type, at, path, node, reason }) => (
          <li key={`${at} ${type} ${path} ${node}`}>
            <time dateTime={at}>{formatClock(at)}</time>
            <p>
              <span class={TROUBLE.test(type) ? 'event bad' : 'event'}>{type.replace('.', ' ')}</span>{' '}
              {path && <a href={streamLink(path)}>{path}</a>} <span class="muted">{node}</span>
              {reason && <small>{reason}</small>}
            </p>
          </li>
        ))}
      </ol>
    </Card>
  );
}
