/**
 * The coarsest level: GMRES, on the even-odd reduced system where there is one, with any of the methods of
 * Espinoza-Valverde, Frommer, Ramirez-Hidalgo and Rottmann, "Coarsest-level improvements in multigrid for lattice QCD on
 * large-scale computers", and with a direct factorisation. From the outside in, the order is: block-diagonal
 * preconditioning from the left, factorisation and polynomial from the right, then recycling and pipelining.
 * All are built on first use and belong to one operator, which never changes, so none can go stale.
 */
import { lazy, sum } from '../collections.js';
import { evenOdd, twoHops } from '../dirac/even-odd.js';
import type { Fields } from '../dirac/stencil.js';
import { gmres } from '../krylov/gmres.js';
import { harmonicRitzValues, polynomialInverse } from '../krylov/polynomial.js';
import type { Improve, Method } from '../krylov/solver.js';
import { approximateInverse } from '../krylov/solver.js';
import type { Apply, LinearOperator } from '../krylov/space.js';
import { copy, inSequence, norm2 } from '../krylov/space.js';
import type { Field } from '../lattice/field.js';
import { fillNoise } from '../lattice/site-random.js';
import { Seed } from '../random/seed.js';
import type { CoarseOperator } from './coarse-operator.js';
import type { CycleContext } from './cycle.js';
import { directInverse } from './direct.js';
import type { CoarsestSettings, MultigridSettings } from './settings.js';

/** Runs a method on A⁻¹ times the system: 1 − A⁻¹H A⁻¹H on the even sites, or 1 + A⁻¹H on all. That costs no more than the system itself. */
function blockDiagonal(d: CoarseOperator, { space }: LinearOperator<Field>, method: Method<Field>): Improve<Field> {
  const isReduced = d.layout.lattice.isBipartite;
  const hops: Apply<Field> = isReduced ? twoHops(d) : (out, x) => d.applyHopping(out, x);
  const improve = method({
    space,
    apply(out, x) {
      hops(out, x);
      d.applyInverseSiteTerm(out, out, isReduced ? -1 : 1, x);
      if (isReduced) for (const field of out) copy(space, field, field, -1);
    },
  });
  return (columns) => {
    const residuals = columns.map(({ r }) => r);
    const before = residuals.map((r) => norm2(space, r));
    d.applyInverseSiteTerm(residuals, residuals);
    return improve(
      columns.map(({ x, r, goal }, k) => ({
        x,
        r,
        goal: { ...goal, residualNorm: goal.residualNorm * Math.sqrt(norm2(space, r) / before[k]) },
      })),
    );
  };
}

function rightPreconditioner(
  a: LinearOperator<Field>,
  n: number,
  settings: CoarsestSettings,
): Apply<Field> | undefined {
  const { coarsest, lowRankTol, polynomialDegree } = settings;
  const isLowRank = coarsest.includes('low-rank');
  const direct = isLowRank || coarsest.includes('direct') ? directInverse(a, n, isLowRank ? lowRankTol : 0) : undefined;
  if (!coarsest.includes('polynomial')) return direct;
  const rest = direct ? { space: a.space, apply: inSequence(a.space, direct, a.apply) } : a;
  const start = fillNoise(a.space.create(), 'z4', Seed.of('polynomial'));
  const polynomial = polynomialInverse(rest, harmonicRitzValues(rest, start, polynomialDegree));
  return direct ? inSequence(a.space, polynomial, direct) : polynomial;
}

function coarsestMethod(
  settings: CoarsestSettings,
  restart: number,
  lowModes: Fields = [],
): Method<Field, CoarseOperator> {
  const { coarsest, recycledVectors: vectors, recycleUpdates: updates } = settings;
  const pipelined = coarsest.includes('pipelined');
  const onSystem = (system: LinearOperator<Field>, d: CoarseOperator): Improve<Field> => {
    const start = d.layout.lattice.isBipartite ? lowModes.map((v) => v.half('even')) : lowModes;
    const recycling = coarsest.includes('gcro-dr') ? { vectors, updates, start } : undefined;
    const inner: Method<Field> = (a) =>
      gmres({ restart, recycling, pipelined, preconditioner: rightPreconditioner(a, d.n, settings) })(a);
    const improve = lazy(() => (coarsest.includes('block-diagonal') ? blockDiagonal(d, system, inner) : inner(system)));
    return (columns) => improve()(columns);
  };
  return (d) => (d.layout.lattice.isBipartite ? evenOdd(onSystem)(d) : onSystem(d, d));
}

/** `auto` turns to the stronger methods once solves are this long on average, and have cost about as much in all as building those does. */
const DOMINATING = { meanIterations: 12, totalIterations: 500 };
const SMALL_DIMENSION = 1024;

/** The factorisation works on one rank's memory, so each then needs the whole level. */
export function mayBeFactorised({ coarsest }: CoarsestSettings, dimension: number): boolean {
  return coarsest.some(
    (name) => name === 'direct' || name === 'low-rank' || (name === 'auto' && dimension <= SMALL_DIMENSION),
  );
}

/** The polynomial saves only orthogonalisation. In a solve of k steps that takes the time of 50 k operations for each unknown and step. */
const ORTHOGONALISATION_FLOPS = 50;

function strongMethods({ space, flops }: CoarseOperator, iterations: number): CoarsestSettings['coarsest'] {
  if (space.dimension <= SMALL_DIMENSION) return ['direct'];
  const isLong = ORTHOGONALISATION_FLOPS * iterations > flops / space.dimension;
  return ['block-diagonal', 'gcro-dr', ...(isLong ? (['polynomial'] as const) : [])];
}

/** For so many solves that `auto` need not wait for them to dominate. */
export function lastingMethod(d: CoarseOperator, settings: MultigridSettings): Method<Field, CoarseOperator> {
  const coarsest = settings.coarsest.flatMap((name) => (name === 'auto' ? strongMethods(d, Infinity) : name));
  return coarsestMethod({ ...settings, coarsest }, settings.levels[settings.levels.length - 1].coarseRestart);
}

/** Recycling starts from the guesses of `lowModes`. */
export function coarsestSolver(d: CoarseOperator, lowModes: Fields, { settings, profile }: CycleContext): Apply<Field> {
  const {
    coarseTol: tolerance,
    coarseRestart,
    coarseIterations: maxIterations,
  } = settings.levels[settings.levels.length - 1];
  const chosen = settings.coarsest;
  const counts = { solves: 0, iterations: 0 };
  const solverWith = (
    added: CoarsestSettings['coarsest'],
    { recycleUpdates }: Pick<CoarsestSettings, 'recycleUpdates'> = settings,
  ): Apply<Field> =>
    approximateInverse(
      d,
      coarsestMethod({ ...settings, recycleUpdates, coarsest: [...chosen, ...added] }, coarseRestart, lowModes),
      { tolerance, maxIterations },
      (outcomes) => {
        const iterations = sum(outcomes.map((outcome) => outcome.iterations));
        [counts.solves, counts.iterations] = [counts.solves + outcomes.length, counts.iterations + iterations];
        profile.coarsestSolves += outcomes.length;
        profile.coarsestIterations += iterations;
      },
    );
  if (!chosen.includes('auto')) return solverWith([]);

  const light = solverWith(['block-diagonal', 'gcro-dr'], { recycleUpdates: 0 });
  let strong: Apply<Field> | undefined;
  return (out, b) => {
    if (counts.iterations > Math.max(DOMINATING.totalIterations, DOMINATING.meanIterations * counts.solves))
      strong ??= solverWith(strongMethods(d, counts.iterations / counts.solves));
    (strong ?? light)(out, b);
  };
}
