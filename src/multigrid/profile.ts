/** Where a hierarchy spends its time, for reports. Nothing is decided by it. */
import { stopwatch } from '../kernel/stopwatch.js';

export type Part = 'smoothing' | 'transfer' | 'coarsening' | 'krylov';

export class Profile {
  private readonly seconds = new Map<string, number>();
  private nested = 0;
  /** Of the coarsest level, counted by column. */
  coarsestSolves = 0;
  coarsestIterations = 0;

  /** Leaves out the time of any parts that run inside this one. */
  time<T>(depth: number, part: Part, work: () => T): T {
    const [elapsed, outer] = [stopwatch(), this.nested];
    this.nested = 0;
    const result = work();
    const seconds = elapsed();
    this.seconds.set(`${depth} ${part}`, this.secondsOf(depth, part) + seconds - this.nested);
    this.nested = outer + seconds;
    return result;
  }

  secondsOn(depth: number): Record<Part, number> {
    const of = (part: Part): number => this.secondsOf(depth, part);
    return { smoothing: of('smoothing'), transfer: of('transfer'), coarsening: of('coarsening'), krylov: of('krylov') };
  }

  private secondsOf(depth: number, part: Part): number {
    return this.seconds.get(`${depth} ${part}`) ?? 0;
  }
}
