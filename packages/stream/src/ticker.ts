const PHASES = 10;

export interface Task {
  tick(): void;
}

interface Phase {
  readonly tasks: Set<Task>;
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
  add(task: Task): () => void {
    const phase = this.#phases.reduce((emptiest, next) => (next.tasks.size < emptiest.tasks.size ? next : emptiest));
    phase.tasks.add(task);
    phase.timer ??= this.#start(phase);

    return () => {
      phase.tasks.delete(task);
      if (phase.tasks.size > 0) return;
      clearTimeout(phase.timer);
      phase.timer = undefined;
    };
  }

  /** Each phase has its own place in the tick, however close together their first tasks came. */
  #start(phase: Phase): NodeJS.Timeout {
    const offsetMs = (this.#phases.indexOf(phase) * this.tickMs) / PHASES;
    const untilNextMs = () => this.tickMs - ((performance.now() + this.tickMs - offsetMs) % this.tickMs);
    const run = () => {
      // A timer may fire a moment early, and must not then be due again at once.
      const delayMs = untilNextMs();
      phase.timer = setTimeout(run, delayMs < this.tickMs / PHASES / 2 ? delayMs + this.tickMs : delayMs);
      for (const task of phase.tasks) task.tick();
    };
    return setTimeout(run, untilNextMs());
  }
}
