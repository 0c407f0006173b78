/** What the solves of a measurement took, without clock times, so that equal runs store equal bytes. */
import type { SolverName } from '../multigrid/automatic.js';
import type { Inverter } from './inverter.js';

export interface SolveStatistics {
  /** The one that took the last column. */
  readonly solver: SolverName;
  /** Of right-hand sides. */
  readonly count: number;
  readonly meanIterations: number;
  /** Both are the worst column's. */
  readonly iterations: number;
  readonly residual: number;
}

export class SolveLog {
  private solver: SolverName | undefined;
  private count = 0;
  private total = 0;
  private iterations = 0;
  private residual = 0;

  /** The same inverter, with every solve noted here. */
  watch(inverter: Inverter): Inverter {
    const solver: Inverter['solver'] = (columns) => {
      const inner = inverter.solver(columns);
      const solve: typeof inner.solve = (...call) => {
        const outcomes = inner.solve(...call);
        this.solver = inner.current().name;
        for (const { iterations, trueResidual } of outcomes) {
          this.count++;
          this.total += iterations;
          this.iterations = Math.max(this.iterations, iterations);
          this.residual = Math.max(this.residual, trueResidual);
        }
        return outcomes;
      };
      return { ...inner, solve };
    };
    return { ...inverter, solver };
  }

  /** Nothing before the first solve. */
  statistics(): SolveStatistics | undefined {
    const { solver, count, total, iterations, residual } = this;
    return solver && { solver, count, meanIterations: total / count, iterations, residual };
  }
}
