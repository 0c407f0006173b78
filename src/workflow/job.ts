/** What every command runs in: a back end, somewhere to report to, and the safe points at which it can be stopped. */
import { setImmediate } from 'node:timers/promises';
import { lazy } from '../collections.js';
import { InputError, RunError } from '../errors.js';
import type { ReadOptions } from '../io/read-configuration.js';
import type { Backend, BackendName } from '../kernel/backend.js';
import { selectBackend } from '../kernel/select-backend.js';
import { stopwatch } from '../kernel/stopwatch.js';
import { chooseGrid } from '../lattice/rank-grid.js';
import { ranks } from '../lattice/ranks.js';
import type { ReportProgress } from '../progress.js';
import { VERSION } from '../version.js';
import type { InputOptions, MachineOptions } from './options.js';
import { usable } from './parse-options.js';

export interface Progress {
  readonly task: string;
  /** From 0 to 1. It may fall back when a job finds that it has more to do. */
  readonly fraction: number;
  /** Such as the error of an estimate so far. */
  readonly detail?: string;
}

/** How a caller follows a job, and stops it. */
export interface Controls {
  /** Stops the job at its next safe point, with a `RunError`. */
  readonly signal?: AbortSignal;
  readonly onProgress?: (progress: Progress) => void;
  /** Without it, warnings go to `process.emitWarning`. */
  readonly onWarning?: (message: string) => void;
}

/** Stands in every result. */
export interface MadeBy {
  readonly version: string;
  readonly backend: BackendName;
}

/** The job was told to stop, or its time is nearly up. Whatever it keeps has been saved. */
export class Stopped extends RunError {
  constructor(
    readonly outOfTime: boolean,
    detail = '',
  ) {
    super(`${outOfTime ? 'stopped before --max-time ran out' : 'stopped on request'}${detail}`);
  }
}

const MILLISECONDS_BETWEEN_PAUSES = 20;
/** Of the time allowed: for start-up, the last save and the exit. */
const TIME_RESERVE = 0.05;

/** The width of the vectors decides how a message is laid out. */
function sameOnAllRanks(backend: Backend): Backend {
  const lanes = backend.lanes('single');
  if (ranks().largest(lanes) === -ranks().largest(-lanes)) return backend;
  throw new InputError(
    'the ranks differ in their CPUs or in having a compiler; use nodes of one kind, and QUARKGRID_PRECOMPILED where they have none',
  );
}

export class Job {
  private readonly startTime = performance.now();
  private readonly selected = lazy(() => {
    const { backend, threads = ranks().cores } = this.options;
    return sameOnAllRanks(selectBackend({ backend, threads }, this.warn));
  });
  private lastPause = -Infinity;
  private sinceSafePoint = stopwatch();
  private longestStep = 0;

  constructor(
    private readonly options: MachineOptions & InputOptions & { maxTime?: number },
    private readonly controls: Controls,
  ) {
    usable(controls, 'controls');
    chooseGrid(options.ranks);
  }

  readonly warn = (message: string): void => (this.controls.onWarning ?? process.emitWarning.bind(process))(message);

  /** Chosen on first use, so that bad input is refused before any warning about the compiler. */
  get backend(): Backend {
    return this.selected();
  }

  get madeBy(): MadeBy {
    return { version: VERSION, backend: this.backend.name };
  }

  readOptions(admit?: ReadOptions['admit']): ReadOptions {
    const { lattice, ignoreChecksum, inputFormat } = this.options;
    return { backend: this.selected, warn: this.warn, lattice, ignoreChecksum, inputFormat, admit };
  }

  /** Running out of time is planned for, and is only a warning. A stop on request ends the job. */
  acceptStop({ outOfTime }: Stopped, detail: string): void {
    const stop = new Stopped(outOfTime, detail);
    if (!outOfTime) throw stop;
    this.warn(stop.message);
  }

  /** Each report but the last is a safe point. */
  progress(task: string): ReportProgress {
    this.sinceSafePoint = stopwatch();
    return async (done, total, detail) => {
      const now = performance.now();
      this.longestStep = Math.max(this.longestStep, this.sinceSafePoint());
      this.sinceSafePoint = stopwatch();
      if (done >= total || now - this.lastPause > MILLISECONDS_BETWEEN_PAUSES) {
        this.lastPause = now;
        this.controls.onProgress?.({ task, fraction: total > 0 ? done / total : 1, ...(detail && { detail }) });
        await setImmediate();
      }
      if (done >= total) return;
      const secondsNeeded = (now - this.startTime) / 1000 + 2 * this.longestStep;
      const isLate = secondsNeeded > (1 - TIME_RESERVE) * (this.options.maxTime ?? Infinity);
      const urgency = ranks().largest(this.controls.signal?.aborted ? 2 : Number(isLate));
      if (urgency > 0) throw new Stopped(urgency === 1);
    };
  }
}
