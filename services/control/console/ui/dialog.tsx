import { type ComponentChildren, createPortal } from 'preact';
import { useId, useLayoutEffect, useRef } from 'preact/hooks';

interface DialogProps {
  readonly title: string;
  readonly onClose: () => void;
  /** Given the way to close the dialog that returns the focus to where it was. */
  readonly children: (close: () => void) => ComponentChildren;
}

/** Open for as long as it is rendered. The browser holds the focus inside, and closes it on Escape. */
export function Dialog({ title, onClose, children }: DialogProps) {
  const dialog = useRef<HTMLDialogElement>(null);
  const titleId = useId();
  useLayoutEffect(() => dialog.current?.showModal(), []);
  // Outside the row that opened it, since a dialog stops being modal when a live list moves it.
  return createPortal(
    <dialog ref={dialog} class="card" aria-labelledby={titleId} onClose={onClose}>
      <h2 id={titleId}>{title}</h2>
      {children(() => dialog.current?.close())}
    </dialog>,
    document.body,
  );
}

/** For a secret that control does not keep, or never gives out again. */
export function ShownOnce({ children, ...dialog }: Omit<DialogProps, 'children'> & { children: ComponentChildren }) {
  return (
    <Dialog {...dialog}>
      {(close) => (
        <div class="form">
          <p>Copy it now. It cannot be shown again.</p>
          {children}
          <footer class="row">
            <button type="button" class="primary" onClick={close}>
              Done
            </button>
          </footer>
        </div>
      )}
    </Dialog>
  );
}
