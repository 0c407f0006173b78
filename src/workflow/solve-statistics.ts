/** What the solves of a measurement took, without clock times, so that equal runs store equal bytes. */
import type { Outcome } from '../krylov/solver.js';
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

export function combinedStatistics(earlier: SolveStatistics, later: SolveStatistics): SolveStatistics {
  const count = earlier.count + later.count;
  const total = Math.round(earlier.count * earlier.meanIterations + later.count * later.meanIterations);
  return {
    solver: later.solver,
    count,
    meanIterations: total / count,
    iterations: Math.max(earlier.iterations, later.iterations),
    residual: Math.max(earlier.residual, later.residual),
  };
}

/** Of at least one solve. */
export function statisticsOf(solver: SolverName, outcomes: readonly Outcome[]): SolveStatistics {
  return outcomes
    .map(({ iterations, trueResidual: residual }) => ({
      solver,
      count: 1,
      meanIterations: iterations,
      iterations,
      residual,
    }))
    .reduce(combinedStatistics);
}

export class SolveLog {
  private total: SolveStatistics | undefined;

  /** The same inverter, with every solve noted here. */
  watch(inverter: Inverter): Inverter {
    const solver: Inverter['solver'] = (columns) => {
      const inner = inverter.solver(columns);
      const solve: typeof inner.solve = (...call) => {
        const outcomes = inner.solve(...call);
        const latest = statisticsOf(inner.current().name, outcomes);
        this.total = this.total ? combinedStatistics(this.total, latest) : latest;
        return outcomes;
      };
      return { ...inner, solve };
    };
    return { ...inverter, solver };
  }

  /** Nothing before the first solve. */
  statistics(): SolveStatistics | undefined {
    return this.total;
  }
}
