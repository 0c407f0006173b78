/**
 * The gauge groups, as formulas for kernels: SU(3) in four dimensions and U(1) in two.
 * Generators are anti-Hermitian: T_a = iλ_a/2 with tr T_a T_b = −δ_ab/2 for SU(3), and T = i for U(1).
 */
import { tabulate } from '../collections.js';
import { Cx } from '../kernel/complex.js';
import { repeatWhile, variable, when } from '../kernel/control.js';
import { Matrix } from '../kernel/matrix.js';
import { atan, cos, Real, sin, sqrt } from '../kernel/values.js';

export type GroupName = 'su3' | 'u1';

/** A subgroup that is a unit sphere, U(1) or SU(2): its elements are rest + Σ r_k basis[k] with |r| = 1. */
export interface Subgroup {
  /** The subgroup's identity first, then its imaginary units. */
  readonly basis: readonly Matrix[];
  readonly rest: Matrix;
}

export interface Group {
  readonly name: GroupName;
  /** Of the space-time that the group is simulated in. */
  readonly dimension: number;
  readonly colours: number;
  readonly generators: readonly Matrix[];
  /** Enough subgroups to generate the group. */
  readonly subgroups: readonly Subgroup[];
  /** A group element near m. It takes a Gaussian matrix to a Haar-distributed one. */
  project(m: Matrix): Matrix;
  /** exp x, for x in the algebra. */
  exp(x: Matrix): Matrix;
}

export function linearCombination(coefficients: readonly Real[], basis: readonly Matrix[]): Matrix {
  return basis.reduce((total, m, k) => total.addScaled(coefficients[k], m), Matrix.zero(basis[0].rows));
}

/** (M − M†)/2, for SU(3) without its trace. */
export function algebraPart(m: Matrix): Matrix {
  const antiHermitian = m.sub(m.adjoint()).scale(0.5);
  if (m.rows === 1) return antiHermitian;
  return antiHermitian.addScaled(antiHermitian.trace().scale(-1 / m.rows), Matrix.identity(m.rows));
}

/** θ/2 of e^(iθ), from two forms of its tangent, each used where it does not cancel. */
export function halfAngle({ re, im }: Cx): Real {
  return atan(re.greaterThan(0).select(im.div(re.add(1)), Real.of(1).sub(re).div(im)));
}

function normalised(row: Matrix): Matrix {
  return row.scale(sqrt(row.norm2()).reciprocal());
}

const U1: Group = {
  name: 'u1',
  dimension: 2,
  colours: 1,
  generators: [Matrix.identity(1).scale(Cx.i)],
  subgroups: [{ basis: [Matrix.identity(1), Matrix.identity(1).scale(Cx.i)], rest: Matrix.zero(1) }],
  project: normalised,
  exp: (x) => x.map(({ im }) => new Cx(cos(im), sin(im))),
};

/** 1, iσ₁, iσ₂ and iσ₃ on rows and columns a and b. */
function su2Subgroup(a: number, b: number): Subgroup {
  const unit = (row: number, column: number): Matrix =>
    Matrix.build(3, 3, (i, j) => (i === row && j === column ? Cx.one : Cx.zero));
  const [aa, ab, ba, bb] = [unit(a, a), unit(a, b), unit(b, a), unit(b, b)];
  return {
    basis: [aa.add(bb), ab.add(ba).scale(Cx.i), ab.sub(ba), aa.sub(bb).scale(Cx.i)],
    rest: unit(3 - a - b, 3 - a - b),
  };
}

/** The SU(3) matrix with these first two rows: the third is the conjugate of their cross product. */
export function withThirdRow(rows: Matrix): Matrix {
  const minor = (j: number, k: number): Cx =>
    rows.at(0, j).mul(rows.at(1, k)).addProduct(rows.at(0, k).neg(), rows.at(1, j));
  return new Matrix([...rows.entries.slice(0, 2), tabulate(3, (i) => minor((i + 1) % 3, (i + 2) % 3).conj())]);
}

function projectOnSu3(m: Matrix): Matrix {
  const first = normalised(m.sliceRows(0, 1));
  const second = m.sliceRows(1, 2);
  return withThirdRow(Matrix.stack([first, normalised(second.addScaled(first.dot(second).neg(), first))]));
}

/** With eigenvalues of modulus below 1, the first omitted term is under 1/19! ≈ 10⁻¹⁷. */
const TAYLOR_DEGREE = 18;

/**
 * Scaling and squaring around a Taylor series. By Cayley-Hamilton X³ = tX + d, with t = tr X²/2 and d = tr X³/3, so
 * Horner's rule needs only the three coefficients of 1, X and X².
 */
function expInSu3(x: Matrix): Matrix {
  const shrink = variable(Real.of(1));
  const size2 = x.norm2();
  repeatWhile(() => {
    const tooLarge = size2.mul(shrink.get().square()).greaterThan(1.5).anyLane();
    when(tooLarge, () => shrink.update((s) => s.mul(0.5)));
    return tooLarge;
  });
  const y = x.scale(shrink.get());
  const y2 = y.mul(y);
  const [t, d] = [
    new Cx(y2.trace().re.mul(1 / 2)),
    new Cx(
      0,
      y2
        .mul(y)
        .trace()
        .im.mul(1 / 3),
    ),
  ];
  let [c0, c1, c2] = [Cx.one, Cx.zero, Cx.zero];
  for (let n = TAYLOR_DEGREE; n >= 1; n--) {
    [c0, c1, c2] = [Cx.one.add(c2.mul(d).scale(1 / n)), c0.addProduct(c2, t).scale(1 / n), c1.scale(1 / n)];
  }
  const result = variable(Matrix.identity(3).scale(c0).addScaled(c1, y).addScaled(c2, y2));
  repeatWhile(() => {
    const shrunk = shrink.get().lessThan(1).and(shrink.get().greaterThan(0)).anyLane();
    when(shrunk, () => {
      result.update((m) => m.mul(m));
      shrink.update((s) => s.mul(2));
    });
    return shrunk;
  });
  return result.get();
}

const SU2_SUBGROUPS = [su2Subgroup(0, 1), su2Subgroup(1, 2), su2Subgroup(0, 2)];
const LAMBDA_8 = Matrix.build(3, 3, (i, j) => new Cx(i === j ? [1, 1, -2][i] / Math.sqrt(3) : 0));

const SU3: Group = {
  name: 'su3',
  dimension: 4,
  colours: 3,
  generators: [
    ...SU2_SUBGROUPS.flatMap(({ basis }) => basis.slice(1, 3)),
    SU2_SUBGROUPS[0].basis[3],
    LAMBDA_8.scale(Cx.i),
  ].map((iLambda) => iLambda.scale(0.5)),
  subgroups: SU2_SUBGROUPS,
  project: projectOnSu3,
  exp: expInSu3,
};

/** Each dimension has its one group. */
export function groupIn(dimension: number): Group {
  return dimension === U1.dimension ? U1 : SU3;
}
