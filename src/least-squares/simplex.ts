/**
 * The primal simplex method on a dense tableau, for min cᵀv + Σ |e_i| subject to K v + e = b and v ≥ 0, with c ≥ 0.
 * With e split into two signs the first basis is evident. The constraints never change, so each new c starts from the
 * last basis. Dantzig's rule picks the column, and Bland's, which cannot cycle, while the steps have no length.
 */
import type { DenseMatrix, Vector } from '../dense/arrays.js';
import { copyOf, rowOf, shaped, zeroMatrix } from '../dense/arrays.js';
import { scaleInPlace } from '../dense/vector-algebra.js';
import type { Backend } from '../kernel/backend.js';
import { addDenseProduct } from '../sparse/dense-product.js';

/** For a K whose columns have lengths near 1. */
const TOLERANCE = 1e-9;
const MAX_PIVOTS_PER_COLUMN = 50;

export class Simplex {
  /** The constraints, then the reduced costs. The last column is the right-hand side. */
  private readonly tableau: DenseMatrix;
  private readonly basis: Int32Array;
  private readonly unknowns: number;

  constructor(
    private readonly backend: Backend,
    k: DenseMatrix,
    b: Vector,
  ) {
    const { rows, columns } = k;
    [this.unknowns, this.basis] = [columns, new Int32Array(rows)];
    this.tableau = zeroMatrix(rows + 1, columns + 2 * rows + 1);
    for (let i = 0; i < rows; i++) {
      const row = rowOf(this.tableau, i);
      row.re.set(rowOf(k, i).re);
      row.re.set([1, -1], columns + 2 * i);
      row.re[row.re.length - 1] = b.re[i];
      if (b.re[i] < 0) scaleInPlace(row, -1);
      this.basis[i] = columns + 2 * i + Number(b.re[i] < 0);
    }
  }

  private at(i: number, j: number): number {
    return this.tableau.re[i * this.tableau.columns + j];
  }

  private pivot(leaving: number, entering: number): void {
    const { backend, tableau } = this;
    const row = scaleInPlace(rowOf(tableau, leaving), 1 / this.at(leaving, entering));
    row.re[entering] = 1;
    const column = new Float64Array(tableau.rows).map((_, i) => (i === leaving ? 0 : this.at(i, entering)));
    addDenseProduct(
      backend,
      tableau,
      shaped(tableau.rows, 1, { re: column }),
      shaped(1, tableau.columns, copyOf(row)),
      -1,
    );
    this.basis[leaving] = entering;
  }

  /** The row that limits the step, and the step's length. */
  private ratioTest(entering: number): [row: number, length: number] {
    let [leaving, shortest] = [-1, Infinity];
    this.basis.forEach((variable, i) => {
      if (this.at(i, entering) <= TOLERANCE) return;
      const length = Math.max(0, this.at(i, this.tableau.columns - 1)) / this.at(i, entering);
      if (length < shortest || (length === shortest && variable < this.basis[leaving]))
        [leaving, shortest] = [i, length];
    });
    return [leaving, shortest];
  }

  /** Returns v. */
  minimise(c: Float64Array): Float64Array {
    const { backend, tableau, basis, unknowns } = this;
    const [rows, last] = [basis.length, tableau.columns - 1];
    const costs = rowOf(tableau, rows);
    costs.re.fill(1).set(c);
    const ofBasis = shaped(1, rows, { re: Float64Array.from(basis, (j) => costs.re[j]) });
    addDenseProduct(backend, shaped(1, last + 1, costs), ofBasis, shaped(rows, last + 1, tableau), -1);

    const reduced = costs.re.subarray(0, last);
    for (let pivots = 0, length = 1; pivots < MAX_PIVOTS_PER_COLUMN * last; pivots++) {
      const entering =
        length > 0
          ? reduced.reduce((best, cost, j) => (cost < reduced[best] ? j : best), 0)
          : reduced.findIndex((cost) => cost < -TOLERANCE);
      if (entering < 0 || reduced[entering] >= -TOLERANCE) break;
      let leaving;
      [leaving, length] = this.ratioTest(entering);
      if (leaving < 0) break;
      this.pivot(leaving, entering);
    }
    const v = new Float64Array(unknowns);
    basis.forEach((j, i) => j < unknowns && (v[j] = this.at(i, last)));
    return v;
  }
}
