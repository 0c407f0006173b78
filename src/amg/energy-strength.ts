/**
 * Brannick, Brezina, MacLachlan, Manteuffel, McCormick and Ruge, "An energy-based AMG coarsening strategy", eq. (3).
 * g approximates column i of A⁻¹ by a few local steps of Jacobi, or of CG with its preconditioner, and
 *   S_ij² = ‖g − g_j e_j‖²_A / ‖g‖²_A = 1 + (a_jj |g_j|² − 2 Re ḡ_j (A g)_j) / gᴴ A g.
 * j is strong if S_ij − 1 reaches θ times the row's largest. Tested: the graph of D A D is that of A.
 */
import { memoize } from '../collections.js';
import { isComplex, zeroVector } from '../dense/arrays.js';
import type { Backend } from '../kernel/backend.js';
import { Cx } from '../kernel/complex.js';
import { loop, variable, when } from '../kernel/control.js';
import { int, real } from '../kernel/parameters.js';
import type { Int } from '../kernel/values.js';
import { Real, sqrt } from '../kernel/values.js';
import type { SparseMatrix } from '../sparse/matrix.js';
import { storedEntries } from '../sparse/matrix.js';
import { rowBuilder } from '../sparse/row-builder.js';
import { above, eachEntry, larger, neighbours, numberVariable, patternOf } from '../sparse/serial.js';
import { entries } from '../sparse/traced.js';
import type { Entries } from '../sparse/traced.js';
import type { Level, Strength } from './parts.js';
import { TIE } from './strength.js';

const JACOBI_WEIGHT = 2 / 3;
/** A point with so many neighbours stays out of their supports, where it would cost the square of that number. */
const LONG_ROW = 1000;

/** The row holds the support of g. The work vectors are zero outside it. */
const energyKernel = memoize((backend: Backend, complex: boolean, conjugate: boolean) => {
  const vector = entries(complex);
  return rowBuilder(
    'energy_strength',
    backend,
    false,
    {
      a: eachEntry(complex),
      graph: neighbours,
      diagonal: vector,
      g: vector,
      p: vector,
      r: vector,
      steps: int,
      theta: real,
    },
    (i, row, { a, graph, diagonal, g, p, r, steps, theta }) => {
      const times = (j: Int, x: Entries): Cx => {
        const total = numberVariable(complex);
        a(j, (entry, k) => total.update((sum) => sum.addProduct(entry, x.at(k))));
        return total.get();
      };
      const overSupport = (term: (j: Int) => Real): Real => {
        const total = variable(Real.of(0));
        row.visit((_, j) => total.set(term(j).add(total.get())));
        return total.get();
      };
      const quotient = (top: Real, bottom: Real): Real => bottom.square().greaterThan(0).select(top.div(bottom), 0);

      row.include(i);
      const previous = variable(Real.of(0));
      loop(0, steps, (step) => {
        const include = (k: Int): void => when(graph.count(k).lessThan(LONG_ROW), () => row.include(k));
        when(step.equals(0).not(), () => row.visit((_, j) => graph.visit(j, include)));
        const overlap = overSupport((j) => {
          r.set(j, new Cx(j.equals(i).toReal()).sub(times(j, g)));
          return r.at(j).abs2().div(diagonal.at(j).re);
        });
        const beta = conjugate ? quotient(overlap, previous.get()) : 0;
        previous.set(overlap);
        row.visit((_, j) => p.set(j, r.at(j).scale(diagonal.at(j).re.reciprocal()).add(p.at(j).scale(beta))));
        const curvature = (): Real => overSupport((j) => p.at(j).conj().mul(times(j, p)).re);
        const alpha = conjugate ? quotient(overlap, curvature()) : JACOBI_WEIGHT;
        row.visit((_, j) => g.set(j, g.at(j).add(p.at(j).scale(alpha))));
      });

      const energy = overSupport((j) => {
        r.set(j, times(j, g));
        return g.at(j).conj().mul(r.at(j)).re;
      });
      const largest = variable(Real.of(0));
      row.map((_, j) => {
        const change = diagonal
          .at(j)
          .re.mul(g.at(j).abs2())
          .sub(g.at(j).conj().mul(r.at(j)).re.mul(2));
        const ratio = quotient(change, energy).mul(j.equals(i).not().toReal());
        const excess = ratio.div(sqrt(larger(ratio.add(1), 0)).add(1));
        largest.set(larger(excess, largest.get()));
        for (const work of [g, p]) work.set(j, Cx.zero);
        return new Cx(excess);
      });
      row.keep(({ re }) => above(re, largest.get().mul(theta).mul(TIE)));
    },
  );
});

export interface EnergyOptions {
  readonly theta?: number | undefined;
  readonly steps?: number | undefined;
  readonly relaxation?: 'jacobi' | 'cg';
}

/** S_ij − 1 for the strong connections. */
export function energyMeasures(level: Level, { theta = 0.25, steps = 2, relaxation }: EnergyOptions): SparseMatrix {
  const { backend, matrix: a, diagonal } = level;
  const [g, p, r] = [0, 1, 2].map(() => zeroVector(a.rows, isComplex(a)));
  const shape = { rows: a.rows, columns: a.rows, entries: storedEntries(a) };
  return energyKernel(
    backend,
    isComplex(a),
    relaxation === 'cg',
  )(shape, { a, graph: a, diagonal, g, p, r, steps, theta });
}

export function energyStrength(options: EnergyOptions = {}): Strength {
  return (level) => patternOf(energyMeasures(level, options));
}
