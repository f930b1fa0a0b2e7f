import { useEffect, useRef } from 'preact/hooks';
import { useNodes, useStreams } from '../api/hooks.ts';
import { AppPage } from '../apps/app-page.tsx';
import { Apps } from '../pages/apps.tsx';
import { Keys } from '../pages/keys.tsx';
import { Nodes } from '../pages/nodes.tsx';
import { Overview } from '../pages/overview.tsx';
import { Recordings } from '../pages/recordings.tsx';
import { Relays } from '../pages/relays.tsx';
import { Sessions } from '../pages/sessions.tsx';
import { StreamPage } from '../stream/stream-page.tsx';
import { Badge } from '../ui/badge.tsx';
import { Brand, Icon } from '../ui/icon.tsx';
import { Alerts } from './alerts.tsx';
import { usePlace } from './location.ts';
import { switchTheme } from './theme.ts';

const SECTIONS = [
  { id: 'streams', title: 'Streams', page: <Overview />, Detail: StreamPage },
  { id: 'nodes', title: 'Nodes', page: <Nodes /> },
  { id: 'sessions', title: 'Sessions', page: <Sessions /> },
  { id: 'apps', title: 'Apps', page: <Apps />, Detail: AppPage },
  { id: 'keys', title: 'Keys', page: <Keys /> },
  { id: 'restreams', title: 'Restreams', page: <Relays key="restreams" kind="restream" /> },
  { id: 'sources', title: 'Sources', page: <Relays key="sources" kind="source" /> },
  { id: 'recordings', title: 'Recordings', page: <Recordings /> },
] as const;

export function Layout({ onSignOut }: { onSignOut: () => void }) {
  const place = usePlace();
  const section = SECTIONS.find(({ id }) => id === place.section) ?? SECTIONS[0];
  const Detail = place.path && 'Detail' in section ? section.Detail : undefined;
  const title = Detail ? place.path : section.title;
  const main = useRef<HTMLElement>(null);
  // Both are watched on every page, so that the charts have no holes.
  const { error } = useNodes();
  useStreams();

  useEffect(() => {
    document.title = `${title} · Headwater`;
    // As after a real page load, the keyboard and screen readers start from the new content.
    main.current?.focus({ preventScroll: true });
    scrollTo(0, 0);
  }, [title]);

  return (
    <>
      <header class="top-bar">
        <a href="#/">
          <Brand />
        </a>
        <nav aria-label="Sections">
          {SECTIONS.map(({ id, title }) => (
            <a key={id} href={`#/${id}`} aria-current={id === section.id ? 'page' : undefined}>
              {title}
            </a>
          ))}
        </nav>
        <div class="row">
          <Badge tone={error ? 'bad' : 'good'}>{error ? 'Reconnecting' : 'Connected'}</Badge>
          <button type="button" class="quiet" title="Switch between light and dark" onClick={switchTheme}>
            <Icon name="theme" />
          </button>
          <button type="button" class="quiet" title="Sign out" onClick={onSignOut}>
            <Icon name="leave" />
          </button>
        </div>
      </header>
      <main ref={main} class="page" tabIndex={-1}>
        <Alerts outage={error} />
        {Detail ? (
          <Detail key={place.path} path={place.path} />
        ) : (
          <>
            <h1 class="unseen">{title}</h1>
            {section.page}
          </>
        )}
      </main>
    </>
  );
}
