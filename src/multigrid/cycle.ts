/**
 * The multigrid cycle: a correction from the level below, then smoothing. The level below is solved by one cycle of its
 * own (V), by two (W), or by flexible GMRES around that cycle (K): Ramírez Hidalgo, "Multilevel algorithms in lattice
 * QCD for exascale machines", algorithm 3.6.
 */
import { pool } from '../collections.js';
import { complex, ONE } from '../dense/complex.js';
import { evenOdd } from '../dirac/even-odd.js';
import type { Fields, Stencil } from '../dirac/stencil.js';
import { gmres } from '../krylov/gmres.js';
import type { Method } from '../krylov/solver.js';
import { approximateInverse, solver } from '../krylov/solver.js';
import type { Apply } from '../krylov/space.js';
import { addMultiple } from '../krylov/space.js';
import type { Field } from '../lattice/field.js';
import type { CoarseOperator } from './coarse-operator.js';
import { coarsestSolver } from './coarsest.js';
import type { LevelOperator } from './level-formulas.js';
import type { Profile } from './profile.js';
import type { Prolongator } from './prolongator.js';
import { schwarz } from './schwarz.js';
import type { MultigridSettings } from './settings.js';

/** A level with all below it, in single precision. */
export interface Level {
  /** 0 is the finest. */
  readonly depth: number;
  readonly operator: LevelOperator;
  readonly testVectors: Fields;
  readonly prolongator: Prolongator;
  readonly coarse: CoarseOperator;
  /** The test vectors, restricted. */
  readonly coarseVectors: Fields;
  /** The level of `coarse`, unless that is the coarsest. */
  readonly below: Level | undefined;
}

export function levelsFrom(level: Level | undefined): Level[] {
  return level ? [level, ...levelsFrom(level.below)] : [];
}

export interface CycleContext {
  readonly settings: MultigridSettings;
  /** The twisted mass. */
  readonly mu: number;
  readonly profile: Profile;
}

/** Improves each x in place. */
export type Smoother = (x: Fields, b: Fields, cycles: number) => void;

export function smootherOf(d: LevelOperator, depth: number, { settings, profile }: CycleContext): Smoother {
  const { smoother, smootherSteps: steps } = settings.levels[depth];
  if (smoother === 'schwarz')
    return (x, b, cycles) => profile.time(depth, 'smoothing', () => schwarz(d, x, b, { cycles, steps }));
  const plain = gmres<Field>({ restart: steps });
  const method: Method<Field, Stencil> = d.layout.lattice.isBipartite ? evenOdd(plain) : plain;
  const run = solver<Field, Stencil>(d, method, { tolerance: d.space.epsilon, maxIterations: steps });
  return (x, b, cycles) => {
    for (let k = 0; k < cycles; k++) profile.time(depth, 'smoothing', () => run(x, b));
  };
}

/** x += M r. */
function richardson(m: Apply<Field>): Method<Field> {
  return ({ space }) => {
    const work = pool(() => space.create());
    return (columns) => {
      const corrections = work(columns.length);
      m(
        corrections,
        columns.map(({ r }) => r),
      );
      columns.forEach(({ x }, k) => addMultiple(space, x, ONE, corrections[k]));
      return columns.map(() => 1);
    };
  };
}

function coarseInverse({ depth, coarse, coarseVectors, below }: Level, context: CycleContext): Apply<Field> {
  const { settings, mu } = context;
  const { cycle: kind, coarseTol, coarseRestart, coarseIterations } = settings.levels[depth];
  if (!below) return coarsestSolver(coarse.shifted(complex(0, (settings.muFactor - 1) * mu)), coarseVectors, context);
  const preconditioner = cycle(below, context);
  if (kind === 'v') return preconditioner;
  if (kind === 'w') return approximateInverse(coarse, richardson(preconditioner), { tolerance: 0, maxIterations: 2 });
  return approximateInverse(coarse, gmres({ restart: coarseRestart, preconditioner }), {
    tolerance: coarseTol,
    maxIterations: coarseIterations,
  });
}

/** One cycle from a zero guess. What it learns about the coarsest operator lives as long as the function returned. */
export function cycle(level: Level, context: CycleContext): Apply<Field> {
  const [{ depth, operator, prolongator, coarse }, { settings, profile }] = [level, context];
  const [invert, smooth, { space }] = [coarseInverse(level, context), smootherOf(operator, depth, context), coarse];
  const [solutions, sources] = [pool(() => space.create()), pool(() => space.create())];
  return (x, b) => {
    const [coarseX, coarseB] = [solutions(b.length), sources(b.length)];
    profile.time(depth, 'transfer', () => prolongator.restrict(coarseB, b));
    profile.time(depth + 1, 'krylov', () => invert(coarseX, coarseB));
    profile.time(depth, 'transfer', () => prolongator.prolong(x, coarseX));
    smooth(x, b, settings.levels[depth].smootherCycles);
  };
}
