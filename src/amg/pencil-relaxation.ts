/**
 * Relaxation of many vectors on (A − λ M) v = 0, each with its own λ, for a Hermitian M. The vectors lie in the lanes, so
 * one pass over the matrices serves several. The steps are those of the smoothers of the same names.
 */
import { lazy, memoize, tabulate } from '../collections.js';
import type { Vector } from '../dense/arrays.js';
import { isComplex, partsOf, setEntry } from '../dense/arrays.js';
import type { Complex } from '../dense/complex.js';
import type { Backend } from '../kernel/backend.js';
import { Cx } from '../kernel/complex.js';
import { loop, when } from '../kernel/control.js';
import { kernel } from '../kernel/kernel.js';
import { int, real } from '../kernel/parameters.js';
import type { Int } from '../kernel/values.js';
import { countWork } from '../krylov/work.js';
import type { SparseMatrix } from '../sparse/matrix.js';
import { productFlops } from '../sparse/products.js';
import { compiledAdjoint } from '../sparse/reverse.js';
import type { EachEntry } from '../sparse/serial.js';
import { eachEntry, numberVariable } from '../sparse/serial.js';
import type { Entries } from '../sparse/traced.js';
import { entries, inverseOrZero, targetFor } from '../sparse/traced.js';
import { allocateVector } from '../sparse/vector-space.js';
import { newVector } from './hierarchy.js';
import type { Level } from './parts.js';
import { richardsonWeight } from './smoothers.js';

export type PencilStep = 'gauss-seidel' | 'column-kaczmarz' | 'richardson';

/** One vector in each lane. */
interface Lanes {
  at(i: Int): Cx;
  set(i: Int, value: Cx): void;
}

interface Traced {
  /** Of A − λ M, or for Kaczmarz of its adjoint. A column may come twice. */
  readonly row: EachEntry;
  readonly eachPoint: (visit: (i: Int) => void) => void;
  readonly eachSweep: (sweep: () => void) => void;
  readonly total: (i: Int, term: (sum: Cx, entry: Cx, j: Int) => Cx) => Cx;
  readonly v: Lanes;
  /** Both start as zeros. */
  readonly r: Lanes;
  readonly divisors: Lanes;
  readonly omega: Cx;
}

const times = ({ total }: Traced, i: Int, x: Lanes): Cx => total(i, (sum, entry, j) => sum.addProduct(entry, x.at(j)));

const STEPS: Record<PencilStep, (traced: Traced) => void> = {
  'gauss-seidel'(traced) {
    const { row, eachPoint, eachSweep, v, divisors } = traced;
    eachPoint((i) => {
      row(i, (entry, j) => when(j.equals(i), () => divisors.set(i, divisors.at(i).sub(entry))));
      const diagonal = divisors.at(i);
      divisors.set(i, diagonal.conj().scale(inverseOrZero(diagonal.abs2())));
    });
    eachSweep(() => eachPoint((i) => v.set(i, v.at(i).addProduct(times(traced, i, v), divisors.at(i)))));
  },
  'column-kaczmarz'(traced) {
    const { row, eachPoint, eachSweep, total, v, r, divisors } = traced;
    const addColumn = (i: Int, factor: Cx): void =>
      row(i, (entry, j) => r.set(j, r.at(j).addProduct(entry.conj(), factor)));
    eachPoint((i) => {
      addColumn(i, Cx.one);
      const { re: norm2 } = total(i, (sum, _, j) => {
        const entry = r.at(j);
        r.set(j, Cx.zero);
        return sum.add(new Cx(entry.abs2()));
      });
      divisors.set(i, new Cx(inverseOrZero(norm2).neg()));
    });
    eachPoint((i) => addColumn(i, v.at(i)));
    eachSweep(() =>
      eachPoint((i) => {
        const step = times(traced, i, r).scale(divisors.at(i).re);
        v.set(i, v.at(i).add(step));
        addColumn(i, step);
      }),
    );
  },
  richardson(traced) {
    const { eachPoint, eachSweep, v, r, omega } = traced;
    eachSweep(() => {
      eachPoint((i) => r.set(i, times(traced, i, v)));
      eachPoint((i) => v.set(i, v.at(i).sub(omega.mul(r.at(i)))));
    });
  },
};

const relaxKernel = memoize((backend: Backend, complex: boolean, step: PencilStep, isShifted: boolean) => {
  const [target, matrix, vector] = [targetFor(backend, 'dense'), eachEntry(complex), entries(complex)];
  return kernel(
    'relax_pencil',
    target,
    { a: matrix, m: matrix, n: int, sweeps: int, omega: real, shifts: vector, v: vector, r: vector, divisors: vector },
    (group, { a, m, n, sweeps, omega, shifts, v, r, divisors }) => {
      const inLanes = (x: Entries, first: Int): Lanes => ({
        at: (i) => x.read({ index: first.add(i).mul(target.lanes), wide: true }),
        set: (i, value) => x.write({ index: first.add(i).mul(target.lanes), wide: true }, value),
      });
      const shift = shifts.read({ index: group.mul(target.lanes), wide: true }).neg();
      const row: EachEntry = (i, visit) => {
        a(i, visit);
        if (isShifted) m(i, (entry, j) => visit(entry.mul(step === 'column-kaczmarz' ? shift.conj() : shift), j));
      };
      STEPS[step]({
        row,
        eachPoint: (visit) => loop(0, n, visit),
        eachSweep: (sweep) => loop(0, sweeps, sweep),
        total(i, term) {
          const sum = numberVariable(complex);
          row(i, (entry, j) => sum.update((sofar) => term(sofar, entry, j)));
          return sum.get();
        },
        v: inLanes(v, group.mul(n)),
        r: inLanes(r, group.mul(n)),
        divisors: inLanes(divisors, group.mul(n)),
        omega: new Cx(omega),
      });
    },
  );
});

/** Returns new vectors. Without a pencil, every λ is zero. */
export type RelaxVectors = (
  vectors: readonly Vector[],
  sweeps: number,
  pencil?: { readonly mass: SparseMatrix; readonly values: readonly Complex[] },
) => Vector[];

export function pencilRelaxation(level: Level, step: PencilStep): RelaxVectors {
  const { backend, matrix } = level;
  const [n, complex, lanes] = [matrix.rows, isComplex(matrix), backend.lanes('double')];
  const rows = lazy(() => (step === 'column-kaczmarz' ? compiledAdjoint(backend, matrix) : matrix));
  const omega = lazy(() => (step === 'richardson' ? richardsonWeight(level) : 1));
  const firstOf = (k: number): number => (k - (k % lanes)) * n + (k % lanes);
  return (vectors, sweeps, pencil) => {
    if (vectors.length === 0) return [];
    const groups = Math.ceil(vectors.length / lanes);
    const [v, r, divisors] = tabulate(3, () => allocateVector(backend, groups * lanes * n, complex));
    const [shifts, packed] = [allocateVector(backend, groups * lanes, complex), partsOf(v)];
    pencil?.values.forEach((value, k) => setEntry(shifts, k, value));
    vectors.forEach((vector, k) =>
      partsOf(vector).forEach((part, p) => {
        for (let i = 0, at = firstOf(k), to = packed[p]; i < n; i++, at += lanes) to[at] = part[i];
      }),
    );
    const flops = (step === 'column-kaczmarz' ? 2 : 1) * sweeps * productFlops(matrix, complex);
    countWork(vectors.length * flops);
    const args = { a: rows(), m: pencil?.mass ?? matrix, n, sweeps, omega: omega(), shifts, v, r, divisors };
    relaxKernel(backend, complex, step, pencil !== undefined)(groups, args, flops);
    return vectors.map((_, k) => {
      const out = newVector(level);
      partsOf(out).forEach((part, p) => {
        for (let i = 0, at = firstOf(k), from = packed[p]; i < n; i++, at += lanes) part[i] = from[at];
      });
      return out;
    });
  };
}
