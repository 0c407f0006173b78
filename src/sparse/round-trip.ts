/**
 * u = α A x + β y and s = Aᴴ u in one pass over A: each row is used again while it is still in cache, and no adjoint
 * is stored. Bands of rows add into separate copies of s. Their number depends on A alone, and never on the threads.
 */
import { memoize, tabulate } from '../collections.js';
import type { Vector } from '../dense/arrays.js';
import { isComplex, segment } from '../dense/arrays.js';
import { ONE } from '../dense/complex.js';
import type { Backend } from '../kernel/backend.js';
import { Cx } from '../kernel/complex.js';
import { loop, variable } from '../kernel/control.js';
import { kernel } from '../kernel/kernel.js';
import { int, ints, real } from '../kernel/parameters.js';
import type { Int, IntLike } from '../kernel/values.js';
import { Real } from '../kernel/values.js';
import { addCombination } from '../krylov/space.js';
import { countWork } from '../krylov/work.js';
import type { Matrix } from './matrix.js';
import { storedEntries } from './matrix.js';
import { productFlops, rowWeight } from './products.js';
import type { Entries, Rows, Storage } from './traced.js';
import { along, entries, once, rowsOf, storageOf, targetFor } from './traced.js';
import { allocateVector, vectorSpace } from './vector-space.js';

/** Returns ‖u‖². `u` may be y. */
export type RoundTrip = (u: Vector, s: Vector, x: Vector, alpha: number, y: Vector, beta: number) => number;

const MAX_BANDS = 16;
const MIN_BAND_ENTRIES = 100_000;
/** A band's copy of s must be cheap beside its entries, and copies must not share a cache line. */
const [ENTRIES_PER_COLUMN, PADDING] = [4, 16];
/** Where x and s outgrow the cache, a band keeps x_j beside s_j, so that an entry of A misses once and not twice. */
const PAIRED = { columns: 2 ** 15, entriesPerColumn: 16 };

type Trip = Record<'u' | 's' | 'x' | 'y', Entries> & Record<'alpha' | 'beta', Real>;

/** The round trip within a kernel, over the rows first ≤ i < end. */
export function roundTripOver(
  a: Rows,
  first: IntLike,
  end: Int,
  columns: Int,
  { u, s, x, alpha, y, beta }: Trip,
  fetchesAhead = false,
): Real {
  along(columns, (place) => s.write(place, Cx.zero));
  const norm2 = variable(Real.of(0));
  loop(first, end, (i) => {
    if (fetchesAhead) a.fetchAhead(i);
    a.holding(i, (row) => {
      const entry = row.times(i, x).scale(alpha).add(y.at(i).scale(beta));
      u.set(i, entry);
      row.addAdjoint(i, entry, s);
      norm2.update((sum) => sum.add(entry.abs2()));
    });
  });
  return norm2.get();
}

const roundTripKernel = memoize((backend: Backend, storage: Storage, isPaired: boolean) => {
  const vector = entries(storage.complex);
  const shape = { bounds: ints, columns: int, stride: int };
  return kernel(
    'round_trip',
    targetFor(backend, storage.kind),
    { a: rowsOf(storage), u: vector, copies: vector, x: vector, y: vector, alpha: real, beta: real, ...shape },
    (band, { a, copies, bounds, columns, stride, ...trip }) => {
      const [first, end] = [bounds.plus(band).int(), bounds.plus(band).plus(1).int()];
      const own = copies.plus(band.mul(stride));
      const [x, s] = isPaired ? own.alternating() : [trip.x, own];
      if (isPaired) loop(0, columns, (j) => x.set(j, trip.x.at(j)));
      const norm2 = roundTripOver(a, first, end, columns, { ...trip, x, s }, true);
      if (isPaired) loop(0, columns, (j) => own.set(j, s.at(j)));
      return once(norm2);
    },
  );
});

/** The first row of each band, then the end. The bands hold about equally many entries. */
function bandsOf(a: Matrix, entriesPerColumn: number): Int32Array {
  const total = storedEntries(a);
  const affordable = total / Math.max(MIN_BAND_ENTRIES, entriesPerColumn * a.columns);
  const bands = Math.min(MAX_BANDS, 2 ** Math.floor(Math.log2(Math.max(1, affordable))));
  const bounds = new Int32Array(bands + 1).fill(a.rows, bands);
  for (let band = 1, i = 0; band < bands; band++) {
    if (a.kind === 'dense') i = Math.floor((band * a.rows) / bands);
    else while (a.rowStart[i] < (band * total) / bands) i++;
    bounds[band] = i;
  }
  return bounds;
}

export function roundTripWith(backend: Backend, a: Matrix): RoundTrip {
  const { columns } = a;
  // There are then at least two bands, and so room for the pairs.
  const isPaired =
    a.kind === 'sparse' && columns >= PAIRED.columns && storedEntries(a) >= 2 * PAIRED.entriesPerColumn * columns;
  const run = roundTripKernel(backend, storageOf(a), isPaired);
  const bounds = bandsOf(a, isPaired ? PAIRED.entriesPerColumn : ENTRIES_PER_COLUMN);
  const [bands, stride] = [bounds.length - 1, PADDING * Math.ceil(((isPaired ? 2 : 1) * columns) / PADDING + 1)];
  const [flops, weight] = [2 * productFlops(a, isComplex(a)), (2 * rowWeight(a) * a.rows) / bands];
  const space = vectorSpace(backend, columns, isComplex(a));
  const shared = bands > 1 ? allocateVector(backend, bands * stride, isComplex(a)) : undefined;
  const parts = shared ? tabulate(bands, (band) => segment(shared, band * stride, band * stride + columns)) : [];
  const ones = parts.map(() => ONE);
  return (u, s, x, alpha, y, beta) => {
    countWork(flops);
    const norm2 = run(bands, { a, u, copies: shared ?? s, x, y, alpha, beta, bounds, columns, stride }, weight)[0];
    if (shared) {
      space.combine(s, ones.slice(0, 2), parts.slice(0, 2));
      addCombination(space, s, ones.slice(2), parts.slice(2));
    }
    return norm2;
  };
}
