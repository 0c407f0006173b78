/** The work and time of a solve, without what happens while it is paused: callbacks, history, other solves. */
import { stopwatch } from '../kernel/stopwatch.js';
import { workMeter } from '../krylov/work.js';

export class Meter {
  private readonly clocks = { work: workMeter(), seconds: stopwatch() };
  private readonly excluded = { work: 0, seconds: 0 };

  get work(): number {
    return this.clocks.work() - this.excluded.work;
  }

  read(): { work: number; seconds: number } {
    return { work: Math.round(this.work), seconds: this.clocks.seconds() - this.excluded.seconds };
  }

  /** Returns the function that ends the pause. */
  pause(): () => void {
    const [work, seconds] = [this.clocks.work(), this.clocks.seconds()];
    return () => {
      this.excluded.work += this.clocks.work() - work;
      this.excluded.seconds += this.clocks.seconds() - seconds;
    };
  }

  /** Counts from zero again. */
  restart(): void {
    Object.assign(this.excluded, { work: this.clocks.work(), seconds: this.clocks.seconds() });
  }
}
