/**
 * Spinors and γ matrices, in a chiral basis: γ_μ = [[0, s_μ], [s_μ†, 0]] and γ₅ = diag(1, −1).
 * In four dimensions s_k = −iσ_k and s_t = 1, so that γ₅ = γ_x γ_y γ_z γ_t. In two, γ_x = σ₁, γ_t = σ₂ and γ₅ = σ₃.
 * A spinor is a matrix with a row for each spin and a column for each colour.
 */
import { groupOf } from '../gauge/gauge-field.js';
import { Cx } from '../kernel/complex.js';
import { Matrix } from '../kernel/matrix.js';
import type { Parameter } from '../kernel/parameters.js';
import type { Field } from '../lattice/field.js';
import type { Layout } from '../lattice/layout.js';
import type { FieldView } from '../lattice/site.js';
import { fieldOf } from '../lattice/site.js';

export type Spinor = Matrix;

const { zero, one, i } = Cx;
const PAULI = [
  [
    [zero, one],
    [one, zero],
  ],
  [
    [zero, i.neg()],
    [i, zero],
  ],
  [
    [one, zero],
    [zero, one.neg()],
  ],
].map((entries) => new Matrix(entries));

/** s_μ. */
export function chiralBlock(dimension: number, mu: number): Matrix {
  if (dimension === 2) return Matrix.identity(1).scale(mu === 0 ? one : i.neg());
  return mu === 3 ? Matrix.identity(2) : PAULI[mu].scale(i.neg());
}

/** The components with γ₅ = +1, and those with γ₅ = −1. */
export function chiralities(psi: Spinor): Matrix[] {
  return [psi.sliceRows(0, psi.rows / 2), psi.sliceRows(psi.rows / 2, psi.rows)];
}

/** There are as many spins as dimensions, in two and in four. */
export function zeroSpinor(layout: Layout): Spinor {
  return Matrix.zero(layout.lattice.dimension, groupOf(layout).colours);
}

export function spinorComponents(layout: Layout): number {
  return 2 * layout.lattice.dimension * groupOf(layout).colours;
}

export function spinorsOn(layout: Layout): Parameter<Field, FieldView<Spinor>> {
  return fieldOf(zeroSpinor(layout));
}
