/**
 * The eigenpairs of a Hermitian operator that lie nearest to zero, by block Lanczos on its inverse, with full
 * orthogonalisation and thick restarts: Zhou and Saad, "Block Krylov-Schur method for large symmetric eigenvalue problems".
 * With the basis V and the block N that follows it, A⁻¹V = V T + N R, so that a Ritz vector V s has the residual ‖R s‖.
 */
import { sum, tabulate } from '../collections.js';
import { entryOf, setEntry, zeroMatrix } from '../dense/arrays.js';
import type { Complex } from '../dense/complex.js';
import { abs2, add, complex, conjugate, multiply, scale, ZERO } from '../dense/complex.js';
import { hermitianEigen } from '../dense/hermitian-eigen.js';
import { RunError } from '../errors.js';
import type { ReportProgress } from '../progress.js';
import type { LinearOperator, VectorSpace } from './space.js';
import { addCombination, orthonormaliseTwice } from './space.js';

export interface Eigenpairs<V> {
  /** By rising modulus. */
  readonly values: number[];
  readonly vectors: V[];
}

export interface EigenSearch<V> {
  readonly count: number;
  /** For ‖A⁻¹u − u/λ‖ |λ|. */
  readonly tolerance: number;
  /** The vectors that the inverse gets at a time. */
  readonly block: number;
  /** Gives another vector for each number. */
  readonly fillNoise: (out: V, number: number) => void;
}

const MAX_RESTARTS = 200;

interface RitzPair {
  /** Of the inverse. */
  readonly value: number;
  readonly s: Complex[];
  /** R s. */
  readonly coupling: Complex[];
}

/** The basis at its largest, for a search of this size. */
export function lanczosVectors(count: number, block: number): number {
  return 2 * count + 6 * block;
}

export class BlockLanczos<V> {
  /** V, then N. */
  private basis: V[] = [];
  /** Of T above R, each as long as the basis was when it was made. */
  private columns: Complex[][] = [];
  private readonly spare: V[] = [];
  private readonly space: VectorSpace<V>;
  private draws = 0;

  constructor(
    private readonly inverse: LinearOperator<V>,
    private readonly search: EigenSearch<V>,
  ) {
    this.space = inverse.space;
    while (this.basis.length < search.block) this.append(this.noise(this.fresh()));
  }

  get size(): number {
    return this.columns.length;
  }

  private fresh(): V {
    return this.spare.pop() ?? this.space.create();
  }

  private noise(out: V): V {
    this.search.fillNoise(out, this.draws++);
    return out;
  }

  /** Returns the components of v. Where nothing of it is new, noise takes its place, unless the basis is complete. */
  private append(v: V): Complex[] {
    const { space, basis } = this;
    const components = orthonormaliseTwice(space, v, basis);
    if (basis.length === space.dimension) return components.slice(0, -1);
    if (abs2(components[basis.length]) <= (100 * space.epsilon) ** 2 * sum(components.map(abs2)))
      orthonormaliseTwice(space, this.noise(v), basis);
    basis.push(v);
    return components;
  }

  step(): void {
    const block = this.basis.slice(this.size);
    const images = block.map(() => this.fresh());
    this.inverse.apply(images, block);
    for (const image of images) this.columns.push(this.append(image));
  }

  /** Of T above R. */
  entry(i: number, j: number): Complex {
    return this.columns[j].at(i) ?? ZERO;
  }

  /** R s. */
  couplingOf(s: readonly Complex[]): Complex[] {
    const { size, basis } = this;
    return tabulate(basis.length - size, (i) =>
      s.reduce((total, z, j) => add(total, multiply(this.entry(size + i, j), z)), ZERO),
    );
  }

  /** By falling modulus. */
  ritzPairs(): RitzPair[] {
    const [{ size }, at] = [this, this.entry.bind(this)];
    const t = zeroMatrix(size, size, true);
    for (let i = 0; i < size; i++)
      for (let j = 0; j < size; j++) setEntry(t, i * size + j, scale(add(at(i, j), conjugate(at(j, i))), 0.5));
    const { values, vectors } = hermitianEigen(t);
    const pairs = tabulate(size, (k) => {
      const s = tabulate(size, (i) => entryOf(vectors, i * size + k));
      return { value: values[k], s, coupling: this.couplingOf(s) };
    });
    return pairs.sort((a, b) => Math.abs(b.value) - Math.abs(a.value));
  }

  vectorsOf(pairs: readonly Pick<RitzPair, 's'>[]): V[] {
    return pairs.map(({ s }) => {
      const u = this.fresh();
      this.space.zero(u);
      addCombination(this.space, u, s, this.basis);
      return u;
    });
  }

  /** `projected` gives T within the vectors that are kept. */
  restartWith(pairs: readonly Omit<RitzPair, 'value'>[], projected: (i: number, k: number) => Complex): void {
    const kept = this.vectorsOf(pairs);
    this.spare.push(...this.basis.slice(0, this.size));
    this.basis = [...kept, ...this.basis.slice(this.size)];
    this.columns = pairs.map(({ coupling }, k) => [...pairs.map((_, i) => projected(i, k)), ...coupling]);
  }
}

/** A block finds no more copies of an eigenvalue than it has vectors. One that is last needs no more. */
function mayLackCopies(values: readonly number[], block: number, tolerance: number): boolean {
  const isSame = (a: number, b: number): boolean => Math.abs(a - b) <= Math.min(1e-8, tolerance) * Math.abs(a);
  const last = Math.abs(values[values.length - 1]);
  return values.some((a) => !isSame(Math.abs(a), last) && values.filter((b) => isSame(a, b)).length >= block);
}

export async function lowModes<V>(
  inverse: LinearOperator<V>,
  search: EigenSearch<V>,
  progress: ReportProgress,
): Promise<Eigenpairs<V>> {
  const { count, block, tolerance } = search;
  const { dimension } = inverse.space;
  const process = new BlockLanczos(inverse, search);
  const most = Math.min(dimension, lanczosVectors(count, block));
  let found = 0;
  for (let restarts = 0; restarts < MAX_RESTARTS;) {
    // The small eigenproblem is not free, so it is solved only each time the basis has grown by a share.
    const next = Math.min(most, Math.max(count + block, process.size + Math.ceil(count / 4)));
    while (process.size < next) {
      process.step();
      await progress(found + process.size / (most + block + 1), count + 1);
    }
    const pairs = process.ritzPairs();
    const wanted = pairs.slice(0, count);
    found = wanted.filter(({ value, coupling }) => sum(coupling.map(abs2)) <= (tolerance * value) ** 2).length;
    if (found === count) {
      const values = wanted.map(({ value }) => 1 / value);
      if (process.size === dimension || !mayLackCopies(values, block, tolerance))
        return { values, vectors: process.vectorsOf(wanted) };
      return lowModes(inverse, { ...search, block: Math.min(2 * block, count) }, progress);
    }
    if (process.size < most) continue;
    const kept = pairs.slice(0, count + Math.ceil(count / 3) + block);
    process.restartWith(kept, (i, k) => (i === k ? complex(kept[k].value) : ZERO));
    restarts++;
  }
  throw new RunError(`only ${found} of ${count} eigenvectors reached the tolerance ${tolerance}; raise --eigen-tol`);
}
