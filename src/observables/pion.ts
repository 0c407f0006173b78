/**
 * The pion correlator from a point source at the origin: C(t) = Σ |D⁻¹(x, t; 0)|², over space, spins and colours.
 * With a twisted mass this is the charged pion, since D(−μ)⁻¹ = γ₅ D(μ)⁻¹† γ₅.
 */
import { batches, memoize, pool } from '../collections.js';
import { spinorComponents, spinorsOn } from '../dirac/spin.js';
import type { WilsonOperator } from '../dirac/wilson.js';
import { Real } from '../kernel/values.js';
import type { BatchedSolve } from '../krylov/solver.js';
import { requireConverged } from '../krylov/solver.js';
import { Field } from '../lattice/field.js';
import type { Layout } from '../lattice/layout.js';
import { fieldOf, siteKernel } from '../lattice/site.js';
import { sumByTimeSlice } from '../lattice/time-slices.js';
import type { ReportProgress } from '../progress.js';

const addDensity = memoize((layout: Layout) =>
  siteKernel('add_density', layout, { density: fieldOf(Real.of(0)), psi: spinorsOn(layout) }, (x, { density, psi }) =>
    density.set(x, density.at(x).add(psi.at(x).norm2())),
  ),
);

/** Columns run over the spins and colours of the origin, and then over those of the sites after it. */
export function pointSource(out: Field, column: number): Field {
  const perSite = out.components / 2;
  out.data.fill(0);
  out.set(Math.floor(column / perSite), 2 * (column % perSite), 1);
  return out;
}

export async function pionCorrelator(
  { layout, space }: WilsonOperator,
  solverFor: (columns: number) => BatchedSolve<Field>,
  progress: ReportProgress,
): Promise<number[]> {
  const columns = spinorComponents(layout) / 2;
  const { solve, batch } = solverFor(columns);
  const [sources, solutions, density] = [pool(() => space.create()), pool(() => space.create()), new Field(layout, 1)];
  for (const numbers of batches(0, columns, batch)) {
    const x = solutions(numbers.length);
    for (const psi of x) space.zero(psi);
    requireConverged(
      solve(
        x,
        sources(numbers.length).map((source, k) => pointSource(source, numbers[k])),
      ),
    );
    for (const psi of x) addDensity(layout)('all', { density, psi });
    await progress(numbers[0] + numbers.length, columns);
  }
  return sumByTimeSlice(density);
}
