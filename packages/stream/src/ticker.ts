const PHASES = 10;

interface Phase {
  readonly tasks: Set<() => void>;
  timer: NodeJS.Timeout | undefined;
}

/** Runs each task once a tick. Tasks are spread over a few timers, so that their work does not all come at once. */
export class Ticker {
  readonly tickMs: number;
  readonly #phases: Phase[] = Array.from({ length: PHASES }, () => ({ tasks: new Set(), timer: undefined }));

  constructor(tickMs: number) {
    this.tickMs = tickMs;
  }

  /** Returns the function that stops the task. No timer runs without a task. */
  add(task: () => void): () => void {
    const phase = this.#phases.reduce((emptiest, next) => (next.tasks.size < emptiest.tasks.size ? next : emptiest));
    phase.tasks.add(task);
    phase.timer ??= setInterval(() => {
      for (const run of phase.tasks) run();
    }, this.tickMs);

    return () => {
      phase.tasks.delete(task);
      if (phase.tasks.size > 0) return;
      clearInterval(phase.timer);
      phase.timer = undefined;
    };
  }
}
