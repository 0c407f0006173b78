/** A hierarchy and its accelerator, set up once for any number of right-hand sides. */
import { lazy } from '../collections.js';
import type { Vector } from '../dense/arrays.js';
import { assign, copyOf, isComplex, partsOf } from '../dense/arrays.js';
import { ONE } from '../dense/complex.js';
import { InputError, RunError } from '../errors.js';
import type { Backend } from '../kernel/backend.js';
import { stopwatch } from '../kernel/stopwatch.js';
import type { Outcome } from '../krylov/solver.js';
import type { OperatorWithAdjoint } from '../krylov/space.js';
import { addScaled } from '../krylov/space.js';
import { Seed } from '../random/seed.js';
import type { SparseMatrix } from '../sparse/matrix.js';
import { operatorOf, productWith } from '../sparse/products.js';
import type { Outer, Run, StoppingOptions } from './accelerators.js';
import { accelerated, acceleratorFor, TOLERANCE } from './accelerators.js';
import type { Plan } from './automatic.js';
import { planOf, plansFor } from './automatic.js';
import {
  failureOf,
  idleOptions,
  isAtFloor,
  requireConsistent,
  requireDefinite,
  requirePositiveData,
  requireSuited,
  roundingFloor,
} from './demands.js';
import type { LowMode } from './eigensolver.js';
import { multigridModes } from './eigensolver.js';
import { ESTIMATORS } from './estimates.js';
import { Hierarchy } from './hierarchy.js';
import { requireSolvable } from './matrix-checks.js';
import type { Accelerator, EstimateName, PresetName } from './names.js';
import { ESTIMATES } from './names.js';
import type { Level, Parts } from './parts.js';
import { hiddenResidual, PENALTY_RANGE } from './penalty-rows.js';
import type { MethodOptions } from './presets.js';
import { partsFor, PRESETS, withDefaults } from './presets.js';
import { buildLevels, finestLevel } from './setup.js';
import type { Survey } from './survey.js';
import { surveyOf } from './survey.js';

export type SolverOptions = MethodOptions &
  StoppingOptions & {
    readonly method?: PresetName | 'auto' | undefined;
    readonly accelerator?: Accelerator | undefined;
    readonly restart?: number | undefined;
    readonly seed?: number | undefined;
    readonly nearNull?: readonly Vector[] | undefined;
  };

export interface AmgResult {
  readonly solution: Vector;
  readonly iterations: number;
  /** ‖b − A x‖ / ‖b‖, recomputed. */
  readonly residual: number;
  readonly seconds: number;
}

const MAX_CORRECTIONS = 6;

const isPreset = (method: Plan['method']): method is PresetName => method in PRESETS;

/** One plan, ready to run. */
interface Attempt {
  readonly plan: Plan;
  readonly options: SolverOptions;
  readonly accelerator: Outer;
  readonly hierarchy: Hierarchy | undefined;
  readonly run: Run;
}

export class MultigridSolver {
  private readonly finest: Level;
  private readonly survey: Survey;
  private readonly operator: OperatorWithAdjoint<Vector>;
  /** Those that have not been tried. */
  private readonly plans: Plan[];
  private attempt: Attempt;
  private secondsInSetup = 0;

  /** @internal */
  constructor(
    backend: Backend,
    matrix: SparseMatrix,
    private readonly options: SolverOptions = {},
    private readonly warn: (message: string) => void = () => undefined,
  ) {
    const elapsed = stopwatch();
    const { method = 'auto', nearNull = [], blockSize = 1, seed = 1 } = options;
    requireSolvable(matrix);
    if (matrix.rows % blockSize !== 0) {
      throw new InputError(
        `${matrix.rows} unknowns do not make blocks of ${blockSize}; give a --block-size that divides them`,
      );
    }
    if (nearNull.some(isComplex) && !isComplex(matrix)) {
      throw new InputError(
        'the near-null vectors are complex and the matrix is real; give their two parts as separate vectors',
      );
    }
    const vectors = nearNull.map((v) => copyOf(v, isComplex(matrix)));
    const level = finestLevel(matrix, { backend, seed: Seed.of(seed).for('amg'), vectors, blockSize });
    this.survey = surveyOf(level);
    this.finest = { ...level, hermitian: this.survey.hermitian };
    this.operator = operatorOf(backend, matrix);
    if (method !== 'auto') requireSuited(method, this.finest.matrix, this.survey);
    requireDefinite(options, this.survey);
    if (method === 'nair' && this.survey.hermitian)
      warn('nair is made for transport, and is slow on a symmetric matrix; use --method auto');
    this.plans =
      method === 'auto' ? plansFor(this.finest, this.survey, options) : [planOf(method, this.finest, this.survey)];
    this.attempt = this.prepare(this.plans.splice(0, 1)[0]);
    this.secondsInSetup = elapsed();
    for (const flag of idleOptions(options, this.attempt.options, [this.method, this.accelerator]))
      warn(`--${flag} has no effect on ${this.method} with these parts`);
  }

  /** The preset in use, or `direct`, `relaxation` or `krylov` where multigrid does not suit. */
  get method(): Plan['method'] {
    return this.attempt.plan.method;
  }

  get accelerator(): Outer {
    return this.attempt.accelerator;
  }

  /** Why this method was chosen. */
  get reason(): string {
    return this.attempt.plan.reason;
  }

  /** `krylov` has none. */
  get hierarchy(): Hierarchy | undefined {
    return this.attempt.hierarchy;
  }

  get backend(): Backend['name'] {
    return this.finest.backend.name;
  }

  /** Without the time that compiling the kernels took. */
  get setupSeconds(): number {
    return this.secondsInSetup;
  }

  toString(): string {
    const heading = `${this.method}${this.accelerator === 'none' ? '' : ` with ${this.accelerator}`} (${this.reason})`;
    return this.hierarchy ? `${heading}\n${this.hierarchy.toString()}` : heading;
  }

  /** A convergence factor, measured (`factor`) or predicted. */
  estimate(name: EstimateName = 'factor'): number {
    const { hierarchy, options } = this.attempt;
    if (!ESTIMATES.includes(name))
      throw new InputError(`"${name}" is not an estimate; choose from ${ESTIMATES.join(', ')}`);
    if (!hierarchy) throw new InputError(`there is no cycle to judge, since ${this.reason}; leave --estimate out`);
    return ESTIMATORS[name](hierarchy, options);
  }

  /** Approximate eigenpairs of least modulus, from one ascent of the multigrid eigensolver. */
  lowModes(count: number): LowMode[] {
    const { hierarchy } = this.attempt;
    if (!Number.isInteger(count) || count < 1)
      throw new InputError(`${count} is no number of modes; give a whole number from 1`);
    if (!hierarchy) throw new InputError(`there are no levels to find modes on, since ${this.reason}; leave them out`);
    return multigridModes(hierarchy.levels, count);
  }

  private hierarchyFor({ method }: Plan, options: SolverOptions): Hierarchy | undefined {
    if (method === 'krylov') return undefined;
    // With C before F on both legs, the cycle is faster alone, and no longer Hermitian.
    const isAlone = method === 'energy-amg' && options.accelerator !== undefined && options.accelerator !== 'cg';
    const parts: Parts = isPreset(method)
      ? partsFor(method, withDefaults(isAlone ? { postDirection: 'forward' } : {}, options))
      : partsFor('ruge-stueben', { maxLevels: 1, coarsestSweeps: method === 'direct' ? 0 : 2 });
    const blockSize = options.blockForm === false ? 1 : (options.blockSize ?? 1);
    return new Hierarchy(buildLevels({ ...this.finest, blockSize }, parts), parts);
  }

  private prepare(plan: Plan): Attempt {
    const { method } = plan;
    const options = withDefaults({ ...(isPreset(method) && PRESETS[method].defaults), ...plan.options }, this.options);
    const hierarchy = this.hierarchyFor(plan, options);
    const asked = (isPreset(method) ? options.accelerator : undefined) ?? plan.accelerator;
    const accelerator = acceleratorFor(asked, this.survey, hierarchy, options);
    const run = accelerated(this.operator, this.survey, hierarchy, accelerator, options.restart);
    return { plan, options, accelerator, hierarchy, run };
  }

  /** What the matrix would have been given, for the message of a named method that fails. */
  private readonly advice = lazy((): string => {
    const [{ method, reason }] = plansFor(this.finest, this.survey);
    if (method === this.method) return 'the matrix may be indefinite or singular, so try --method auto';
    return `try --method auto, which takes ${method} (${reason})`;
  });

  private cure(outcome: Outcome, floor: number): string {
    if (isAtFloor(outcome, floor)) return 'rounding allows no better for this system, so loosen --tol';
    const more =
      outcome.status === 'iteration-limit' && outcome.trueResidual <= 10 ? 'raise --max-iterations, or ' : '';
    if ((this.options.method ?? 'auto') !== 'auto') return more + this.advice();
    return (
      more + (more ? 'check the system' : 'the system may be singular and inconsistent, which quarkgrid lsq can solve')
    );
  }

  private withEveryRowSolved(
    x: Vector,
    b: Vector,
    outcome: Outcome,
    stopping: StoppingOptions,
  ): Omit<AmgResult, 'seconds'> {
    const [{ space }, { run, hierarchy }] = [this.operator, this.attempt];
    let { iterations, trueResidual: residual } = outcome;
    const mayHide = this.survey.diagonalRange > PENALTY_RANGE && this.survey.diagonalRange < Infinity;
    for (
      let round = 0, r;
      mayHide && (r = hiddenResidual(this.operator, this.finest.scales, x, b, stopping.tol ?? TOLERANCE));
      round++
    ) {
      const better = space.create();
      // A correction is not positive, so unigrid takes none.
      const step = round < MAX_CORRECTIONS && !hierarchy?.parts.iteration ? run(better, r, stopping) : undefined;
      addScaled(space, better, ONE, x);
      const whole = step?.status === 'converged' ? run(better, b, stopping) : undefined;
      if (!step || whole?.status !== 'converged') {
        this.warn(
          'the residual test is met, but rows with a small diagonal are far from solved; divide each row of A and b by its diagonal entry',
        );
        break;
      }
      assign(x, better);
      [iterations, residual] = [iterations + step.iterations + whole.iterations, whole.trueResidual];
    }
    return { solution: x, iterations, residual };
  }

  /** For a right-hand side of the matrix's own kind, real or complex. */
  private solveColumn(b: Vector, start: Vector | undefined, stopping: StoppingOptions): Omit<AmgResult, 'seconds'> {
    const { matrix } = this.finest;
    if (this.survey.annihilatesConstants && this.survey.hermitian) requireConsistent(b, stopping.tol ?? TOLERANCE);
    for (;;) {
      const x = start ? copyOf(start, isComplex(matrix)) : this.operator.space.create();
      const outcome = this.attempt.run(x, b, stopping);
      if (outcome.status === 'converged') return this.withEveryRowSolved(x, b, outcome, stopping);

      const name = this.accelerator === 'none' ? this.method : `${this.method} with ${this.accelerator}`;
      const floor = roundingFloor(matrix, x, b);
      const isCallersLimit = outcome.status === 'iteration-limit' && stopping.maxIterations !== undefined;
      const next = isAtFloor(outcome, floor) || isCallersLimit ? undefined : this.plans.shift();
      if (!next) throw new RunError(`${name} ${failureOf(outcome)}; ${this.cure(outcome, floor)}`);
      const elapsed = stopwatch();
      this.attempt = this.prepare(next);
      this.secondsInSetup += elapsed();
      this.warn(`${name} ${failureOf(outcome)}, so ${next.method} with ${this.accelerator} takes over`);
    }
  }

  /** Throws a `RunError` that names the cause if the tolerance is not met. */
  solve(b: Vector, options: StoppingOptions & { readonly start?: Vector | undefined } = {}): AmgResult {
    const [elapsed, setupBefore, { matrix }] = [stopwatch(), this.secondsInSetup, this.finest];
    const stopping = {
      tol: options.tol ?? this.options.tol,
      maxIterations: options.maxIterations ?? this.options.maxIterations,
    };
    let { start } = options;
    const needs = isPreset(this.method) ? PRESETS[this.method].needs : undefined;
    if (needs === 'positive' || needs === 'line') {
      start ??= { re: new Float64Array(matrix.rows).fill(1) };
      requirePositiveData(this.method, b, start);
    }
    const seconds = (): number => elapsed() - (this.secondsInSetup - setupBefore);
    if (isComplex(matrix) || !isComplex(b)) {
      const source = isComplex(matrix) && !isComplex(b) ? copyOf(b, true) : b;
      return {
        ...this.solveColumn(source, isComplex(matrix) ? start : start && { re: start.re }, stopping),
        seconds: seconds(),
      };
    }
    // A real matrix treats the two parts of a complex vector alike.
    const guesses = start ? partsOf(start).map((re) => ({ re })) : [];
    const [re, im] = partsOf(b).map((part, k) => this.solveColumn({ re: part }, guesses.at(k), stopping));
    const [x, r] = [{ re: re.solution.re, im: im.solution.re }, copyOf(b)];
    const product = productWith(this.finest.backend, matrix, true);
    const [residual2, source2] = [product(r, x, -1, b), product(r, x, 0, b)];
    return {
      solution: x,
      iterations: Math.max(re.iterations, im.iterations),
      residual: Math.sqrt(residual2 / source2) || 0,
      seconds: seconds(),
    };
  }
}
