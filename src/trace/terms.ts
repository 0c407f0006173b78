/**
 * tr(Γ D⁻¹) as a sum of terms, each the mean of a quadratic form over Z₄ noise η.
 * Hutchinson's estimator is the one term η†Γ D⁻¹η. Two-level multilevel Monte Carlo uses
 *   tr Γ D⁻¹ = tr Γ (D⁻¹ − P D_c⁻¹ Pᴴ) + tr Γ PᴴP D_c⁻¹,
 * which holds for any D_c, as Γ commutes with P. PᴴP is 1 only to the 16 bits of P, and so is kept. The coarse level holds
 * the low modes, which make the variance, so the costly first term needs few samples. Ramírez Hidalgo, "Multilevel
 * algorithms in lattice QCD for exascale machines".
 */
import { pool } from '../collections.js';
import type { Complex } from '../dense/complex.js';
import { subtract } from '../dense/complex.js';
import { inSinglePrecision } from '../dirac/mixed-precision.js';
import type { Fields, Stencil } from '../dirac/stencil.js';
import { RunError } from '../errors.js';
import type { BatchedSolve, Solve } from '../krylov/solver.js';
import { requireConverged, solver } from '../krylov/solver.js';
import type { Apply } from '../krylov/space.js';
import { dot } from '../krylov/space.js';
import type { Field } from '../lattice/field.js';
import { scaleComponents } from '../lattice/scale-components.js';
import { fillNoise } from '../lattice/site-random.js';
import { transfer } from '../lattice/transfer.js';
import { coarsestMethod } from '../multigrid/coarsest.js';
import type { Hierarchy } from '../multigrid/hierarchy.js';
import type { TraceTerm } from './estimator.js';

export type Gamma = 'identity' | 'gamma5';

const COARSE = { restart: 60, maxIterations: 20000 };

/** Past the critical mass the coarse operator may be beyond GMRES, though the fine one can be solved. */
export class CoarseSolveError extends RunError {}

/** η†Γ M D⁻¹η for each η, where M is 1 unless it is given, as a map that may act in place. */
type QuadraticForm = (etas: Fields) => Complex[];

function inverseForm(d: Stencil, solve: Solve<Field>, gamma: Gamma, m?: Apply<Field>): QuadraticForm {
  const { space } = d;
  const [solutions, signs] = [pool(() => space.create()), d.chiralSigns()];
  return (etas) => {
    const all = solutions(etas.length);
    for (const x of all) space.zero(x);
    requireConverged(solve(all, etas));
    m?.(all, all);
    if (gamma === 'gamma5') for (const x of all) scaleComponents(x, x, signs);
    return all.map((x, k) => dot(space, etas[k], x));
  };
}

function termOf({ space }: Stencil, batch: number, form: QuadraticForm): TraceTerm {
  const sources = pool(() => space.create());
  return {
    dimension: space.dimension,
    batch,
    sample: (seeds) => form(sources(seeds.length).map((eta, k) => fillNoise(eta, 'z4', seeds[k]))),
    diagonalEntries(numbers) {
      const etas = sources(numbers.length);
      etas.forEach((eta, k) => space.basisVector(eta, numbers[k]));
      return form(etas);
    },
  };
}

export function wholeTrace(d: Stencil, { solve, batch }: BatchedSolve<Field>, gamma: Gamma): TraceTerm[] {
  return [termOf(d, batch, inverseForm(d, solve, gamma))];
}

export function twoLevelTrace(
  d: Stencil,
  { solve, batch }: BatchedSolve<Field>,
  gamma: Gamma,
  { fine, top, settings }: Hierarchy,
  tolerance: number,
): TraceTerm[] {
  // The two terms must see one and the same D_c⁻¹, so coarse solves are refined in double precision too.
  const { prolongator: p, coarse: single } = top;
  const coarse = single.in(single.layout.withPrecision('double'));
  const method = inSinglePrecision(
    coarsestMethod(
      { ...settings, coarsest: settings.coarsest.map((name) => (name === 'auto' ? 'block-diagonal' : name)) },
      COARSE.restart,
    ),
    single.layout,
  );
  const attempt = solver(coarse, method, { tolerance, maxIterations: COARSE.maxIterations });
  const solveCoarse: Solve<Field> = (x, b) => {
    const outcomes = attempt(x, b);
    if (outcomes.every(({ status }) => status === 'converged')) return outcomes;
    throw new CoarseSolveError('the coarse level of the multilevel estimate could not be solved to --tol');
  };

  const [blocked, restricted, coarseNoise] = [fine, single, coarse].map(({ space }) => pool(() => space.create()));
  const into = (out: Fields, x: Fields): Fields => out.map((field, k) => transfer(field, x[k]));
  const restrict = (out: Fields, x: Fields): Fields => {
    p.restrict(restricted(x.length), x);
    return into(out, restricted(x.length));
  };
  const gram: Apply<Field> = (out, x) => {
    p.prolong(blocked(x.length), into(restricted(x.length), x));
    restrict(out, blocked(x.length));
  };
  const [fineForm, coarseForm] = [inverseForm(d, solve, gamma), inverseForm(coarse, solveCoarse, gamma)];
  const difference: QuadraticForm = (etas) => {
    const below = coarseForm(restrict(coarseNoise(etas.length), into(blocked(etas.length), etas)));
    return fineForm(etas).map((value, k) => subtract(value, below[k]));
  };
  return [termOf(d, batch, difference), termOf(coarse, batch, inverseForm(coarse, solveCoarse, gamma, gram))];
}
