/** rtmpdump's exit codes. */
export const Exit = { success: 0, failed: 1, incomplete: 2, noConnection: 3 } as const;

/** Ends a run with one line and an exit code. */
export class Failure extends Error {
  override readonly name: string = 'Failure';
  readonly exitCode: number;

  constructor(message: string, exitCode: number = Exit.failed) {
    super(message);
    this.exitCode = exitCode;
  }
}

/** The server says that it has no such stream or app. */
export class NotFound extends Failure {
  override readonly name = 'NotFound';
}

/** The server did not answer before the timeout, or before the user interrupted. */
export class Stalled extends Failure {
  override readonly name = 'Stalled';
}
