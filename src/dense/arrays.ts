/**
 * Vectors and dense matrices as plain data. Real and imaginary parts lie in separate arrays, and real data has no
 * imaginary array at all, so it pays nothing for the complex case.
 */
import type { Complex } from './complex.js';
import { complex } from './complex.js';

export interface Vector {
  readonly re: Float64Array;
  readonly im?: Float64Array | undefined;
}

/** Row by row: entry (i, j) is at i · columns + j. */
export interface DenseMatrix extends Vector {
  readonly kind: 'dense';
  readonly rows: number;
  readonly columns: number;
}

export function isComplex({ im }: Vector): boolean {
  return im !== undefined;
}

/** The real array, then the imaginary one if there is one. */
export function partsOf({ re, im }: Vector): Float64Array[] {
  return im ? [re, im] : [re];
}

export function mapParts({ re, im }: Vector, change: (part: Float64Array) => Float64Array): Vector {
  return { re: change(re), im: im && change(im) };
}

export function zeroVector(length: number, complexValued = false): Vector {
  return { re: new Float64Array(length), im: complexValued ? new Float64Array(length) : undefined };
}

/** A copy, which is complex if the original is or if that is asked for. */
export function copyOf({ re, im }: Vector, complexValued = false): Vector {
  return { re: re.slice(), im: im?.slice() ?? (complexValued ? new Float64Array(re.length) : undefined) };
}

/** A view of the entries from ≤ k < to. */
export function segment(v: Vector, from: number, to: number): Vector {
  return mapParts(v, (part) => part.subarray(from, to));
}

/** Copies `source` into `out`, from entry `at` on. */
export function assign(out: Vector, source: Vector, at = 0): void {
  out.re.set(source.re, at);
  if (source.im) out.im?.set(source.im, at);
  else out.im?.fill(0, at, at + source.re.length);
}

export function clear({ re, im }: Vector): void {
  re.fill(0);
  im?.fill(0);
}

/** With numbers between −½ and ½, from a stream between 0 and 1. The real parts are drawn first. */
export function fillUniform(v: Vector, random: () => number): Vector {
  for (const part of partsOf(v)) for (let k = 0; k < part.length; k++) part[k] = random() - 0.5;
  return v;
}

export function entryOf({ re, im }: Vector, k: number): Complex {
  return complex(re[k], im ? im[k] : 0);
}

/** A real vector keeps only the real part. */
export function setEntry({ re, im }: Vector, k: number, value: Complex): void {
  re[k] = value.re;
  if (im) im[k] = value.im;
}

/** The entries, seen as a matrix. Nothing is copied. */
export function shaped(rows: number, columns: number, { re, im }: Vector): DenseMatrix {
  return { kind: 'dense', rows, columns, re, im };
}

export function denseCopy(a: DenseMatrix): DenseMatrix {
  return shaped(a.rows, a.columns, copyOf(a));
}

export function zeroMatrix(rows: number, columns: number, complexValued = false): DenseMatrix {
  return shaped(rows, columns, zeroVector(rows * columns, complexValued));
}

export function identityMatrix(size: number, complexValued = false): DenseMatrix {
  const identity = zeroMatrix(size, size, complexValued);
  for (let i = 0; i < size; i++) identity.re[i * size + i] = 1;
  return identity;
}

/** A view of row i. */
export function rowOf(a: DenseMatrix, i: number): Vector {
  return segment(a, i * a.columns, (i + 1) * a.columns);
}

/** Tiles of this side stay in cache while they are turned. */
const TILE = 32;

export function denseTranspose(a: DenseMatrix): DenseMatrix {
  const { rows, columns } = a;
  const turn = (part: Float64Array): Float64Array => {
    if (rows === 1 || columns === 1) return part.slice();
    const out = new Float64Array(rows * columns);
    for (let first = 0; first < rows; first += TILE) {
      const end = Math.min(rows, first + TILE);
      for (let j = 0; j < columns; j++) for (let i = first; i < end; i++) out[j * rows + i] = part[i * columns + j];
    }
    return out;
  };
  return shaped(columns, rows, mapParts(a, turn));
}

export function conjugateInPlace<V extends Vector>(v: V): V {
  const { im } = v;
  if (im) for (let k = 0; k < im.length; k++) im[k] = -im[k];
  return v;
}

export function denseAdjoint(a: DenseMatrix): DenseMatrix {
  return conjugateInPlace(denseTranspose(a));
}

/** A new matrix of these rows. */
export function pickRows(a: DenseMatrix, rows: ArrayLike<number>): DenseMatrix {
  const picked = zeroMatrix(rows.length, a.columns, isComplex(a));
  for (let k = 0; k < rows.length; k++) assign(picked, rowOf(a, rows[k]), k * a.columns);
  return picked;
}
