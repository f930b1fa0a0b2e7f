import { useEffect, useState } from 'preact/hooks';
import { messageOf } from '../api/client.ts';
import { useConnection } from '../api/hooks.ts';
import { asSentence, formatCountOf } from '../format.ts';
import { Action } from '../ui/action.tsx';
import { Copyable } from '../ui/copyable.tsx';
import { ShownOnce } from '../ui/dialog.tsx';
import { Notice } from '../ui/notice.tsx';
import { describeDefault, useDefaults, usePolicy } from './hooks.ts';
import { changedFields, type Edits, GROUPS, inFormWords, type Policy, patchOf, textOf } from './policy.ts';
import { PolicyInput } from './policy-input.tsx';

/** One app's policy. The app need not have one yet: saving makes it. */
export function AppPage({ path: app }: { path: string }) {
  const { policy, error } = usePolicy(app);
  return (
    <>
      <header class="heading">
        <div>
          <h1>{app}</h1>
          <p class="muted">Applies to every stream under {app}/</p>
        </div>
        {policy && 'app' in policy && <Remove app={app} />}
      </header>
      {error?.status && <Notice tone="bad">{asSentence(error.message)}</Notice>}
      {policy && <PolicyForm app={app} polled={policy} />}
    </>
  );
}

function PolicyForm({ app, polled }: { app: string; polled: Policy }) {
  const connection = useConnection();
  const defaults = useDefaults();
  const [policy, setPolicy] = useState(polled);
  const [edits, setEdits] = useState<Edits>({});
  const [state, setState] = useState<{ isSaving?: boolean; isSaved?: boolean; problem?: string }>({});
  const [madeSecret, setMadeSecret] = useState<string>();
  // Compared as text, so that a poll with nothing new does not undo the answer to a save.
  useEffect(() => setPolicy(polled), [JSON.stringify(polled)]);
  const changes = changedFields(policy, edits).length;
  const exists = 'app' in policy;

  function edit(next: Edits) {
    // A field that is put back as it was follows the stored policy again.
    setEdits(Object.fromEntries(changedFields(policy, next).map(({ name }) => [name, next[name]])));
    setState({});
  }

  async function save(event: Event) {
    event.preventDefault();
    setState({ isSaving: true });
    try {
      const saved = await connection.change<Policy>(
        'PATCH',
        `v1/apps/${encodeURIComponent(app)}`,
        patchOf(policy, edits),
      );
      const { secret, ...webhooks } = saved.webhooks ?? {};
      setMadeSecret(secret as string | undefined);
      setPolicy({ ...saved, webhooks });
      setEdits({});
      setState({ isSaved: true });
    } catch (error) {
      setState({ problem: inFormWords(messageOf(error), edits) });
    }
  }

  function describeState(): string | undefined {
    if (changes > 0) return formatCountOf(changes, 'unsaved change');
    if (!state.isSaved) return exists ? undefined : 'This app has no policy yet.';
    return connection.client.unconfirmed.length > 0 ? 'Saved, but not every node has confirmed it.' : 'Saved.';
  }

  const status = describeState();
  return (
    <form class="stack" onSubmit={save}>
      {GROUPS.map(({ title, hint, fields }) => (
        <section key={title} class="card policy-group" aria-label={title}>
          <div>
            <h2>{title}</h2>
            <p class="muted">{hint}</p>
          </div>
          <fieldset disabled={!connection.canWrite || state.isSaving}>
            {fields.map((field) => (
              <PolicyInput
                key={field.name}
                field={field}
                text={field.name in edits ? edits[field.name] : textOf(policy, field.name)}
                fallback={describeDefault(field, defaults)}
                onChange={(text) => edit({ ...edits, [field.name]: text })}
              />
            ))}
          </fieldset>
        </section>
      ))}
      {connection.canWrite && status && (
        <footer class="card save-bar">
          {state.problem && <Notice tone="bad">{asSentence(state.problem)}</Notice>}
          <span role="status" class="muted">
            {status}
          </span>
          <button type="button" disabled={changes === 0} onClick={() => edit({})}>
            Discard
          </button>
          <button type="submit" class="primary" disabled={state.isSaving || (exists && changes === 0)}>
            Save
          </button>
        </footer>
      )}
      {madeSecret && (
        <ShownOnce title="The webhooks' signing secret" onClose={() => setMadeSecret(undefined)}>
          <p>Your backend needs it to check each call's Headwater-Signature header.</p>
          <Copyable label="Secret" text={madeSecret} />
        </ShownOnce>
      )}
    </form>
  );
}

function Remove({ app }: { app: string }) {
  const connection = useConnection();
  async function remove() {
    await connection.change('DELETE', `v1/apps/${encodeURIComponent(app)}`);
    location.hash = '#/apps';
  }
  return (
    <Action label="Remove policy" title={`Remove the policy of ${app}?`} run={remove}>
      Its streams get the nodes' defaults, which may let anyone publish and play. Recording and webhooks stop. Keys and
      recorded files are kept.
    </Action>
  );
}
