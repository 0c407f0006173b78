/** Solving for many right-hand sides, and the quark propagator S = D⁻¹η that this gives. */
import { batches, pool } from '../collections.js';
import type { BatchedSolve, Outcome } from '../krylov/solver.js';
import { requireConverged } from '../krylov/solver.js';
import type { VectorSpace } from '../krylov/space.js';
import type { Field } from '../lattice/field.js';
import type { ReportProgress } from '../progress.js';

/** A spinor field for each spin and colour of the source, with the colour running faster. Noise has one colour. */
export type Propagator = readonly Field[];

/** Some right-hand sides. */
export interface Columns {
  readonly count: number;
  fill(out: Field, column: number): void;
}

/** Solves a batch at a time, from zero, into the fields that `solutionsFor` gives for the batch's column numbers. */
export async function solveColumns(
  space: VectorSpace<Field>,
  { solve, batch }: BatchedSolve<Field>,
  columns: Columns,
  solutionsFor: (numbers: number[]) => Field[],
  progress: ReportProgress,
): Promise<Outcome[]> {
  const [sources, outcomes] = [pool(() => space.create()), [] as Outcome[]];
  for (const numbers of batches(0, columns.count, batch)) {
    const [x, b] = [solutionsFor(numbers), sources(numbers.length)];
    numbers.forEach((column, k) => {
      columns.fill(b[k], column);
      space.zero(x[k]);
    });
    outcomes.push(...requireConverged(solve(x, b)));
    await progress(outcomes.length, columns.count);
  }
  return outcomes;
}
