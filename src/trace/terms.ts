/**
 * tr(Γ D⁻¹) as a sum of terms, each the mean of a quadratic form over Z₄ noise η.
 * Hutchinson's estimator is the one term η†Γ D⁻¹η. Two-level multilevel Monte Carlo uses
 *   tr Γ D⁻¹ = tr Γ (D⁻¹ − P D_c⁻¹ Pᴴ) + tr Γ D_c⁻¹,
 * which holds as PᴴP = 1 and Γ commutes with P. The coarse level holds the low modes, which make the variance, so the
 * costly first term needs few samples. Ramírez Hidalgo, "Multilevel algorithms in lattice QCD for exascale machines".
 */
import type { Complex } from '../dense/complex.js';
import { subtract } from '../dense/complex.js';
import { inSinglePrecision } from '../dirac/mixed-precision.js';
import type { Stencil } from '../dirac/stencil.js';
import type { Solve, Stopping } from '../krylov/solver.js';
import { requireConverged, solver } from '../krylov/solver.js';
import { dot } from '../krylov/space.js';
import type { Field } from '../lattice/field.js';
import { scaleComponents } from '../lattice/scale-components.js';
import { fillNoise } from '../lattice/site-random.js';
import { transfer } from '../lattice/transfer.js';
import type { Hierarchy } from '../multigrid/hierarchy.js';
import { coarseMethod } from '../multigrid/hierarchy.js';
import type { TraceTerm } from './estimator.js';

export type Gamma = 'identity' | 'gamma5';

/** η ↦ η†Mη. */
type QuadraticForm = (eta: Field) => Complex;

function inverseForm(d: Stencil, solve: Solve<Field>, gamma: Gamma): QuadraticForm {
  const { space } = d;
  const [x, signs] = [space.create(), d.chiralSigns()];
  return (eta) => {
    space.zero(x);
    requireConverged(solve(x, eta));
    if (gamma === 'gamma5') scaleComponents(x, x, signs);
    return dot(space, eta, x);
  };
}

function termOf({ space }: Stencil, form: QuadraticForm): TraceTerm {
  const eta = space.create();
  return {
    dimension: space.dimension,
    sample: (seed) => form(fillNoise(eta, 'z4', seed)),
    diagonalEntry(k) {
      space.basisVector(eta, k);
      return form(eta);
    },
  };
}

export function wholeTrace(d: Stencil, solve: Solve<Field>, gamma: Gamma): TraceTerm[] {
  return [termOf(d, inverseForm(d, solve, gamma))];
}

export function twoLevelTrace(
  d: Stencil,
  solve: Solve<Field>,
  gamma: Gamma,
  hierarchy: Hierarchy,
  stopping: Stopping,
): TraceTerm[] {
  // The two terms must see one and the same D_c⁻¹, so coarse solves are refined in double precision too.
  const { layout } = hierarchy.coarse;
  const coarse = hierarchy.coarse.in(layout.lattice.layout({ precision: 'double', scalar: true }));
  const solveCoarse: Solve<Field> = solver(coarse, inSinglePrecision(coarseMethod, layout), stopping);
  const [fineForm, coarseForm] = [inverseForm(d, solve, gamma), inverseForm(coarse, solveCoarse, gamma)];

  const [blocked, restricted, coarseNoise] = [hierarchy.fine, hierarchy.coarse, coarse].map(({ space }) =>
    space.create(),
  );
  const difference: QuadraticForm = (eta) => {
    hierarchy.prolongator.restrict(restricted, transfer(blocked, eta));
    return subtract(fineForm(eta), coarseForm(transfer(coarseNoise, restricted)));
  };
  return [termOf(d, difference), termOf(coarse, coarseForm)];
}
