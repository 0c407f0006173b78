/** The Dirac operator and its multigrid levels, as the estimators see them. */
import { lazy, pool } from '../collections.js';
import { inSinglePrecision } from '../dirac/mixed-precision.js';
import type { Fields, Stencil } from '../dirac/stencil.js';
import type { WilsonOperator } from '../dirac/wilson.js';
import { RunError } from '../errors.js';
import type { BatchedSolve, Outcome, Solve } from '../krylov/solver.js';
import { requireConverged, solver } from '../krylov/solver.js';
import type { Apply } from '../krylov/space.js';
import type { Field } from '../lattice/field.js';
import { scaleComponents } from '../lattice/scale-components.js';
import { transfer } from '../lattice/transfer.js';
import type { CoarseOperator } from '../multigrid/coarse-operator.js';
import type { Level } from '../multigrid/cycle.js';
import { levelsFrom } from '../multigrid/cycle.js';
import type { Hierarchy } from '../multigrid/hierarchy.js';
import type { NoiseSettings } from './dilution.js';
import { latticeDilutions, spinorDilutions } from './dilution.js';
import type { CoarseTraceLevel, TraceLevel } from './multilevel.js';

/** Past the critical mass a coarse operator may be beyond GMRES, though the fine one can be solved. */
export class CoarseSolveError extends RunError {}

/** The transfers are in single precision, so coarse solves gain nothing below this. */
const COARSE_TOLERANCE = 1e-6;
const COARSE_ITERATIONS = 2000;
const LEAST_COARSENING = 8;

export function gamma5On(d: Stencil): Apply<Field> {
  const signs = d.chiralSigns();
  return (out, x) => out.forEach((field, k) => scaleComponents(field, x[k], signs));
}

export function fromZero(d: Stencil, solve: Solve<Field>, check: (outcomes: Outcome[]) => unknown): Apply<Field> {
  const { space } = d;
  return (out, b) => {
    for (const x of out) space.zero(x);
    check(solve(out, b));
  };
}

export function fineLevel(
  d: WilsonOperator,
  { solve, batch }: BatchedSolve<Field>,
  noise: NoiseSettings,
): TraceLevel<Field> {
  const { layout, space } = d;
  const [dilutions, inverse] = [spinorDilutions(layout, noise), fromZero(d, solve, requireConverged)];
  return { name: 'level 1', space, batch, dilutions, inverse, involution: gamma5On(d) };
}

function requireCoarseSolved(outcomes: Outcome[]): void {
  if (outcomes.some(({ status }) => status !== 'converged'))
    throw new CoarseSolveError('a coarse level of the multilevel estimate could not be solved');
}

/** The depths that cost too much beside the level above them, where a deeper one can take their place. */
export function costlyDepths(levels: readonly TraceLevel<Field>[]): number[] {
  const depths: number[] = [];
  for (let [depth, above] = [1, levels[0]]; depth < levels.length - 1; depth++) {
    if (levels[depth].space.dimension * LEAST_COARSENING > above.space.dimension) depths.push(depth);
    else above = levels[depth];
  }
  return depths;
}

export function coarseLevels(
  hierarchy: Hierarchy,
  { batch, tolerance }: { batch: number; tolerance: number },
  noise: NoiseSettings,
): CoarseTraceLevel<Field>[] {
  const into = (out: Fields, x: Fields): Fields => out.map((field, k) => transfer(field, x[k]));
  const stopping = { tolerance: Math.max(tolerance, COARSE_TOLERANCE), maxIterations: COARSE_ITERATIONS };

  const levelUnder = (level: Level): CoarseTraceLevel<Field> => {
    const { operator, prolongator, coarse: single } = level;
    // Two terms must see one and the same inverse, so it is refined in double precision.
    const coarse = single.in(single.layout.withPrecision('double'));
    const solve = lazy(() =>
      solver<Field, CoarseOperator>(coarse, inSinglePrecision(hierarchy.coarseMethod(level), single.layout), stopping),
    );
    const [above, here] = [operator, single].map(({ space }) => pool(() => space.create()));
    const shape = { spins: 2, colours: coarse.n / 2, entryOf: (c: number) => c % coarse.n };
    return {
      name: `level ${level.depth + 2}`,
      space: coarse.space,
      batch,
      dilutions: latticeDilutions(coarse.layout, shape, { ...noise, noise: 'z4', dilution: [], probing: 'auto' }),
      inverse: fromZero(coarse, (x, b) => solve()(x, b), requireCoarseSolved),
      involution: gamma5On(coarse),
      prolong(out, x) {
        prolongator.prolong(above(x.length), into(here(x.length), x));
        into(out, above(x.length));
      },
      restrict(out, x) {
        prolongator.restrict(here(x.length), into(above(x.length), x));
        into(out, here(x.length));
      },
    };
  };
  return levelsFrom(hierarchy.top).map(levelUnder);
}
