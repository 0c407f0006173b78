/** Random sketches S with few rows, and the sketched matrix S K. A sketch of indices is only ever a list. */
import { lazy, tabulate } from '../collections.js';
import type { DenseMatrix, Vector } from '../dense/arrays.js';
import { conjugateInPlace, copyOf, partsOf, rowOf, zeroMatrix } from '../dense/arrays.js';
import { denseProduct } from '../sparse/dense-product.js';
import type { Matrix } from '../sparse/matrix.js';
import { diagonalMatrix } from '../sparse/matrix.js';
import type { RowBlock } from '../sparse/row-blocks.js';
import { allRows } from '../sparse/row-blocks.js';
import { subsetsOf } from './selectors.js';
import type { SketchKind } from './settings.js';
import type { System } from './system.js';

export interface Sketch {
  readonly s: RowBlock;
  /** S K. */
  readonly p: RowBlock;
  /** Set if S picks rows. */
  readonly indices?: Int32Array;
}

export function isDenseSketch(kind: SketchKind | undefined): boolean {
  return kind === 'gaussian' || kind === 'hadamard';
}

export function nextPowerOfTwo(n: number): number {
  return 2 ** Math.ceil(Math.log2(n));
}

export function randomSigns(length: number, random: () => number): Float64Array {
  return new Float64Array(length).map(() => (random() < 0.5 ? -1 : 1));
}

/** Marsaglia's polar method. */
function fillNormal(out: Float64Array, random: () => number): void {
  for (let k = 0; k < out.length;) {
    const u = 2 * random() - 1;
    const v = 2 * random() - 1;
    const radius2 = u * u + v * v;
    if (radius2 >= 1 || radius2 === 0) continue;
    const factor = Math.sqrt((-2 * Math.log(radius2)) / radius2);
    out[k++] = factor * u;
    if (k < out.length) out[k++] = factor * v;
  }
}

/** Entry (i, j) of the Hadamard matrix is −1 where i and j share an odd number of bits. */
function hadamardEntry(i: number, j: number): number {
  let bits = i & j;
  for (let shift = 16; shift > 0; shift >>= 1) bits ^= bits >> shift;
  return 1 - 2 * (bits & 1);
}

/** Draws sketches of K, which is A, or Aᴴ for the columns. */
export class Sketcher {
  /** The rows of K. */
  readonly size: number;
  private readonly identity = lazy(() =>
    diagonalMatrix(copyOf({ re: new Float64Array(this.size).fill(1) }, this.system.complex)),
  );
  private readonly subset;

  constructor(
    private readonly system: System,
    private readonly ofColumns: boolean,
    private readonly kind: SketchKind,
    private readonly blockSize: number,
    private readonly random: () => number,
  ) {
    this.size = ofColumns ? system.columns : system.rows;
    this.subset = subsetsOf(kind === 'hadamard' ? nextPowerOfTwo(this.size) : this.size, random);
  }

  private get matrix(): Matrix {
    return this.ofColumns ? this.system.adjoint() : this.system.matrix;
  }

  private picking(list: Int32Array): Sketch {
    return { s: { matrix: this.identity(), list }, p: { matrix: this.matrix, list }, indices: list };
  }

  /** S K by rows: each is the conjugate of Kᴴ on a conjugated row of S. */
  private sketched(s: DenseMatrix): DenseMatrix {
    const { backend, operator, rows, columns, complex, isStored } = this.system;
    if (isStored && this.system.matrix.kind === 'dense') return denseProduct(backend, s, this.matrix as DenseMatrix);
    const p = zeroMatrix(s.rows, this.ofColumns ? rows : columns, complex);
    const conjugated = (k: number): Vector => conjugateInPlace(copyOf(rowOf(s, k)));
    for (let k = 0; k < s.rows; k++) operator[this.ofColumns ? 'apply' : 'applyAdjoint'](rowOf(p, k), conjugated(k));
    return conjugateInPlace(p);
  }

  draw(): Sketch {
    const { kind, size, blockSize, random } = this;
    if (!isDenseSketch(kind)) return this.picking(this.subset(blockSize));
    const s = zeroMatrix(blockSize, size, this.system.complex);
    if (kind === 'gaussian') for (const part of partsOf(s)) fillNormal(part, random);
    else {
      const signs = randomSigns(size, random);
      this.subset(blockSize).forEach((i, k) =>
        signs.forEach((sign, j) => (s.re[k * size + j] = sign * hadamardEntry(i, j))),
      );
    }
    return { s: allRows(s), p: allRows(this.sketched(s)) };
  }

  /** Blocks that cover the rows once, in a random order. */
  partition(): Sketch[] {
    const [{ size, blockSize }, shuffled] = [this, this.subset(this.size)];
    return tabulate(Math.ceil(size / blockSize), (k) =>
      this.picking(shuffled.slice(k * blockSize, (k + 1) * blockSize).sort()),
    );
  }
}
