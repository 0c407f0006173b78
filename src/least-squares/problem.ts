/**
 * Turns weights W, damping λ, column scaling and a metric G = L Lᴴ into a plain problem, so that no engine knows of
 * them:  min ‖ [Lᴴ √W A; λ] R y − [Lᴴ √W b; 0] ‖  with x = R y. R scales the columns, or is L for a metric on the
 * unknowns. Very large or small data is scaled by a power of two, so that squared norms stay in range.
 */
import type { Vector } from '../dense/arrays.js';
import {
  assign,
  clear,
  copyOf,
  denseAdjoint,
  isComplex,
  mapParts,
  partsOf,
  segment,
  shaped,
  zeroVector,
} from '../dense/arrays.js';
import { complex } from '../dense/complex.js';
import { addMultiple, scaleInPlace } from '../dense/vector-algebra.js';
import { InputError } from '../errors.js';
import type { Backend } from '../kernel/backend.js';
import { cholesky } from '../sparse/cholesky.js';
import { denseProduct } from '../sparse/dense-product.js';
import type { Matrix } from '../sparse/matrix.js';
import { diagonalOf, forEachEntry, storedEntries, toDense, toSparse } from '../sparse/matrix.js';
import { requireMemory } from '../sparse/memory.js';
import { squaredColumnNorms } from '../sparse/products.js';
import { largestEntry, requireFinite } from './inputs.js';
import { isHermitian } from './probes.js';
import type { Operator } from './system.js';
import { System } from './system.js';

export interface Terms {
  readonly a: Matrix | Operator;
  readonly absolute: Matrix | undefined;
  readonly complex: boolean;
  readonly weights: Float64Array | undefined;
  readonly damping: number;
  readonly scaleColumns: boolean;
  readonly metric: { readonly g: Matrix; readonly on: 'unknowns' | 'residual' } | undefined;
}

export interface Problem {
  readonly system: System;
  /** Without R. */
  readonly unscaled: System;
  readonly absolute: Matrix | undefined;
  /** What A has been divided by. */
  readonly unit: number;
  rightSide(b: Vector): Vector;
  /** R y. It may be y itself. */
  solution(y: Vector): Vector;
  /** R⁻¹ x, as a new vector. */
  variables(x: Vector): Vector;
}

const [SAFE_SIZE, SAMPLED_ENTRIES] = [1e25, 256];

/** A power of two near `size`, if that is far from 1. */
export function unitFor(size: number): number {
  return size > SAFE_SIZE || (size > 0 && size < 1 / SAFE_SIZE) ? 2 ** Math.max(-1000, Math.floor(Math.log2(size))) : 1;
}

function unitOf(a: Matrix): number {
  const sample = largestEntry(a, Math.ceil(a.re.length / SAMPLED_ENTRIES));
  if (sample > 0 && unitFor(sample) === 1) return 1;
  requireFinite(a, 'A');
  return unitFor(largestEntry(a));
}

function rescaled<M extends Matrix>(a: M, factor: (i: number, j: number) => number): M {
  const out = { ...a, ...copyOf(a) };
  for (const part of partsOf(out)) forEachEntry(a, (i, j, k) => (part[k] *= factor(i, j)));
  return out;
}

function promoted<V extends Vector>(v: V, complexValued: boolean): V {
  return complexValued && !v.im ? { ...v, im: new Float64Array(v.re.length) } : v;
}

/** An invertible square matrix F. */
interface Factor {
  /** Fᴴ A. */
  onLeft(a: Matrix): Matrix;
  /** A F. */
  onRight(a: Matrix): Matrix;
  times(v: Vector): Vector;
  solve(v: Vector): Vector;
}

function diagonalFactor(d: Float64Array): Factor {
  return {
    onLeft: (a) => rescaled(a, (i) => d[i]),
    onRight: (a) => rescaled(a, (_, j) => d[j]),
    times: (v) => mapParts(v, (part) => part.map((x, k) => x * d[k])),
    solve: (v) => mapParts(v, (part) => part.map((x, k) => x / d[k])),
  };
}

const asColumn = (v: Vector): ReturnType<typeof shaped> => shaped(v.re.length, 1, v);

function metricFactor(backend: Backend, g: Matrix, a: Matrix): Factor {
  const refusal = new InputError(
    'the metric is not symmetric (or Hermitian) positive definite; correct it, or leave it out',
  );
  requireFinite(g, 'metric');
  if (!isHermitian(System.of(backend, g))) throw refusal;
  const diagonal = diagonalOf(g).re;
  if (diagonal.some((x) => x <= 0)) throw refusal;
  if (storedEntries(toSparse(g)) === g.rows) return diagonalFactor(diagonal.map(Math.sqrt));
  requireMemory(64 * (g.rows ** 2 + a.rows * a.columns), 'a metric that is not diagonal', 'give its diagonal alone');
  const factor = cholesky(backend, promoted(toDense(g), isComplex(a)));
  if (factor.triangle.rank < g.rows) throw refusal;
  const l = factor.triangle.toDense();
  const lAdjoint = denseAdjoint(l);
  return {
    onLeft: (m) => denseProduct(backend, lAdjoint, toDense(m)),
    onRight: (m) => denseProduct(backend, toDense(m), l),
    times: (v) => copyOf(denseProduct(backend, l, asColumn(v))),
    solve(v) {
      const out = copyOf(v);
      factor.triangle.solve(out, v);
      return out;
    },
  };
}

function columnScaling(backend: Backend, a: Matrix): Factor {
  return diagonalFactor(squaredColumnNorms(backend, a).map((x) => (x > 0 ? x ** -0.5 : 1)));
}

function extendedTo(length: number, v: Vector): Vector {
  const out = zeroVector(length, isComplex(v));
  assign(out, v);
  return out;
}

/** [A; λ]. A wide matrix turns sparse, or the zeros below it would outweigh it. */
function damped(matrix: Matrix, damping: number): Matrix {
  const a = matrix.columns > matrix.rows ? toSparse(matrix) : matrix;
  const [{ columns }, rows, count] = [a, a.rows + a.columns, storedEntries(a)];
  const values = extendedTo(a.kind === 'dense' ? rows * columns : count + columns, a);
  for (let j = 0; j < columns; j++) values.re[count + j * (a.kind === 'dense' ? columns + 1 : 1)] = damping;
  if (a.kind === 'dense') return shaped(rows, columns, values);
  const rowStart = new Int32Array(rows + 1).map((_, i) => (i < a.rows ? a.rowStart[i] : count + i - a.rows));
  const columnIndex = new Int32Array(count + columns).map((_, k) => (k < count ? a.columnIndex[k] : k - count));
  return { kind: 'sparse', rows, columns, rowStart, columnIndex, ...values };
}

/** [√W A; λ], on complex vectors too where A is real. */
function wrapped(a: Operator, { complex: complexValued, damping }: Terms, roots: Float64Array | undefined): Operator {
  const { rows, columns, flops } = a;
  const product = (name: 'apply' | 'applyAdjoint', out: Vector, v: Vector): void => {
    if (a.complex) a[name](out, v);
    else partsOf(v).forEach((re, p) => a[name]({ re: partsOf(out)[p] }, { re }));
  };
  const weigh = (v: Vector): void =>
    roots && partsOf(v).forEach((part) => roots.forEach((root, i) => (part[i] *= root)));
  const [weighted, all] = [zeroVector(rows, complexValued), rows + (damping > 0 ? columns : 0)];
  return {
    rows: all,
    columns,
    complex: complexValued,
    flops,
    apply(out, x) {
      clear(out);
      product('apply', segment(out, 0, rows), x);
      weigh(out);
      if (damping > 0) addMultiple(segment(out, rows, all), complex(damping), x);
    },
    applyAdjoint(out, y) {
      assign(weighted, segment(y, 0, rows));
      weigh(weighted);
      clear(out);
      product('applyAdjoint', out, weighted);
      if (damping > 0) addMultiple(out, complex(damping), segment(y, rows, all));
    },
  };
}

export function poseProblem(backend: Backend, terms: Terms): Problem {
  const { a: given, complex: complexValued, damping, metric } = terms;
  const roots = terms.weights?.map(Math.sqrt);
  const left = roots ? [diagonalFactor(roots)] : [];
  let [unit, absolute, right] = [1, terms.absolute, undefined as Factor | undefined];
  let system: System, unscaled: System;
  if ('apply' in given) system = unscaled = System.matrixFree(backend, wrapped(given, terms, roots));
  else {
    unit = unitOf(given);
    const inUnits = (m: Matrix): Matrix => (unit === 1 ? m : { ...m, ...scaleInPlace(copyOf(m), 1 / unit) });
    let a = inUnits(promoted(given, complexValued));
    if (metric?.on === 'residual') left.push(metricFactor(backend, metric.g, a));
    a = left.reduce((m, factor) => factor.onLeft(m), a);
    absolute &&= left.reduce(
      (m, factor) => factor.onLeft(m),
      inUnits(a.kind === 'dense' ? toDense(absolute) : toSparse(absolute)),
    );
    if (damping > 0) a = damped(a, damping / unit);
    if (metric?.on === 'unknowns') right = metricFactor(backend, metric.g, a);
    else if (terms.scaleColumns) right = columnScaling(backend, a);
    unscaled = System.of(backend, a);
    system = right ? System.of(backend, right.onRight(a)) : unscaled;
  }
  return {
    system,
    unscaled,
    absolute,
    unit,
    rightSide(b) {
      const weighted = left.reduce<Matrix>((m, factor) => factor.onLeft(m), asColumn(promoted(b, complexValued)));
      return damping > 0 ? extendedTo(system.rows, weighted) : weighted;
    },
    solution: (y) => right?.times(y) ?? y,
    variables: (x) => right?.solve(promoted(x, complexValued)) ?? copyOf(x, complexValued),
  };
}
