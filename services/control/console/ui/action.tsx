import type { ComponentChildren } from 'preact';
import { useState } from 'preact/hooks';
import { messageOf } from '../api/client.ts';
import { useConnection } from '../api/hooks.ts';
import { asSentence } from '../format.ts';
import { Dialog } from './dialog.tsx';
import { Notice } from './notice.tsx';

interface ActionProps {
  /** Of the button that asks, and of the one that confirms. */
  readonly label: string;
  readonly title: string;
  /** Default `danger`, for what disconnects or removes something. */
  readonly kind?: 'danger' | 'primary' | 'plain';
  readonly run: (fields: FormData) => Promise<unknown>;
  /** Fields to fill in, or the consequences. */
  readonly children: ComponentChildren;
}

/** A button that changes something, after a dialog. A read-only token cannot press it. */
export function Action(props: ActionProps) {
  const { canWrite } = useConnection();
  const [isOpen, setOpen] = useState(false);
  return (
    <>
      <button
        type="button"
        class={props.kind === 'primary' ? 'primary' : undefined}
        disabled={!canWrite}
        title={canWrite ? undefined : 'This token is read-only'}
        onClick={() => setOpen(true)}
      >
        {props.label}
      </button>
      {isOpen && (
        <Dialog title={props.title} onClose={() => setOpen(false)}>
          {(close) => <ActionForm {...props} close={close} />}
        </Dialog>
      )}
    </>
  );
}

function ActionForm({ label, kind = 'danger', run, children, close }: ActionProps & { close: () => void }) {
  const [isRunning, setRunning] = useState(false);
  const [problem, setProblem] = useState<string>();

  async function submit(event: Event & { currentTarget: HTMLFormElement }) {
    event.preventDefault();
    setRunning(true);
    try {
      await run(new FormData(event.currentTarget));
      close();
    } catch (error) {
      setProblem(messageOf(error));
      setRunning(false);
    }
  }

  return (
    <form class="form" onSubmit={submit}>
      {children}
      {problem && <Notice tone="bad">{asSentence(problem)}</Notice>}
      <footer class="row">
        <button type="button" onClick={close}>
          Cancel
        </button>
        <button type="submit" class={kind === 'danger' ? 'danger' : 'primary'} disabled={isRunning}>
          {label}
        </button>
      </footer>
    </form>
  );
}

export function Field({ label, ...input }: { label: string; name: string; placeholder: string }) {
  return (
    <label class="field">
      {label}
      <input {...input} type="text" required autocomplete="off" autocapitalize="off" spellcheck={false} />
    </label>
  );
}
