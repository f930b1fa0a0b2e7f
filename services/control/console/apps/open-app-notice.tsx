import { useState } from 'preact/hooks';
import { messageOf } from '../api/client.ts';
import { useConnection } from '../api/hooks.ts';
import { asSentence } from '../format.ts';
import { Notice } from '../ui/notice.tsx';
import { useDefaults, usePolicy } from './hooks.ts';

const WORDING = {
  publishAuth: { verb: 'publish to', credential: 'key' },
  playAuth: { verb: 'play from', credential: 'token' },
};

/** A key or a token protects nothing while its app is open. This says so, and offers to close the app. */
export function OpenAppNotice({ path, field }: { path: string; field: keyof typeof WORDING }) {
  const connection = useConnection();
  const [app = ''] = path.split('/');
  const { policy } = usePolicy(app);
  const defaults = useDefaults();
  const [outcome, setOutcome] = useState<{ isClosed?: boolean; problem?: string }>({});
  const { verb, credential } = WORDING[field];

  const close = () =>
    connection.change('PATCH', `v1/apps/${encodeURIComponent(app)}`, { [field]: credential }).then(
      () => setOutcome({ isClosed: true }),
      (error) => setOutcome({ problem: messageOf(error) }),
    );

  if (outcome.isClosed) return <Notice tone="good">{`It now takes a ${credential} to ${verb} “${app}”.`}</Notice>;
  if (!policy || !defaults) return null;
  const values = policy[field] ? [policy[field]] : defaults.items.map((item) => item[field]);
  const isOpen = values.includes('open');
  const isKnown = policy[field] || (values.length > 0 && defaults.unreachable.length === 0);
  if (!isOpen && isKnown) return null;
  return (
    <Notice tone="warning">
      <p>
        <strong>
          The app “{app}” {isOpen ? 'is still' : 'may still be'} open.
        </strong>{' '}
        Anyone can {verb} an open app, without a {credential}. Closing it applies to all of its streams.
      </p>
      <button type="button" onClick={close}>
        Require a {credential}
      </button>
      {outcome.problem && <small class="bad">{asSentence(outcome.problem)}</small>}
    </Notice>
  );
}
