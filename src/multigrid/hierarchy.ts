/**
 * Two-level DD-αAMG in single precision: a coarse-grid correction, then Schwarz smoothing.
 * Frommer, Kahl, Krieg, Leder and Rottmann, "An adaptive aggregation based domain decomposition multilevel method for
 * the lattice Wilson Dirac operator". The set-up is inverse iteration on random vectors: first with the smoother
 * alone, then with the cycle that they define.
 */
import { tabulate } from '../collections.js';
import { oddEven } from '../dirac/odd-even.js';
import type { WilsonOperator } from '../dirac/wilson.js';
import { fgmres } from '../krylov/fgmres.js';
import type { Preconditioner } from '../krylov/fgmres.js';
import type { Method } from '../krylov/solver.js';
import { solver } from '../krylov/solver.js';
import { copy, orthonormalise } from '../krylov/space.js';
import type { Field } from '../lattice/field.js';
import { fillNoise } from '../lattice/site-random.js';
import { transfer } from '../lattice/transfer.js';
import type { Seed } from '../random/seed.js';
import type { CoarseOperator } from './coarse-operator.js';
import { galerkin } from './galerkin.js';
import { Prolongator } from './prolongator.js';
import { schwarz } from './schwarz.js';
import type { MultigridSettings } from './settings.js';

export interface Hierarchy {
  /** The Dirac operator in single precision, with the blocks in the lanes. */
  readonly fine: WilsonOperator;
  readonly prolongator: Prolongator;
  readonly coarse: CoarseOperator;
  readonly settings: MultigridSettings;
}

const OUTER_RESTART = 10;
const COARSE_RESTART = 60;
const COARSE_ITERATIONS = 5 * COARSE_RESTART;
/** Schwarz cycles in each of the first steps of inverse iteration. */
const INITIAL_SMOOTHING = [1, 2, 3];

/** GMRES, on the odd-even reduced system where the coarse lattice has one. */
export const coarseMethod: Method<Field, CoarseOperator> = (coarse) => {
  const gmres = fgmres<Field>({ restart: COARSE_RESTART });
  return coarse.layout.lattice.extents.every((extent) => extent % 2 === 0) ? oddEven(gmres)(coarse) : gmres(coarse);
};

/** One cycle from a zero guess. */
function cycle({ fine, prolongator, coarse, settings }: Hierarchy): Preconditioner<Field> {
  const solveCoarse = solver(coarse, coarseMethod, { tolerance: settings.coarseTol, maxIterations: COARSE_ITERATIONS });
  const [coarseSolution, coarseSource] = [coarse.space.create(), coarse.space.create()];
  return (x, b) => {
    prolongator.restrict(coarseSource, b);
    coarse.space.zero(coarseSolution);
    // A coarse solve that falls short only weakens the preconditioner, which the outer residual will show.
    if (solveCoarse(coarseSolution, coarseSource).status === 'breakdown') coarse.space.zero(coarseSolution);
    prolongator.prolong(x, coarseSolution);
    schwarz(fine, x, b, { cycles: settings.smootherCycles, steps: settings.smootherSteps });
  };
}

export function setUpHierarchy(d: WilsonOperator, settings: MultigridSettings, seed: Seed): Hierarchy {
  const fine = d.in(d.layout.lattice.layout({ precision: 'single', block: settings.block }));
  const { space } = fine;
  const vectors = tabulate(settings.testVectors, (j) => fillNoise(space.create(), 'normal', seed.for(j)));
  const image = space.create();
  const inverseIteration = (approximateInverse: Preconditioner<Field>): void =>
    vectors.forEach((v, j) => {
      approximateInverse(image, v);
      copy(space, v, image);
      orthonormalise(space, v, vectors.slice(0, j));
    });

  for (const cycles of INITIAL_SMOOTHING) {
    inverseIteration((x, b) => {
      space.zero(x);
      schwarz(fine, x, b, { cycles, steps: settings.smootherSteps });
    });
  }
  const prolongator = new Prolongator(fine.layout, settings.testVectors);
  const coarsen = (previous?: Hierarchy): Hierarchy => {
    prolongator.span(vectors);
    return { fine, prolongator, settings, coarse: galerkin(fine, prolongator, previous?.coarse) };
  };
  let hierarchy = coarsen();
  for (let round = 0; round < settings.setupRounds; round++) {
    inverseIteration(cycle(hierarchy));
    hierarchy = coarsen(hierarchy);
  }
  return hierarchy;
}

/** Flexible GMRES in the operator's precision, preconditioned by one cycle. */
export function multigridMethod(hierarchy: Hierarchy): Method<Field> {
  const { space } = hierarchy.fine;
  const [x, b, applyCycle] = [space.create(), space.create(), cycle(hierarchy)];
  return fgmres({
    restart: OUTER_RESTART,
    preconditioner(out, r) {
      applyCycle(x, transfer(b, r));
      transfer(out, x);
    },
  });
}
