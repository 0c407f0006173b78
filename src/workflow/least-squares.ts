/** The functions of `quarkgrid/least-squares`: they check the options as a command's are, and pick the back end. */
import { setImmediate } from 'node:timers/promises';
import type { DenseMatrix } from '../dense/arrays.js';
import { shaped } from '../dense/arrays.js';
import { InputError } from '../errors.js';
import { selectBackend } from '../kernel/select-backend.js';
import { isSeveral, vectorFrom } from '../least-squares/inputs.js';
import { Meter } from '../least-squares/meter.js';
import type { Data } from '../least-squares/solve.js';
import { solveAll } from '../least-squares/solve.js';
import type { Operator } from '../least-squares/system.js';
import type { LeastSquaresResult, MatrixInput, SolveOptions, VectorInput } from '../least-squares/types.js';
import { requireShape } from '../sparse/matrix.js';
import { LEAST_SQUARES_OPTIONS } from './lsq-options.js';
import { integer } from './option-types.js';
import type { ProcessOptions } from './options.js';
import { COMMAND_OPTIONS } from './options.js';
import { checkOptions, usable } from './parse-options.js';

export interface LeastSquaresOptions extends SolveOptions, ProcessOptions {
  /** Gets the warning that there is no C compiler. By default it goes to `process.emitWarning`, once. */
  readonly onWarning?: (message: string) => void;
}

/** A matrix of right-hand sides gives a result for each of its columns. */
export type ResultFor<B> = B extends MatrixInput ? LeastSquaresResult[] : LeastSquaresResult;

const MILLISECONDS_BETWEEN_PAUSES = 20;
const { backend, threads, seed } = COMMAND_OPTIONS.lsq;
const PLAIN_OPTIONS = { ...LEAST_SQUARES_OPTIONS, backend, threads, seed, callbackEvery: { ...integer(1), help: '' } };

const warned = new Set<string>();

function warnOnce(message: string): void {
  if (!warned.has(message)) process.emitWarning(message);
  warned.add(message);
}

function* solving<B>(data: Data, options: LeastSquaresOptions, meter: Meter): Generator<void, ResultFor<B>> {
  const { start, weights, metric, reference, callback, signal, onWarning = warnOnce, ...plain } = usable(options);
  const checked = { ...checkOptions(PLAIN_OPTIONS, plain), start, weights, metric, reference, callback, signal };
  const results = yield* solveAll(() => selectBackend(checked, onWarning), data, checked, meter);
  return (isSeveral(data.b) ? results : results[0]) as ResultFor<B>;
}

function toEnd<B>(data: Data, options: LeastSquaresOptions): ResultFor<B> {
  const steps = solving<B>(data, options, new Meter());
  for (;;) {
    const { done, value } = steps.next();
    if (done) return value;
  }
}

/**
 * Finds the x that minimises ‖b − A x‖, by default the shortest one. Bad input, or a method that cannot take the
 * problem, throws an `InputError`. Any other failure is in the result's `status`.
 *
 * @example
 * const { solution, status } = solveLeastSquares([[1, 0], [1, 1], [1, 2]], [1, 2, 4]);
 */
export function solveLeastSquares<B extends VectorInput | MatrixInput>(
  a: MatrixInput | Operator,
  b: B,
  options: LeastSquaresOptions = {},
): ResultFor<B> {
  return toEnd<B>({ a, b }, options);
}

/** Solves A x − B |x| = b, with the `gave-` methods. */
export function solveAbsoluteValueEquation<B extends VectorInput | MatrixInput>(
  a: MatrixInput,
  absolute: MatrixInput,
  b: B,
  options: LeastSquaresOptions = {},
): ResultFor<B> {
  if (typeof absolute !== 'object' || (absolute as unknown) === null)
    throw new InputError('B must be a matrix; without one, use solveLeastSquares');
  return toEnd<B>({ a, absolute, b }, options);
}

/** Like `solveLeastSquares`, but lets the event loop turn, so that a timer or a request can abort it. */
export async function solveLeastSquaresAsync<B extends VectorInput | MatrixInput>(
  a: MatrixInput | Operator,
  b: B,
  options: LeastSquaresOptions = {},
): Promise<ResultFor<B>> {
  const meter = new Meter();
  const steps = solving<B>({ a, b }, options, meter);
  for (let lastPause = performance.now(); ;) {
    const { done, value } = steps.next();
    if (done) return value;
    if (performance.now() - lastPause < MILLISECONDS_BETWEEN_PAUSES) continue;
    const resume = meter.pause();
    await setImmediate();
    resume();
    lastPause = performance.now();
  }
}

/** From its entries, row by row. A Float64Array is used as it is, not copied. */
export function denseMatrix(rows: number, columns: number, entries: VectorInput): DenseMatrix {
  requireShape(rows, columns);
  return shaped(
    rows,
    columns,
    vectorFrom(entries, rows * columns, 'entries', `places in a ${rows} × ${columns} matrix`),
  );
}
