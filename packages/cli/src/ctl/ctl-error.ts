export const ExitCode = { refused: 1, usage: 2, unreachable: 3, unauthorized: 4, notFound: 5, incomplete: 6 } as const;

/** Ends `ctl` with one line and an exit code. */
export class CtlError extends Error {
  override readonly name = 'CtlError';
  readonly exitCode: number;

  constructor(message: string, exitCode: number) {
    super(message);
    this.exitCode = exitCode;
  }
}
