/** From a caller's data to results: checks it, poses the problem, and runs the plans on each right-hand side. */
import { lazy } from '../collections.js';
import type { Vector } from '../dense/arrays.js';
import { copyOf, isComplex, segment } from '../dense/arrays.js';
import { MINUS_ONE } from '../dense/complex.js';
import { addMultiple, lengthOf, scaleInPlace } from '../dense/vector-algebra.js';
import { InputError } from '../errors.js';
import type { Backend } from '../kernel/backend.js';
import { Seed } from '../random/seed.js';
import { adviceFor } from './advice.js';
import { augmented, extended } from './augmented.js';
import { lsmr, lsqr } from './bidiagonal.js';
import type { Stepper } from './catalogue.js';
import { columnAction } from './column-action.js';
import type { Observer } from './driver.js';
import { drive } from './driver.js';
import { qr, sketchAndPrecondition } from './factored.js';
import { largestEntry, matrixFrom, matrixOrOperatorFrom, requireFinite, rightSidesFrom, vectorFrom } from './inputs.js';
import type { Engine } from './iteration.js';
import { Residual } from './judge.js';
import { kovarikPolynomial, kovarikRational } from './kovarik.js';
import { cg, cgls, gmres } from './krylov.js';
import type { Meter } from './meter.js';
import { alternatingProjections, newton, picard, successiveLinearization } from './outer.js';
import type { Plan } from './plan.js';
import { automaticPlans, planFor, requireSuitable, requireSuitableTerms } from './plan.js';
import type { Problem, Terms } from './problem.js';
import { poseProblem, unitFor } from './problem.js';
import { gaussSeidel, rowAction } from './row-action.js';
import { sketchAndProject } from './sketch-and-project.js';
import type { Operator } from './system.js';
import { lengthIn } from './system.js';
import type { HistoryEntry, LeastSquaresResult, MatrixInput, Measures, SolveOptions, VectorInput } from './types.js';

const ENGINES: Record<Stepper, Engine> = {
  ...{ lsqr, lsmr, cgls, cg, gmres, qr, preconditioned: sketchAndPrecondition },
  ...{ rows: rowAction, diagonal: gaussSeidel, augmented, columns: columnAction, sketch: sketchAndProject },
  ...{ extended, polynomial: kovarikPolynomial, rational: kovarikRational },
  ...{ picard, newton, alternating: alternatingProjections, linearization: successiveLinearization },
};

export const DEFAULT_TOL = 1e-10;
/** Without `maxIterations`, a solve may do this much work, or this many products with A, whichever is more. */
const DEFAULT_LIMIT = { work: 1e10, products: 1e5 };
const WEIGHT_RANGE = 1e50;
const HISTORY_SPACING = 1.1;

export interface Data {
  readonly a: MatrixInput | Operator;
  /** B in A x − B |x| = b. */
  readonly absolute?: MatrixInput | undefined;
  readonly b: VectorInput | MatrixInput;
}

interface Checked {
  readonly terms: Terms;
  readonly sources: Vector[];
  readonly start: Vector | undefined;
  readonly reference: Vector | undefined;
}

function checked(data: Data, options: SolveOptions, plan: Plan | undefined): Checked {
  const a = matrixOrOperatorFrom(data.a);
  const sized = (input: MatrixInput | undefined, name: string, rows: number, columns: number): Terms['absolute'] => {
    const m = input && matrixFrom(input, name);
    if (!m || (m.rows === rows && m.columns === columns)) return m;
    throw new InputError(`${name} is ${m.rows} × ${m.columns}; for this A it must be ${rows} × ${columns}`);
  };
  const sources = rightSidesFrom(data.b, a.rows);
  const [start, reference] = (['start', 'reference'] as const).map(
    (name) => options[name] && vectorFrom(options[name], a.columns, name, 'columns in A'),
  );
  const weights = options.weights && vectorFrom(options.weights, a.rows, 'weights', 'rows in A');
  if (weights && (weights.im || weights.re.some((w) => w < 0)))
    throw new InputError('a weight is negative or complex; give real numbers from 0 up');
  const heaviest = weights ? largestEntry(weights) : 0;
  if (heaviest > WEIGHT_RANGE || (heaviest > 0 && heaviest < 1 / WEIGHT_RANGE))
    throw new InputError(`the largest weight is ${heaviest}, whose square is out of range; divide them all by it`);
  const side = plan?.goal === 'absolute' ? undefined : plan?.settings.side;
  if (options.metric && side !== 'rows' && side !== 'columns') {
    throw new InputError(`--metric does not apply to ${plan?.method ?? 'auto'}; use a weighted- method, or --weights`);
  }
  const size = side === 'rows' ? a.columns : a.rows;
  const [absolute, g] = [sized(data.absolute, 'B', a.rows, a.columns), sized(options.metric, 'the metric', size, size)];
  const complex =
    ('apply' in a ? a.complex === true : isComplex(a)) || [absolute, g, start, ...sources].some((v) => v?.im);
  const { damping = 0, scaleColumns = false } = options;
  const metric = g && ({ g, on: side === 'rows' ? 'unknowns' : 'residual' } as const);

  if (plan?.goal === 'null-space' && (!start || sources.some((b) => largestEntry(b) > 0))) {
    throw new InputError(
      'null-space-projection needs b = 0 and the vector to project as --start; for another b use kaczmarz',
    );
  }
  if (plan?.goal === 'inverse' && (start || sources.some((b) => largestEntry(b) !== 1 || lengthOf(b) !== 1))) {
    throw new InputError(
      'kaczmarz-generalized-inverse takes the identity as b, and no start; for another b use kaczmarz',
    );
  }
  return {
    terms: { a, absolute, complex, weights: weights?.re, damping, scaleColumns, metric },
    sources,
    start,
    reference,
  };
}

function relativeError(x: Vector, reference: Vector): number {
  const unit = largestEntry(reference) || 1;
  const [difference, exact] = [x, reference].map((v) => scaleInPlace(copyOf(v, true), 1 / unit));
  addMultiple(difference, MINUS_ONE, exact);
  return lengthOf(difference) / (lengthOf(exact) || 1);
}

/** One right-hand side, in the units of the posed problem. */
class Column {
  readonly b: Vector;
  readonly history: HistoryEntry[] = [];
  private readonly unit: number;
  private readonly residual = lazy(() => new Residual(this.problem.unscaled, this.problem.absolute, this.b));

  constructor(
    private readonly problem: Problem,
    private readonly given: Checked,
    source: Vector,
    private readonly meter: Meter,
  ) {
    const b = problem.rightSide(source);
    const length = lengthIn(problem.system.range, b);
    const size = (): number => largestEntry(source) || (given.start ? largestEntry(given.start) * problem.unit : 0);
    this.unit = length > 0 && unitFor(length) === 1 ? 1 : unitFor(size());
    this.b = this.unit === 1 ? b : problem.rightSide(scaleInPlace(copyOf(source), 1 / this.unit));
  }

  newStart(): Vector {
    const [{ problem }, { start }] = [this, this.given];
    return start ? scaleInPlace(problem.variables(start), problem.unit / this.unit) : problem.system.domain.create();
  }

  solution(y: Vector): Vector {
    const [x, factor] = [this.problem.solution(y), this.unit / this.problem.unit];
    return factor === 1 ? x : scaleInPlace(copyOf(x), factor);
  }

  solutionNorm(y: Vector): number {
    return (lengthOf(this.problem.solution(y)) * this.unit) / this.problem.unit;
  }

  measures(y: Vector, iterations: number, spent: Pick<Measures, 'work' | 'seconds'>, known?: Residual): Measures {
    const [{ problem, unit }, { rows }] = [this, this.given.terms.a];
    const { r, norm, normal } =
      known && problem.system === problem.unscaled ? known : this.residual().at(problem.solution(y));
    const residualNorm = unit * (rows === problem.system.rows ? norm : lengthOf(segment(r, 0, rows)));
    return { iterations, ...spent, residualNorm, normalResidualNorm: unit * problem.unit * normal };
  }

  record(y: Vector, iterations: number): void {
    const [spent, resume, { reference }] = [this.meter.read(), this.meter.pause(), this.given];
    if (this.history.at(-1)?.iterations === iterations) this.history.pop();
    const error = reference && { error: relativeError(this.solution(y), reference) };
    this.history.push({ ...this.measures(y, iterations, spent), ...error });
    resume();
  }
}

function observersOf(column: Column, x: Vector, earlier: number, options: SolveOptions, meter: Meter): Observer[] {
  const { callback, callbackEvery, history } = options;
  const observers: Observer[] = [];
  if (callback) {
    observers.push({
      due: (steps, sweep) => steps + (callbackEvery ?? sweep) - (steps % (callbackEvery ?? sweep)),
      see(steps) {
        const [work, resume] = [Math.round(meter.work), meter.pause()];
        const answer = callback({ iterations: earlier + steps, work, solution: column.solution(x) });
        resume();
        return answer === true || options.signal?.aborted === true;
      },
    });
  }
  if (history) {
    let next = 1;
    column.record(x, earlier);
    observers.push({
      due: () => next,
      see(steps) {
        column.record(x, earlier + steps);
        next = Math.ceil(HISTORY_SPACING * steps);
        return false;
      },
    });
  }
  return observers;
}

/** It yields now and then. The set-up is counted with the first right-hand side. */
export function* solveAll(
  backend: () => Backend,
  data: Data,
  options: SolveOptions,
  meter: Meter,
): Generator<void, LeastSquaresResult[]> {
  const { method = 'auto', tol = DEFAULT_TOL, maxIterations, signal } = options;
  const chosen = method === 'auto' ? undefined : planFor(method, options);
  const given = checked(data, options, chosen);
  const { terms } = given;
  requireSuitableTerms(chosen, terms);
  const machine = backend();
  meter.restart();
  const problem = poseProblem(machine, terms);
  const [{ system }, seed] = [problem, Seed.of(options.seed ?? 1)];
  const plans = chosen
    ? [chosen]
    : automaticPlans(problem, options).slice(0, maxIterations === undefined ? undefined : 1);
  requireSuitable(plans[0], system);
  const engines = plans.map(({ stepper, settings }) =>
    lazy(() => ENGINES[stepper](system, { ...settings, seed }, problem.absolute)),
  );

  const results: LeastSquaresResult[] = [];
  // A plan that has failed once is not tried on later right-hand sides.
  let current = 0;
  for (const source of given.sources) {
    const column = new Column(problem, given, source, meter);
    for (let earlier = 0; ; current++) {
      const [plan, x, before] = [plans[current], column.newStart(), meter.work];
      const workLimit = plan.patience ?? Math.max(DEFAULT_LIMIT.work, DEFAULT_LIMIT.products * system.operator.flops);
      const {
        residual,
        iterations: steps,
        ...verdict
      } = yield* drive({
        ...{
          problem,
          x,
          tol,
          maxIterations,
          signal,
          goal: plan.goal,
          b: column.b,
          hasStart: given.start !== undefined,
        },
        begin: (task) => engines[current]()(task),
        random: seed.for('steps').stream(),
        isOutOfWork: () => meter.work - before > workLimit,
        observers: observersOf(column, x, earlier, options, meter),
      });
      const [{ status }, iterations] = [verdict, (earlier += steps)];
      if (!Number.isFinite(residual.norm + residual.normal)) {
        if (!('apply' in terms.a)) requireFinite(terms.a, 'A');
        if (terms.absolute) requireFinite(terms.absolute, 'B');
      }
      if (status !== 'converged' && status !== 'stopped' && current + 1 < plans.length) continue;
      if (status === 'converged' && !Number.isFinite(column.solutionNorm(x)))
        throw new InputError('the solution is too large for double precision; change the units of A or b');
      if (options.history) column.record(x, iterations);
      results.push({
        ...verdict,
        method: plan.method,
        solution: copyOf(column.solution(x)),
        solutionNorm: column.solutionNorm(x),
        ...column.measures(x, iterations, meter.read(), residual),
        ...(status !== 'converged' && { advice: adviceFor(status, plan, iterations, system.isStored) }),
        ...(options.history && { history: column.history }),
      });
      meter.restart();
      break;
    }
  }
  return results;
}
