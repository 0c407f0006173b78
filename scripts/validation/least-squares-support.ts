/** Step counts on seeded random problems, set beside the papers' and those of an independent implementation. */
import seedrandom from 'seedrandom';
import { tabulate } from '../../src/collections.js';
import { shaped } from '../../src/dense/arrays.js';
import type { DenseMatrix, LeastSquaresOptions, Matrix, MethodName, Vector } from '../../src/least-squares.js';
import { solveAbsoluteValueEquation, solveLeastSquares } from '../../src/least-squares.js';
import { selectBackend } from '../../src/kernel/select-backend.js';
import { productWith } from '../../src/sparse/products.js';
import { normalSource } from '../../test/support/plain-matrices.js';
import type { Check, Verdict } from './check.js';
import { allOf } from './check.js';

export const backend = selectBackend({ threads: 1 }, console.warn);
export const SEEDS = 9;

export interface Problem {
  readonly a: Matrix;
  readonly b: Vector;
  readonly x: Vector;
  readonly absolute?: Matrix;
}

export interface Random {
  normal(): number;
  uniform(): number;
}

/** The same problems serve every method of a table. */
export function problemsOf(label: string, make: (random: Random) => Problem, count = SEEDS): Problem[] {
  return tabulate(count, (k) =>
    make({ normal: normalSource(`${label} ${k}`), uniform: seedrandom.xor4096(`${label} ${k}`).double }),
  );
}

export const filled = (length: number, entry: () => number): Vector => ({ re: new Float64Array(length).map(entry) });

export function withSolution(a: Matrix, x: Vector): Problem {
  const b = { re: new Float64Array(a.rows) };
  productWith(backend, a)(b, x);
  return { a, b, x };
}

function squaredDistance({ re: x }: Vector, { re: y }: Vector): number {
  let sum = 0;
  for (let k = 0; k < x.length; k++) sum += (x[k] - y[k]) ** 2;
  return sum;
}

export const squaredLength = ({ re }: Vector): number => re.reduce((sum, x) => sum + x * x, 0);

/** A paper's stopping rule. */
export type Rule = (problem: Problem) => (x: Vector) => boolean;

export const errorBelow =
  (tolerance: number): Rule =>
  ({ x: exact }) => {
    const limit = tolerance ** 2 * squaredLength(exact);
    return (x) => squaredDistance(x, exact) <= limit;
  };

export const residualBelow =
  (tolerance: number): Rule =>
  ({ a, b }) => {
    const [product, r, limit] = [
      productWith(backend, a),
      { re: new Float64Array(a.rows) },
      tolerance ** 2 * squaredLength(b),
    ];
    return (x) => product(r, x, -1, b) < limit;
  };

/** The first step at which the rule holds, and the work so far. Both are infinite if it never does. */
export function untilRule(
  problem: Problem,
  rule: Rule,
  options: LeastSquaresOptions,
): { iterations: number; work: number } {
  const [{ a, absolute, b }, holds] = [problem, rule(problem)];
  let reached = { iterations: Infinity, work: Infinity };
  const callback: LeastSquaresOptions['callback'] = (step) => holds(step.solution) && Boolean((reached = step));
  const all = { tol: 1e-14, maxIterations: 5e6, threads: 1, callbackEvery: 1, callback, ...options };
  if (absolute) solveAbsoluteValueEquation(a, absolute, b, all);
  else solveLeastSquares(a, b, all);
  return reached;
}

export const median = (values: number[]): number => values.toSorted((x, y) => x - y)[values.length >> 1];

export function medianSteps(problems: Problem[], rule: Rule, options: LeastSquaresOptions): number {
  return median(problems.map((problem, seed) => untilRule(problem, rule, { seed, ...options }).iterations));
}

export interface Target {
  readonly published?: number;
  /** Of the independent implementation. */
  readonly check?: number;
  /** Relative to the published figure, or to the check where there is none or `against` says so. */
  readonly within?: number;
  readonly against?: 'check';
  /** In place of `within`. */
  readonly absolute?: number;
  /** Why the figure is only shown. */
  readonly note?: 'not reproduced' | 'no target';
}

const shown = (value: number): string =>
  value === Infinity ? 'above the cap' : value >= 1e7 ? value.toExponential(2) : String(Number(value.toPrecision(11)));

export function figure(
  label: string,
  obtained: number,
  { published, check, within = 0, against, absolute, note }: Target,
): Verdict {
  const target = (against ? check : (published ?? check)) ?? NaN;
  const passed =
    note !== undefined ||
    obtained === target ||
    (Number.isFinite(target) && Math.abs(obtained - target) <= (absolute ?? within * Math.abs(target)));
  const others = Object.entries({ published, check }).flatMap(([name, value]) =>
    value === undefined ? [] : [`${name} ${shown(value)}`],
  );
  const allowance =
    note ??
    `±${absolute?.toPrecision(1) ?? (within < 1e-4 ? `${within} relative` : `${100 * within} %`)}${against ? ' of the check' : ''}`;
  return {
    passed,
    text: `${label}: obtained ${shown(obtained)}, ${others.join(', ')} (${allowance})${passed ? '' : ' FAILED'}`,
  };
}

export function fact(label: string, passed: boolean): Verdict {
  return { passed, text: `${label}: ${passed ? 'yes' : 'NO'}` };
}

/** Prints each figure on its own line. */
export function table(name: string, rows: () => Verdict[], missing?: string): Check {
  const run = async (): Promise<Verdict> => {
    const verdicts = rows();
    return {
      passed: verdicts.length > 0 && allOf(verdicts).passed,
      text: verdicts.map(({ text }) => `\n    ${text}`).join(''),
    };
  };
  return { name: `lsq ${name}`, missing, run };
}

export type Row = [MethodName, Target, LeastSquaresOptions?];

export function counts(label: string, problems: Problem[], rule: Rule, rows: Row[]): Verdict[] {
  return rows.map(([method, target, options]) =>
    figure(`${label}, ${method}`, medianSteps(problems, rule, { method, ...options }), target),
  );
}

export const random = (rows: number, columns: number, entry: () => number): DenseMatrix =>
  shaped(rows, columns, filled(rows * columns, entry));

export function withNormalSolution(label: string, matrix: (random: Random) => Matrix): Problem[] {
  return problemsOf(label, (source) => {
    const a = matrix(source);
    return withSolution(a, filled(a.columns, source.normal));
  });
}
