/** The rational functions f(N) of N = M†M that make a pseudofermion action φ† f(N) φ, and so the weight det f(N)⁻¹. */
import { product, tabulate } from '../collections.js';

/** factor × Π (N + zeros[k]) / Π (N + poles[k]). Both ascend and take turns, a pole first. */
export interface Rational {
  readonly factor: number;
  readonly zeros: readonly number[];
  readonly poles: readonly number[];
}

export function valueAt({ factor, zeros, poles }: Rational, n: number): number {
  return factor * product(poles.map((pole, k) => (k < zeros.length ? n + zeros[k] : 1) / (n + pole)));
}

export function reciprocal({ factor, zeros, poles }: Rational): Rational {
  return { factor: 1 / factor, zeros: poles, poles: zeros };
}

/** The coefficient of each 1 / (N + pole) in the partial fractions. */
export function residues({ factor, zeros, poles }: Rational): number[] {
  return poles.map((pole, k) => {
    const numerator = (j: number): number => (j < zeros.length ? zeros[j] - pole : 1);
    return factor * product(poles.map((other, j) => numerator(j) / (j === k ? 1 : other - pole)));
  });
}

const LANDEN_STEPS = 12;

/** cn/sn at a fraction of the quarter period K, for the complementary modulus k′, by the arithmetic-geometric mean. */
function jacobiCs(fraction: number, complement: number): number {
  let [a, b] = [1, complement];
  const ratios = tabulate(LANDEN_STEPS, () => {
    const ratio = (a - b) / (a + b);
    [a, b] = [(a + b) / 2, Math.sqrt(a * b)];
    return ratio;
  });
  const start = 2 ** (LANDEN_STEPS - 1) * Math.PI * fraction;
  return 1 / Math.tan(ratios.reduceRight((angle, ratio) => (angle + Math.asin(ratio * Math.sin(angle))) / 2, start));
}

export interface Approximation extends Rational {
  /** The largest |1 − √N f(N)| on the range. */
  readonly error: number;
}

/**
 * The best approximation of N^(−1/2) for low² ≤ N ≤ high², whose error is extreme at both ends. Zolotarev, "Application of
 * elliptic functions to questions of functions deviating least and most from zero".
 */
export function zolotarev(degree: number, [low, high]: readonly number[]): Approximation {
  const roots = tabulate(2 * degree, (k) => (high * jacobiCs((2 * degree - k) / (2 * degree + 1), low / high)) ** 2);
  const shape = { factor: 1, poles: roots.filter((_, k) => k % 2 === 0), zeros: roots.filter((_, k) => k % 2 === 1) };
  const [first, last] = [low, high].map((end) => end * valueAt(shape, end ** 2));
  return { ...shape, factor: 2 / (first + last), error: Math.abs(first - last) / (first + last) };
}

/** Rounding hides any smaller error. */
const LEAST_ERROR = 1e-13;
/** The spectrum is read off the multi-shift solver, which a single shift does without. */
const [MIN_DEGREE, MAX_DEGREE] = [2, 80];

/** Of the least degree that keeps within this error. */
export function inverseSquareRoot(range: readonly number[], error: number): Approximation {
  for (let degree = MIN_DEGREE; ; degree++) {
    const approximation = zolotarev(degree, range);
    if (approximation.error <= Math.max(error, LEAST_ERROR) || degree === MAX_DEGREE) return approximation;
  }
}
