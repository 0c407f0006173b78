/**
 * The Arnoldi relation A Z = C B + V H, with [C V] orthonormal and C a fixed set of vectors, which may be empty.
 * Z is V without its last vector or, with a preconditioner, what that made of them.
 * A batch of such processes advances in step, so that each step applies the operator to all at once.
 */
import { sum } from '../collections.js';
import type { Complex } from '../dense/complex.js';
import { abs2, complex, negate } from '../dense/complex.js';
import type { Apply, LinearOperator, VectorSpace } from './space.js';
import { addCombination, copy, orthonormalise, startDots } from './space.js';

export class Arnoldi<V> {
  /** V. The lists grow to the longest run so far, so that a quick solve never pays for the whole restart length. */
  readonly basis: V[] = [];
  /** Z, or A V in the pipelined form. */
  readonly companions: V[] = [];
  fixed: readonly V[] = [];
  /** Of B above H. */
  columns: Complex[][] = [];
  /** Set once the last basis vector is unusable, so that the process can go no further. */
  exhausted = false;

  constructor(readonly space: VectorSpace<V>) {}

  get steps(): number {
    return this.columns.length;
  }

  vector(list: 'basis' | 'companions', k: number): V {
    return (this[list][k] ??= this.space.create());
  }

  /** C and the first `count` vectors of V. */
  known(count = this.steps + 1): V[] {
    return [...this.fixed, ...this.basis.slice(0, count)];
  }

  /** Returns the components of r along C, then the length of the rest. */
  start(r: V, fixed: readonly V[] = []): Complex[] {
    [this.fixed, this.columns, this.exhausted] = [fixed, [], false];
    copy(this.space, this.vector('basis', 0), r);
    return orthonormalise(this.space, this.basis[0], fixed);
  }
}

/** Adds a column to each process. All have taken the same number of steps. */
export type ArnoldiStep<V> = (processes: readonly Arnoldi<V>[]) => void;

export function plainStep<V>({ space, apply }: LinearOperator<V>, preconditioner?: Apply<V>): ArnoldiStep<V> {
  return (processes) => {
    const k = processes[0].steps;
    const latest = processes.map((p) => p.basis[k]);
    const directions = preconditioner ? processes.map((p) => p.vector('companions', k)) : latest;
    preconditioner?.(directions, latest);
    apply(
      processes.map((p) => p.vector('basis', k + 1)),
      directions,
    );
    for (const p of processes) {
      const column = orthonormalise(space, p.basis[k + 1], p.known());
      p.columns.push(column);
      p.exhausted = !(column[column.length - 1].re > 0);
    }
  };
}

/** The share of ‖A v‖², in roundings, below which the length of what is new in it is lost to cancellation. */
const CANCELLATION = 100;

/**
 * The operator is applied one step ahead, to A v, so that it does not wait for the step's inner products, and those
 * need only one reduction. `fixedImages` gives A C. Espinoza-Valverde, Frommer, Ramirez-Hidalgo and Rottmann,
 * "Coarsest-level improvements in multigrid for lattice QCD on large-scale computers", algorithms 4 and 5.
 */
export function pipelinedStep<V>({ space, apply }: LinearOperator<V>, fixedImages: () => readonly V[]): ArnoldiStep<V> {
  return (processes) => {
    const k = processes[0].steps;
    const images = processes.map((p) => p.vector('companions', k));
    if (k === 0)
      apply(
        images,
        processes.map((p) => p.basis[0]),
      );
    const finishDots = startDots(
      space,
      processes.map((p, c) => [[...p.known(), images[c]], images[c]] as const),
    );
    apply(
      processes.map((p) => p.vector('companions', k + 1)),
      images,
    );
    for (const [c, dots] of finishDots().entries()) {
      const p = processes[c];
      const [known, image] = [p.known(), images[c]];
      const [overlaps, whole2] = [dots.slice(0, -1), dots[known.length].re];
      const length2 = whole2 - sum(overlaps.map(abs2));
      p.columns.push([...overlaps, complex(Math.sqrt(Math.max(0, length2)))]);
      p.exhausted = !(length2 > CANCELLATION * space.epsilon * whole2);
      if (p.exhausted) continue;

      copy(space, p.vector('basis', k + 1), image);
      addCombination(space, p.basis[k + 1], overlaps.map(negate), known);
      addCombination(space, p.companions[k + 1], overlaps.map(negate), [...fixedImages(), ...p.companions]);
      for (const next of [p.basis[k + 1], p.companions[k + 1]]) copy(space, next, next, length2 ** -0.5);
    }
  };
}
