/**
 * The solver that needs no choosing. It starts with a Krylov method if a short trial shows that to be less work than
 * multigrid, and whenever a method fails it goes on to a surer one: multigrid, multigrid with a longer set-up, CG.
 * Only iterations are counted, so the choice does not depend on the machine's speed.
 */
import { lazy } from '../collections.js';
import { KRYLOV_METHODS } from '../dirac/krylov-methods.js';
import type { WilsonOperator } from '../dirac/wilson.js';
import type { Method, Outcome, Solve, Stopping } from '../krylov/solver.js';
import { solver } from '../krylov/solver.js';
import type { Field } from '../lattice/field.js';
import { fillNoise } from '../lattice/site-random.js';
import type { Seed } from '../random/seed.js';
import type { Bootstrap } from './bootstrap.js';
import type { Hierarchy } from './hierarchy.js';
import type { Profile } from './profile.js';
import type { MultigridSettings } from './settings.js';

export type SolverName = 'multigrid' | 'bootstrap' | keyof typeof KRYLOV_METHODS;

export interface Problem {
  readonly d: WilsonOperator;
  readonly tolerance: number;
  /** The user's limit. Reaching it is final, unless the method has diverged. */
  readonly maxIterations: number | undefined;
  readonly settings: MultigridSettings;
  readonly hierarchy: () => Hierarchy;
  readonly bootstrap: () => Bootstrap;
  /** The right-hand sides that would share the cost of the set-up. */
  readonly columns: number;
  readonly profile: Profile;
  readonly seed: Seed;
  readonly warn: (message: string) => void;
}

type Stage = { readonly title: string; readonly iterations: number } & (
  | { readonly name: Exclude<SolverName, 'multigrid'>; readonly hierarchy?: undefined }
  | { readonly name: 'multigrid'; readonly hierarchy: () => Hierarchy }
);

export interface ChosenSolver {
  readonly solve: Solve<Field>;
  /** What is in use by now. */
  current(): { name: SolverName; hierarchy: Hierarchy | undefined };
}

export const DEFAULT_ITERATIONS = { multigrid: 1000, krylov: 20000 };
/** Below this, the calls and the compilation of multigrid cost more than it can save. */
export const MULTIGRID_MIN_SITES = 4096;
/**
 * What multigrid costs, in iterations of BiCGStab: each test vector in each round of the set-up, and a solve to 1e-10.
 * In two dimensions the fine operator is cheap beside the coarse ones, as `npm run bench -- bootstrap` shows. It also shows
 * about how many BiCGStab needs at the `critical` mass, so a break-even beyond that needs no trial.
 */
const COSTS = {
  2: { vectorAndRound: 200, solve: 700, critical: 2500 },
  4: { vectorAndRound: 7, solve: 70, critical: Infinity },
};
/** Some five times what a sound hierarchy needs. */
const STAGNATING_ITERATIONS = 100;
/** Multigrid that does not even halve the residual in a restart, twice running, has lost its use. */
const MULTIGRID_PATIENCE = { runs: 2, factor: 0.5 };
const EXTRA_ROUNDS = 3;
/** Multigrid that has not come below this is at a mass where no set-up would help. */
const HOPELESS_RESIDUAL = 0.1;
/** No method gets much below this, so none other is tried. */
const ROUNDING_FLOOR = 1e-14;

function methodOf({ profile, bootstrap }: Problem, stage: Stage): Method<Field, WilsonOperator> {
  if (stage.hierarchy) return stage.hierarchy().method(profile);
  return stage.name === 'bootstrap' ? bootstrap().method() : KRYLOV_METHODS[stage.name];
}

function bound(problem: Problem, stage: Stage, stopping: Stopping): Solve<Field> {
  return solver(problem.d, methodOf(problem, stage), stopping);
}

/** The first digits come fastest, so a method must find a quarter of them in an eighth of its iterations, and half in a third. */
function passesTrial(problem: Problem, stage: Stage, iterations: number): boolean {
  const [x, b] = [problem.d.space.create(), fillNoise(problem.d.space.create(), 'z4', problem.seed)];
  return [
    { tolerance: problem.tolerance ** (1 / 4), maxIterations: Math.ceil(iterations / 8) },
    { tolerance: problem.tolerance ** (1 / 2), maxIterations: Math.ceil(iterations / 3 - iterations / 8) },
  ].every((stopping) => bound(problem, stage, stopping)([x], [b])[0].status === 'converged');
}

function plan(problem: Problem): Stage[] {
  const { d, settings, hierarchy, columns, tolerance } = problem;
  // BiCGStab is erratic with a twisted mass. An iteration of CG, in double precision, costs twice as much.
  const [name, title, cost] =
    d.siteTerm.shift.im === 0 ? (['bicgstab', 'BiCGStab', 1] as const) : (['cg', 'CG', 2] as const);
  const cg: Stage = { name: 'cg', title: 'CG', iterations: DEFAULT_ITERATIONS.krylov };
  if (d.layout.lattice.volume < MULTIGRID_MIN_SITES)
    return name === 'cg' ? [cg] : [{ name, title, iterations: 2000 }, cg];

  const [{ testVectors, setupRounds }] = settings.levels;
  const costs = COSTS[d.layout.lattice.dimension as 2 | 4];
  const setUp = costs.vectorAndRound * testVectors * (setupRounds + 1);
  const breakEven = (setUp / columns + (costs.solve * Math.log10(tolerance)) / -10) / cost;
  const stronger = {
    ...settings,
    levels: settings.levels.map((level) => ({ ...level, smootherCycles: 2 * level.smootherCycles })),
  };
  const stages: Stage[] = [
    { name, title, iterations: Math.ceil(setUp + 2 * breakEven) },
    { name: 'multigrid', title: 'multigrid', iterations: STAGNATING_ITERATIONS, hierarchy },
    {
      name: 'multigrid',
      title: 'multigrid with a longer set-up',
      iterations: 2 * STAGNATING_ITERATIONS,
      hierarchy: lazy(() => hierarchy().refreshed(d, EXTRA_ROUNDS, stronger)),
    },
    cg,
  ];
  return breakEven > costs.critical || passesTrial(problem, stages[0], breakEven) ? stages : stages.slice(1);
}

export function chooseSolver(problem: Problem, asked: SolverName | 'auto'): ChosenSolver {
  const { d, tolerance, maxIterations, hierarchy } = problem;
  const stages: Stage[] =
    asked === 'auto'
      ? plan(problem)
      : [
          asked === 'multigrid'
            ? { name: asked, title: asked, iterations: DEFAULT_ITERATIONS.multigrid, hierarchy }
            : {
                name: asked,
                title: asked,
                iterations: DEFAULT_ITERATIONS[asked === 'bootstrap' ? 'multigrid' : 'krylov'],
              },
        ];
  const limit = (): number =>
    stages.length > 1
      ? Math.min(stages[0].iterations, maxIterations ?? Infinity)
      : (maxIterations ?? stages[0].iterations);
  const bind = (): Solve<Field> =>
    bound(problem, stages[0], {
      tolerance,
      maxIterations: limit(),
      patience: stages.length > 1 && stages[0].hierarchy ? MULTIGRID_PATIENCE : undefined,
    });
  const isWorthMore = ({ status, iterations, trueResidual }: Outcome): boolean =>
    status !== 'converged' &&
    (iterations < (maxIterations ?? Infinity) || !(trueResidual <= 1)) &&
    !(trueResidual < ROUNDING_FLOOR);
  let current = bind();

  const solve: Solve<Field> = (x, b) => {
    const outcomes = current(x, b);
    const failed = [...outcomes.keys()].filter((k) => isWorthMore(outcomes[k]));
    if (failed.length === 0 || stages.length === 1) return outcomes;
    const { iterations, trueResidual } = outcomes[failed[0]];
    const state = Number.isFinite(trueResidual)
      ? `stood at the residual ${trueResidual.toExponential(1)}`
      : 'broke down';
    if (stages[0].hierarchy && stages[1].hierarchy && !(trueResidual < HOPELESS_RESIDUAL)) stages.splice(1, 1);
    problem.warn(
      `${stages[0].title} ${state} after ${iterations} iterations, so the solver changes to ${stages[1].title}`,
    );
    stages.shift();
    current = bind();
    // A failed method may leave large errors in modes that the residual hardly shows.
    for (const k of failed) d.space.zero(x[k]);
    solve(
      failed.map((k) => x[k]),
      failed.map((k) => b[k]),
    ).forEach((outcome, i) => {
      outcomes[failed[i]] = { ...outcome, iterations: outcome.iterations + outcomes[failed[i]].iterations };
    });
    return outcomes;
  };
  return { solve, current: () => ({ name: stages[0].name, hierarchy: stages[0].hierarchy?.() }) };
}
