import { type Prefetchable, prefetchFrom } from './prefetch.ts';

const PHASES = 10;

export interface Task extends Prefetchable {
  tick(): void;
}

interface Phase {
  /** Replaced at each change, so a task that is stopped during a tick may still be run in it. */
  tasks: readonly Task[];
  timer: NodeJS.Timeout | undefined;
}

/** Runs each task once a tick. Tasks are spread over a few timers, so that their work does not all come at once. */
export class Ticker {
  readonly tickMs: number;
  readonly #phases: Phase[] = Array.from({ length: PHASES }, () => ({ tasks: [], timer: undefined }));

  constructor(tickMs: number) {
    this.tickMs = tickMs;
  }

  /** Returns the function that stops the task. No timer runs without a task. */
  add(task: Task): () => void {
    const phase = this.#phases.reduce((emptiest, next) =>
      next.tasks.length < emptiest.tasks.length ? next : emptiest,
    );
    phase.tasks = [...phase.tasks, task];
    phase.timer ??= this.#start(phase);

    return () => {
      phase.tasks = phase.tasks.filter((other) => other !== task);
      if (phase.tasks.length > 0) return;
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
      const { tasks } = phase;
      for (let at = 0; at < tasks.length; at++) {
        prefetchFrom(tasks, at);
        tasks[at]?.tick();
      }
    };
    return setTimeout(run, untilNextMs());
  }
}
