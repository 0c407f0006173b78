/**
 * The recycled space of GCRO-DR: U, which approximates the operator's smallest eigenvectors, and the orthonormal
 * C = A U. After a run, A [U V] = [C V₊] G, and the harmonic Ritz pairs (θ, z) of that space solve
 * G⁺ [C V₊]ᴴ [U V] z = z / θ. Parks, de Sturler, Mackey, Johnson and Maiti, "Recycling Krylov subspaces for sequences
 * of linear systems".
 */
import { pool, sum, tabulate } from '../collections.js';
import { abs2, ONE, scale, ZERO } from '../dense/complex.js';
import { ComplexMatrix } from '../dense/matrix.js';
import type { SchurForm } from '../dense/schur.js';
import { schurForm } from '../dense/schur.js';
import type { Arnoldi } from './arnoldi.js';
import type { LinearOperator } from './space.js';
import { addCombination, allDots, copy, orthonormaliseTwice } from './space.js';

function projectedOperator<V>({ fixed, steps, columns }: Arnoldi<V>): ComplexMatrix {
  const k = fixed.length;
  return new ComplexMatrix(k + steps + 1, k + steps, (i, j) =>
    j < k ? (i === j ? ONE : ZERO) : (columns[j - k].at(i) ?? ZERO),
  );
}

/** Its eigenvalues are the reciprocals of the harmonic Ritz values, those of the smallest first. */
export function harmonicRitzForm<V>(process: Arnoldi<V>, u: readonly V[] = []): SchurForm | undefined {
  const g = projectedOperator(process);
  const withU = u.map((vector) => allDots(process.space, process.known(), vector));
  const overlaps = new ComplexMatrix(g.rows, g.columns, (i, j) => withU.at(j)?.[i] ?? (i === j ? ONE : ZERO));
  const { q, rInverse } = g.qr();
  return schurForm(rInverse.mul(q.adjoint().mul(overlaps)));
}

export interface Recycling<V> {
  readonly vectors: number;
  /** The space is frozen after this many. */
  readonly updates: number;
  /** Guesses of low modes, which make the first space. */
  readonly start?: readonly V[];
}

/** A guess whose image keeps less of its length than this adds mostly rounding to those before it. */
const INDEPENDENT = 1e-2;

export class RecycledSpace<V> {
  u: readonly V[] = [];
  c: readonly V[] = [];
  private images: readonly V[] | undefined;
  private updates = 0;
  /** Two sets of U and C, used in turn, and one of A C. */
  private readonly storage: ((count: number) => V[])[];

  constructor(
    private readonly a: LinearOperator<V>,
    private readonly recycling: Recycling<V>,
  ) {
    this.storage = tabulate(5, () => pool(() => a.space.create()));
    if (recycling.start?.length) this.startFrom(recycling.start);
  }

  private startFrom(guesses: readonly V[]): void {
    const [{ space, apply }, u, c] = [this.a, [] as V[], [] as V[]];
    // The first update fills the other two sets.
    const [vectors, images] = [2, 3].map((set) => this.storage[set](guesses.length));
    apply(images, guesses);
    guesses.forEach((guess, k) => {
      const overlaps = orthonormaliseTwice(space, images[k], c);
      const [{ re: length }] = overlaps.splice(-1);
      if (!(length > INDEPENDENT * Math.sqrt(sum(overlaps.map(abs2))))) return;
      copy(space, vectors[k], guess, 1 / length);
      addCombination(
        space,
        vectors[k],
        overlaps.map((z) => scale(z, -1 / length)),
        u,
      );
      u.push(vectors[k]);
      c.push(images[k]);
    });
    [this.u, this.c] = [u, c];
  }

  /** A C, for the pipelined form. */
  imagesOfC(): readonly V[] {
    if (!this.images) {
      this.images = this.storage[4](this.c.length);
      if (this.c.length > 0) this.a.apply(this.images, this.c);
    }
    return this.images;
  }

  learnFrom(process: Arnoldi<V>): void {
    if (this.updates >= this.recycling.updates || process.exhausted || process.steps === 0) return;
    const schur = harmonicRitzForm(process, this.u);
    if (!schur) return;
    const kept = schur.vectors.leading(undefined, Math.min(this.recycling.vectors, schur.vectors.columns));
    const { q, rInverse } = projectedOperator(process).mul(kept).qr();
    if (!rInverse.isFinite()) return;

    const combined = (set: number, coefficients: ComplexMatrix, vectors: readonly V[]): V[] =>
      this.storage[set](coefficients.columns).map((out, j) => {
        this.a.space.zero(out);
        addCombination(this.a.space, out, coefficients.column(j), vectors);
        return out;
      });
    const turn = 2 * (this.updates++ % 2);
    this.u = combined(turn, kept.mul(rInverse), [...this.u, ...process.basis]);
    this.c = combined(turn + 1, q, process.known());
    this.images = undefined;
  }
}
