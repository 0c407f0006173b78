/**
 * Greedy projections onto the rows k_i of some matrix K. With M = K Kᴴ and the residual s, a step on row i is
 *   δ = ω s_i / ‖k_i‖²,  s −= δ M e_i,
 * and the columns of M are built on first use and cached. K is A for Kaczmarz, Aᴴ for coordinate descent, or the
 * augmented matrix. The rules are those of Zhang and Li, "A novel greedy Gauss-Seidel method for solving large linear
 * least squares problem":
 *   greedy               the largest |s_i|; of equals, the shortest row (algorithm 2)
 *   greedy-random-ties   of equals, one drawn in proportion to |s_i|²/‖k_i‖² (remark 2)
 *   greedy-scaled        the largest |s_i|²/‖k_i‖²
 *   greedy-randomized    drawn in proportion to |s_i|² among those with |s_i|²/‖k_i‖² at least halfway from
 *                        ‖s‖²/‖K‖_F² to the largest (algorithm 1)
 */
import { memoize } from '../collections.js';
import type { Vector } from '../dense/arrays.js';
import { clear, segment, zeroVector } from '../dense/arrays.js';
import type { Backend } from '../kernel/backend.js';
import { accumulate, intVariable, loop, repeatWhile, variable, when } from '../kernel/control.js';
import { kernel } from '../kernel/kernel.js';
import type { Pointer } from '../kernel/memory.js';
import { int, ints, real, reals } from '../kernel/parameters.js';
import type { Int } from '../kernel/values.js';
import { Real } from '../kernel/values.js';
import { countWork } from '../krylov/work.js';
import type { Matrix } from '../sparse/matrix.js';
import { addBlockAdjoint, allRows } from '../sparse/row-blocks.js';
import type { Entries } from '../sparse/traced.js';
import { entries, targetFor } from '../sparse/traced.js';
import type { Advance } from './iteration.js';
import { MAX_BATCH } from './selectors.js';
import type { Selection, Settings } from './settings.js';
import type { System } from './system.js';

/** out += some matrix times v, at a cost that falls with the zeros of v. */
export type AddProduct = (out: Vector, v: Vector) => void;

export interface Equations {
  readonly unknowns: number;
  /** ‖k_i‖². */
  readonly norms2: Float64Array;
  readonly add: AddProduct;
  readonly addAdjoint: AddProduct;
}

export function adjointAdder(backend: Backend, matrix: Matrix): AddProduct {
  const rows = allRows(matrix);
  return (out, v) => addBlockAdjoint(backend, out, rows, v);
}

const CACHE_NUMBERS = 2 ** 25;
/** Bounds the time of a call. */
const SCANNED_PER_CALL = 2 ** 22;

interface Scan {
  readonly s: Entries;
  readonly inverses: Pointer;
  readonly size: Int;
  readonly trace: Real;
}

function select(selection: Selection, { s, inverses, size, trace }: Scan, random: Real): Int {
  const isScaled = selection === 'greedy-scaled' || selection === 'greedy-randomized';
  const measures = (i: Int): { score: Real; other: Real } => {
    const inverse = inverses.plus(i).broadcast();
    const [plain, scaled] = [inverse.greaterThan(0).select(s.at(i).abs2(), 0), s.at(i).abs2().mul(inverse)];
    return isScaled ? { score: scaled, other: plain } : { score: plain, other: scaled };
  };
  const [best, second, total] = [0, 0, 0].map((start) => variable(Real.of(start)));
  const chosen = intVariable(0);
  loop(0, size, (i) => {
    const { score, other } = measures(i);
    total.set(total.get().add(other));
    const wins = score.greaterThan(best.get()).anyLane().or(other.greaterThan(second.get()).anyLane());
    when(score.lessThan(best.get()).anyLane().not().and(wins), () => {
      best.set(score);
      second.set(other);
      chosen.set(i);
    });
  });
  if (selection === 'greedy' || selection === 'greedy-scaled') return chosen.get();

  // Rounding must not leave the largest out.
  const halfway = best.get().add(total.get().div(trace)).mul(0.5);
  const threshold = isScaled ? halfway.lessThan(best.get()).select(halfway, best.get()) : best.get();
  const weight = (i: Int): Real => measures(i).score.lessThan(threshold).select(0, measures(i).other);
  const point = accumulate(0, size, Real.of(0), (sum, i) => sum.add(weight(i))).mul(random);
  const passed = variable(Real.of(0));
  repeatWhile((i) => {
    passed.set(passed.get().add(weight(i)));
    const isFound = passed.get().greaterThan(point).anyLane();
    when(isFound, () => chosen.set(i));
    return isFound.not().and(i.add(1).lessThan(size));
  });
  return chosen.get();
}

/** Takes steps from `first` on. It returns how far it came, and the row chosen last, whose column may be missing. */
const stepsKernel = memoize((backend: Backend, complexValued: boolean, selection: Selection) => {
  const vector = entries(complexValued);
  const cache = { columns: vector, owners: ints, slots: int };
  const batch = { randoms: reals(), first: int, end: int, omega: real };
  return kernel(
    'greedy_steps',
    targetFor(backend, 'sparse'),
    { s: vector, deltas: vector, inverses: reals(), size: int, trace: real, ...cache, ...batch },
    (_, args) => {
      const { s, deltas, inverses, size, columns, owners, slots, randoms, first, end, omega } = args;
      const [step, last] = [intVariable(first), intVariable(0)];
      repeatWhile(() => {
        const i = select(selection, args, randoms.plus(step.get()).broadcast());
        const isCached = owners.plus(i.mod(slots)).int().equals(i);
        last.set(i);
        when(isCached, () => {
          const [delta, column] = [
            s.at(i).scale(omega.mul(inverses.plus(i).broadcast())),
            columns.plus(i.mod(slots).mul(size)),
          ];
          deltas.set(i, deltas.at(i).add(delta));
          loop(0, size, (j) => s.set(j, s.at(j).addProduct(column.at(j), delta.neg())));
          step.set(step.get().add(1));
        });
        return isCached.and(step.get().lessThan(end));
      });
      return [step.get().toReal(), last.get().toReal()];
    },
  );
});

export interface GreedyRun {
  /** The residual, for the caller to set. */
  readonly s: Vector;
  readonly advance: (limit: number) => Advance;
  /** Hands over the sum of the δ on each row since the last call. */
  collect(use: (deltas: Vector) => void): void;
}

export function greedySteps(
  { backend, complex }: System,
  equations: Equations,
  settings: Settings,
): (random: () => number) => GreedyRun {
  const { selection = 'greedy', relaxation: omega = 1 } = settings;
  const { norms2, unknowns } = equations;
  const size = norms2.length;
  const slots = Math.max(1, Math.min(size, Math.floor(CACHE_NUMBERS / size)));
  const [columns, owners] = [zeroVector(slots * size, complex), new Int32Array(slots).fill(-1)];
  const [inverses, trace] = [norms2.map((x) => (x > 0 ? 1 / x : 0)), norms2.reduce((sum, x) => sum + x)];
  const [unit, row, randoms] = [zeroVector(size, complex), zeroVector(unknowns, complex), new Float64Array(MAX_BATCH)];
  const run = stepsKernel(backend, complex, selection);

  const build = (i: number): void => {
    const column = segment(columns, (i % slots) * size, ((i % slots) + 1) * size);
    [row, column].forEach(clear);
    unit.re[i] = 1;
    equations.addAdjoint(row, unit);
    unit.re[i] = 0;
    equations.add(column, row);
    owners[i % slots] = i;
  };
  return (random) => {
    const [s, deltas] = [zeroVector(size, complex), zeroVector(size, complex)];
    return {
      s,
      advance(limit) {
        const end = Math.min(limit, MAX_BATCH, Math.ceil(SCANNED_PER_CALL / size));
        for (let k = 0; k < end; k++) randoms[k] = random();
        for (let first = 0, last; first < end;) {
          [first, last] = run(1, {
            s,
            deltas,
            inverses,
            size,
            trace,
            columns,
            owners,
            slots,
            randoms,
            first,
            end,
            omega,
          });
          if (first < end) build(last);
        }
        countWork((complex ? 12 : 4) * size * end);
        return { steps: end };
      },
      collect(use) {
        use(deltas);
        clear(deltas);
      },
    };
  };
}
