/**
 * Least squares for y_i = Σ_k c_k f_k(θ; i), with the coefficients c eliminated and Gauss–Newton steps in θ.
 *   χ² = |W (y − f)|², where WᵀW is the inverse of the data's covariance, or of its diagonal for an uncorrelated fit.
 * The parameters inherit the data's fluctuations, δp = (W J)⁺ W δy, so their errors hold all correlations whichever W
 * is used. So does the p-value: χ² is held against its expectation, the summed squared errors of the residuals.
 *
 * A covariance from N = count / 2τ_int independent values is noisy. A correlated fit with k degrees of freedom therefore has its p-value
 * from Hotelling's distribution, and its squared errors raised by (N − 1)(N − 2) / ((N − 1 − k)(N − 2 − k)).
 */
import { memoize, sum, tabulate } from '../collections.js';
import type { DenseMatrix } from '../dense/arrays.js';
import { zeroMatrix } from '../dense/arrays.js';
import { hermitianEigen } from '../dense/hermitian-eigen.js';
import { pseudoinverseRows } from '../sparse/small-pseudoinverse.js';
import { gammaMethod, split } from './autocorrelation.js';
import { fisherTail } from './distributions.js';
import { combinedDeviations, Fluctuating, meanProduct, resampledInputs } from './fluctuating.js';
import type { Resampling } from './resampling.js';

export interface Model {
  /** The functions f_k at data point i. */
  basis(theta: readonly number[], i: number): number[];
  /** Guesses for θ, whose entries should be of order one. The best is refined. A linear model has none. */
  readonly guesses?: readonly (readonly number[])[];
}

export interface Fit {
  readonly theta: Fluctuating[];
  readonly coefficients: Fluctuating[];
  readonly correlated: boolean;
  readonly chi2: number;
  readonly dof: number;
  readonly expectedChi2: number;
  /** 1 if there is no degree of freedom. */
  readonly pValue: number;
  /** How far each entry of θ moves if the data move by `shift`. */
  response(shift: readonly number[]): number[];
}

type Rows = readonly (readonly number[])[];

const MAX_STEPS = 60;
const MAX_STEP_SIZE = 0.5;
const DERIVATIVE_STEP = 1e-6;
/** Of the correlation matrix: beyond it, the smallest eigenvalues are those of rounding and solver tolerances. */
const MAX_CONDITION = 1e12;
/** Of the Jacobian with unit columns: beyond it, the data do not fix the parameters. */
const MAX_PARAMETER_CONDITION = 1e9;
const VALUES_PER_POINT = 4;

function dot(a: readonly number[], b: readonly number[]): number {
  let total = 0;
  for (let i = 0; i < a.length; i++) total += a[i] * b[i];
  return total;
}

const apply = (rows: Rows, x: readonly number[]): number[] => rows.map((row) => dot(row, x));
const transposed = (rows: Rows): number[][] => rows[0].map((_, j) => rows.map((row) => row[j]));

function denseOf(rows: Rows): DenseMatrix {
  const matrix = zeroMatrix(rows.length, rows[0].length);
  rows.forEach((row, i) => matrix.re.set(row, i * row.length));
  return matrix;
}

const pseudoInverse = (columns: Rows): number[][] | undefined =>
  pseudoinverseRows(columns, 1 / MAX_PARAMETER_CONDITION);

const typicalTau = (data: readonly Fluctuating[]): number => sum(data.map((y) => y.gamma().tauInt)) / data.length;

/** Whether there are values enough for the inverse of the covariance to be better than its diagonal. */
export function covarianceIsKnown(data: readonly Fluctuating[]): boolean {
  return data[0].count / (2 * typicalTau(data)) >= VALUES_PER_POINT * data.length;
}

/** W, without autocorrelations: a noisy factor for each point would spoil the small eigenvalues. */
function decorrelation(data: readonly Fluctuating[]): Rows | undefined {
  const [n, spreads] = [data.length, data.map((y) => Math.sqrt(y.gamma().variance))];
  const correlation = data.map((a, i) =>
    data.map((b, j) => meanProduct(a.deviations, b.deviations) / (spreads[i] * spreads[j])),
  );
  const { values, vectors } = hermitianEigen(denseOf(correlation));
  if (!(values[0] * MAX_CONDITION > values[n - 1])) return undefined;
  const scale = Math.sqrt(data[0].count - 1);
  return tabulate(n, (k) =>
    spreads.map((spread, i) => (scale * vectors.re[i * n + k]) / (spread * Math.sqrt(values[k]))),
  );
}

interface Point {
  readonly theta: readonly number[];
  readonly coefficients: number[];
  /** These two are multiplied by W. */
  readonly columns: number[][];
  readonly residual: number[];
  readonly chi2: number;
}

class Problem {
  constructor(
    private readonly model: Model,
    private readonly weights: Rows,
  ) {}

  private basisAt(theta: readonly number[]): number[][] {
    return this.weights.map((_, i) => this.model.basis(theta, i));
  }

  /** With the best coefficients for this θ. */
  at(theta: readonly number[], y: readonly number[]): Point | undefined {
    const columns = transposed(this.basisAt(theta)).map((column) => apply(this.weights, column));
    const [inverse, target] = [pseudoInverse(columns), apply(this.weights, y)];
    if (!inverse) return undefined;
    const coefficients = apply(inverse, target);
    const residual = apply(transposed(columns), coefficients).map((value, i) => target[i] - value);
    return { theta, coefficients, columns, residual, chi2: dot(residual, residual) };
  }

  /** The columns of W J: those of θ, then those of the coefficients. */
  jacobian({ theta, coefficients, columns }: Point): number[][] {
    const slopes = theta.map((value, k) => {
      const [above, below] = [1, -1].map((sign) =>
        apply(this.basisAt(theta.with(k, value + sign * DERIVATIVE_STEP)), coefficients),
      );
      return above.map((entry, i) => (entry - below[i]) / (2 * DERIVATIVE_STEP));
    });
    return [...slopes.map((slope) => apply(this.weights, slope)), ...columns];
  }

  minimum(guesses: Rows, y: readonly number[]): Point | undefined {
    let point = guesses
      .flatMap((guess) => this.at(guess, y) ?? [])
      .sort((a, b) => a.chi2 - b.chi2)
      .at(0);
    for (let steps = 0; point && steps < MAX_STEPS; steps++) {
      const { theta, residual, chi2 }: Point = point;
      const jacobian = this.jacobian(point);
      const inverse = pseudoInverse(jacobian);
      if (!inverse) return undefined;
      const step = apply(inverse, residual);
      const gain = dot(apply(jacobian, residual), step);
      if (theta.length === 0 || gain <= 1e-8 * chi2 + 1e-12) return point;
      let length = Math.min(1, MAX_STEP_SIZE / Math.max(...theta.map((_, k) => Math.abs(step[k]))));
      let next: Point | undefined;
      for (let halvings = 0; halvings < 12 && !(next && next.chi2 < chi2); halvings++, length /= 2) {
        next = this.at(
          theta.map((value, k) => value + length * step[k]),
          y,
        );
      }
      if (!(next && next.chi2 < chi2)) return gain < 1e-2 * (1 + chi2) ? point : undefined;
      point = next;
    }
    return undefined;
  }
}

type Quality = Pick<Fit, 'chi2' | 'expectedChi2' | 'pValue'> & { readonly errorFactor: number };

/** Each of `residuals` is the fluctuation of one entry of W (y − f). */
function quality(
  residuals: Float64Array[],
  lengths: readonly number[],
  fit: Pick<Fit, 'chi2' | 'dof' | 'correlated'>,
): Quality {
  const { chi2, dof, correlated } = fit;
  if (dof === 0) return { chi2, expectedChi2: 0, pValue: 1, errorFactor: 1 };
  // One window for all: each residual's own τ_int is noisy, and its floor of ½ would make their sum too large.
  const pooled = gammaMethod(
    residuals.flatMap((deviations) => split(deviations, lengths)),
    residuals.length,
  );
  const [expected, variance] = [pooled.error ** 2, pooled.variance].map((mean) => mean * residuals.length);
  if (expected === 0) return { chi2, expectedChi2: 0, pValue: chi2 < 1e-12 ? 1 : 0, errorFactor: 1 };
  const n = 1 + variance / expected;
  if (!correlated) {
    // Correlated residuals act like fewer independent ones.
    const k = variance ** 2 / sum(residuals.flatMap((a) => residuals.map((b) => meanProduct(a, b) ** 2)));
    return {
      chi2,
      expectedChi2: expected,
      pValue: fisherTail(chi2 / expected, k, k * Math.max(1, n - 1)),
      errorFactor: 1,
    };
  }
  const rest = Math.max(3, n - dof);
  return {
    chi2: (chi2 * dof) / expected,
    expectedChi2: dof,
    pValue: fisherTail(((chi2 / expected) * rest) / (rest + dof - 1), dof, rest),
    errorFactor: Math.sqrt(((rest + dof - 1) * (rest + dof - 2)) / ((rest - 1) * (rest - 2))),
  };
}

/**
 * Nothing if the covariance is singular, or if the data do not fix the parameters. Unless it is told, the fit is
 * correlated where the covariance allows.
 */
export function fit(data: readonly Fluctuating[], model: Model, correlated?: boolean): Fit | undefined {
  if (correlated === undefined)
    return (covarianceIsKnown(data) ? fit(data, model, true) : undefined) ?? fit(data, model, false);
  const { guesses = [[]] } = model;
  const dof = data.length - guesses[0].length - model.basis(guesses[0], 0).length;
  if (dof < 0 || !data.every((y) => y.isFinite && y.error > 0)) return undefined;
  const weights = correlated
    ? decorrelation(data)
    : data.map((y, i) => data.map((_, j) => (i === j ? 1 / y.error : 0)));
  if (!weights) return undefined;
  const problem = new Problem(model, weights);
  const best = problem.minimum(
    guesses,
    data.map(({ mean }) => mean),
  );
  const jacobian = best && problem.jacobian(best);
  const inverse = jacobian && pseudoInverse(jacobian);
  if (!best || !jacobian || !inverse) return undefined;

  const gains = inverse.map((row) => apply(transposed(weights), row));
  const residuals = transposed(jacobian).map((slopes, i) => {
    const absorbed = apply(transposed(gains), slopes);
    return combinedDeviations(
      data,
      weights[i].map((weight, j) => weight - absorbed[j]),
    );
  });
  const { errorFactor, ...goodness } = quality(residuals, data[0].lengths, { chi2: best.chi2, dof, correlated });

  const valuesOf = ({ theta, coefficients }: Point): number[] => [...theta, ...coefficients];
  const refitted = memoize((plan: Resampling) =>
    resampledInputs(data, plan).map((y) => problem.minimum([best.theta], y)),
  );
  const parameters = valuesOf(best).map((value, k) => {
    const deviations = combinedDeviations(
      data,
      gains[k].map((gain) => errorFactor * gain),
    );
    return new Fluctuating(value, deviations, data[0].lengths, (plan) =>
      Float64Array.from(refitted(plan), (point) => (point ? value + errorFactor * (valuesOf(point)[k] - value) : NaN)),
    );
  });
  const nonlinear = best.theta.length;
  return {
    theta: parameters.slice(0, nonlinear),
    coefficients: parameters.slice(nonlinear),
    correlated,
    dof,
    ...goodness,
    response: (shift) => apply(gains.slice(0, nonlinear), shift),
  };
}
