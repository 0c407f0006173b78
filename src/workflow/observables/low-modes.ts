/** The eigenpairs of the Hermitian operator γ₅D that lie nearest to zero. A twisted mass only adds iμ to it, and is left out. */
import { InputError } from '../../errors.js';
import type { Eigenpairs } from '../../krylov/lanczos.js';
import { lanczosVectors, lowModes } from '../../krylov/lanczos.js';
import { requireConverged } from '../../krylov/solver.js';
import type { LinearOperator } from '../../krylov/space.js';
import { inSequence } from '../../krylov/space.js';
import { product } from '../../collections.js';
import { groupIn } from '../../gauge/group.js';
import type { Field } from '../../lattice/field.js';
import { requireRoom } from '../../lattice/limits.js';
import { fillNoise } from '../../lattice/site-random.js';
import { fromZero, gamma5On } from '../../trace/dirac-levels.js';
import { inverterOn } from '../inverter.js';
import type { QuarkContext } from './definition.js';

export const EIGEN_TOLERANCE = { exact: 1e-6, inexact: 0.3 };
/** The solves' share of the eigenvectors' error. */
const SOLVE_SHARE = 1e-3;
const LEAST_TOLERANCE = 1e-13;
const BLOCK = 4;

export const unknownsOn = (extents: readonly number[]): number =>
  product(extents) * extents.length * groupIn(extents.length).colours;

export function requireRoomForModes(count: number, extents: readonly number[]): void {
  const unknowns = unknownsOn(extents);
  if (count > unknowns)
    throw new InputError(`--vectors ${count} exceeds the ${unknowns} unknowns of the operator; ask for fewer`);
  const fields = lanczosVectors(count, BLOCK) + 2 * count;
  requireRoom(`--vectors ${count}`, extents, (16 * unknowns * fields) / product(extents));
}

export const solveTolerance = (tolerance: number): number => Math.max(LEAST_TOLERANCE, SOLVE_SHARE * tolerance);

/** D⁻¹ at μ = 0 and at this mass, on the inverter's set-up, for a search of `count` modes to this tolerance. */
export function untwistedInverse(
  { configuration, inverter, warn }: Pick<QuarkContext, 'configuration' | 'inverter' | 'warn'>,
  count: number,
  tolerance: number,
  mass = inverter.parameters.mass,
): LinearOperator<Field> {
  const parameters = { ...inverter.parameters, mass, mu: 0, tol: solveTolerance(tolerance) };
  const untwisted = inverterOn({ configuration, warn, sharing: inverter }, parameters);
  const [{ d }, { solve }] = [untwisted, untwisted.solver(4 * count)];
  return { space: d.space, apply: fromZero(d, solve, requireConverged) };
}

export function diracLowModes(context: QuarkContext, count: number, tolerance: number): Promise<Eigenpairs<Field>> {
  const [{ inverter, progress }, { space, apply }] = [context, untwistedInverse(context, count, tolerance)];
  const [inverse, seed] = [
    { space, apply: inSequence(space, gamma5On(inverter.d), apply) },
    inverter.seed.for('modes'),
  ];
  const noise = (out: Field, number: number): void => void fillNoise(out, 'gaussian', seed.for(number));
  return lowModes(inverse, { count, tolerance, block: BLOCK, fillNoise: noise }, progress);
}
