/**
 * Vaněk, Mandel and Brezina, "Algebraic multigrid by smoothed aggregation for second and fourth order elliptic
 * problems". On each aggregate the near-null vectors are factorised as Q R. The Q make the tentative interpolation T,
 * the R the next level's vectors, and P = (1 − ω D⁻¹ A) T with ω = 4 / (3 ρ(D⁻¹A)).
 */
import { memoize, tabulate } from '../collections.js';
import { denseTranspose, isComplex, rowOf, zeroMatrix, zeroVector } from '../dense/arrays.js';
import { InputError } from '../errors.js';
import type { Backend } from '../kernel/backend.js';
import { intVariable, loop, when } from '../kernel/control.js';
import { int } from '../kernel/parameters.js';
import { Int } from '../kernel/values.js';
import type { SparseMatrix } from '../sparse/matrix.js';
import { reversed } from '../sparse/reverse.js';
import { allocateInts, intArray, neighbours, serialKernel } from '../sparse/serial.js';
import { entries } from '../sparse/traced.js';
import { factorQr } from './gram-schmidt.js';
import { jacobiStep } from './jacobi-steps.js';
import type { Basis, Coarsening, Interpolation, Level } from './parts.js';
import { jacobiWeight } from './smoothers.js';
import { asColumns } from './test-vectors.js';

const aggregateKernel = memoize((backend: Backend) =>
  serialKernel(
    'aggregate',
    backend,
    { strong: neighbours, n: int, coarse: intArray, cores: intArray, aggregates: intArray },
    ({ strong, n, coarse, cores, aggregates }) => {
      // A point whose whole neighbourhood is free founds an aggregate with it. `cores` counts these from 1.
      const count = intVariable(0);
      loop(0, n, (i) =>
        when(
          cores
            .isSet(i)
            .not()
            .and(Int.of(0).lessThan(strong.count(i))),
          () => {
            const taken = intVariable(0);
            strong.visit(i, (j) => taken.set(taken.get().add(cores.at(j))));
            when(taken.get().equals(0), () => {
              count.set(count.get().add(1));
              coarse.set(i, 1);
              cores.set(i, count.get());
              strong.visit(i, (j) => cores.set(j, count.get()));
            });
          },
        ),
      );
      loop(0, n, (i) => {
        const core = intVariable(cores.at(i));
        strong.visit(i, (j) => when(core.get().equals(0), () => core.set(cores.at(j))));
        aggregates.set(i, core.get().sub(1));
      });
    },
  ),
);

export function aggregation(): Coarsening {
  return ({ backend }, strong) => {
    const [coarse, cores, aggregates] = tabulate(3, () => allocateInts(backend, strong.rows));
    aggregateKernel(backend)({ strong, n: strong.rows, coarse, cores, aggregates });
    return { coarse, aggregates };
  };
}

const tentativeKernel = memoize((backend: Backend, complex: boolean) => {
  const values = entries(complex);
  return serialKernel(
    'tentative_interpolation',
    backend,
    {
      members: neighbours,
      count: int,
      width: int,
      vectors: values,
      rowStart: intArray,
      t: values,
      r: values,
      q: values,
    },
    ({ members, count, width, vectors, rowStart, t, r, q }) =>
      loop(0, count, (aggregate) => {
        const size = members.count(aggregate);
        const eachValue = (visit: (i: Int, k: Int, place: Int) => void): void => {
          const number = intVariable(0);
          members.visit(aggregate, (i) => {
            loop(0, width, (k) => visit(i, k, k.mul(size).add(number.get())));
            number.set(number.get().add(1));
          });
        };
        eachValue((i, k, place) => q.set(place, vectors.at(i.mul(width).add(k))));
        factorQr(q, size, width, r.plus(aggregate.mul(width).mul(width)));
        eachValue((i, k, place) => t.set(rowStart.at(i).add(k), q.at(place)));
      }),
  );
});

/** T, for which T · (the next level's vectors) gives back this level's on every aggregate. */
function tentativeInterpolation({ backend, matrix, vectors }: Level, aggregates: Int32Array): Basis {
  const [{ rows }, complex] = [matrix, isComplex(matrix)];
  const count = 1 + aggregates.reduce((most, number) => Math.max(most, number), -1);
  const patternFor = (width: number): Omit<SparseMatrix, 're'> => {
    const [rowStart, columnIndex] = [new Int32Array(rows + 1), new Int32Array(rows * width)];
    for (let i = 0, at = 0; i < rows; rowStart[++i] = at) {
      for (let k = 0; k < width && aggregates[i] >= 0; k++) columnIndex[at++] = aggregates[i] * width + k;
    }
    return { kind: 'sparse', rows, columns: count * width, rowStart, columnIndex };
  };
  const [width, membership] = [vectors.length, patternFor(1)];
  const [pattern, members] = [width === 1 ? membership : patternFor(width), reversed(backend, membership)];
  const [t, q, r] = [
    zeroVector(rows * width, complex),
    zeroVector(rows * width, complex),
    zeroMatrix(count * width, width, complex),
  ];
  tentativeKernel(
    backend,
    complex,
  )({ members, count, width, vectors: asColumns(vectors), rowStart: pattern.rowStart, t, r, q });
  const coarseVectors = denseTranspose(r);
  return { matrix: { ...pattern, ...t }, vectors: tabulate(width, (k) => rowOf(coarseVectors, k)), blockSize: width };
}

export function smoothedAggregation(): Interpolation {
  return (level, _, { aggregates }) => {
    if (!aggregates) throw new InputError('smoothed aggregation needs aggregates; use --coarsening aggregation');
    const basis = tentativeInterpolation(level, aggregates);
    return { ...basis, matrix: jacobiStep(level, basis.matrix, { omega: jacobiWeight(level) }) };
  };
}
