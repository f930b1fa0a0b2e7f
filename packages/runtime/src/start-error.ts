import { escapeControls } from './safe-text.ts';

/** A mistake that stops the start, such as a port in use. It is shown as one line, with no stack. */
export class StartError extends Error {
  override readonly name = 'StartError';

  constructor(message: string, options?: ErrorOptions) {
    super(escapeControls(message), options);
  }
}
