/**
 * Haynes, MacLachlan and Wang, "A positivity-preserving unigrid method for elliptic PDEs", algorithms 3 to 5.
 * The fine vector is relaxed
 * along each column d of P_1 … P_l, level by level: u += δ d with δ = dᴴ (b − A u) / dᴴ A d. That equals a V(ν, 0) cycle with
 * Gauss-Seidel on the last level too, but shows each step on the fine grid, where a loss of positivity can be prevented:
 *   threshold             the step is shortened to 1 − ε times the one that reaches zero
 *   local-gs              Gauss-Seidel on the entries that are not positive, until they are
 *   local-interpolation   those entries are interpolated between their neighbours on a line
 * An entry that a repair cannot mend keeps ε times its former value.
 */
import { memoize } from '../collections.js';
import { isComplex, zeroVector } from '../dense/arrays.js';
import type { Backend } from '../kernel/backend.js';
import { Cx } from '../kernel/complex.js';
import { intVariable, loop, variable, when } from '../kernel/control.js';
import type { TracedValues } from '../kernel/parameters.js';
import { int, real } from '../kernel/parameters.js';
import type { Flag } from '../kernel/values.js';
import { Int, Real } from '../kernel/values.js';
import { selection, sparseProduct } from '../sparse/matrix-products.js';
import { compiledAdjoint } from '../sparse/reverse.js';
import {
  above,
  eachEntry,
  either,
  intArray,
  larger,
  numberVariable,
  serialKernel,
  whileTrue,
} from '../sparse/serial.js';
import { inverseDiagonal } from '../sparse/sweeps.js';
import { entries, rowsOf } from '../sparse/traced.js';
import type { Parts } from './parts.js';

export type Repair = 'none' | 'threshold' | 'local-gs' | 'local-interpolation';

const EPSILON = 1e-4;
const LEAST_VALUE = 1e-300;

const SHARED = { count: int, n: int, offenders: intArray, former: entries(false), left: real, right: real };

function signature(complex: boolean): typeof SHARED &
  Record<'u' | 'b' | 'divisors' | 'fineDivisors', ReturnType<typeof entries>> & {
    a: ReturnType<typeof rowsOf>;
    directions: ReturnType<typeof eachEntry>;
  } {
  const vector = entries(complex);
  const matrices = { a: rowsOf({ kind: 'sparse', complex }), directions: eachEntry(complex) };
  return { ...SHARED, ...matrices, u: vector, b: vector, divisors: vector, fineDivisors: vector };
}

type State = TracedValues<ReturnType<typeof signature>>;

const isLost = ({ u }: State, i: Int): Flag => above(u.at(i).re, 0).not();

/** From zero, each sweep carries positive values at least one point further in, so `lost` sweeps are enough. */
function relaxLocally(state: State, lost: Int): void {
  const { a, u, b, fineDivisors, offenders } = state;
  loop(0, lost, (k) => u.set(offenders.at(k), Cx.zero));
  const [remaining, before] = [intVariable(lost), intVariable(lost.add(1))];
  whileTrue(
    () => remaining.get().lessThan(before.get()),
    () => {
      before.set(remaining.get());
      loop(0, lost, (k) => {
        const i = offenders.at(k);
        when(isLost(state, i), () => {
          u.set(i, new Cx(larger(b.at(i).sub(a.times(i, u)).mul(fineDivisors.at(i)).re, 0)));
          when(isLost(state, i).not(), () => remaining.set(remaining.get().sub(1)));
        });
      });
    },
  );
}

/** Eq. (11). Beyond the ends of the line lie the boundary values. */
function interpolateLocally(state: State, lost: Int): void {
  const { u, n, offenders, left, right } = state;
  const endOfGroup = (from: Int, step: number, outside: Int, boundary: Real): [Int, Real] => {
    const [place, value, isOpen] = [intVariable(from), variable(boundary), intVariable(1)];
    whileTrue(
      () => isOpen.get().equals(1).and(place.get().equals(outside).not()),
      () =>
        either(
          isLost(state, place.get()),
          () => place.set(place.get().add(step)),
          () => {
            value.set(u.at(place.get()).re);
            isOpen.set(Int.of(0));
          },
        ),
    );
    return [place.get(), value.get()];
  };
  loop(0, lost, (k) =>
    when(isLost(state, offenders.at(k)), () => {
      const [first, low] = endOfGroup(offenders.at(k), -1, Int.of(-1), left);
      const [last, high] = endOfGroup(offenders.at(k), 1, n, right);
      const slope = high.sub(low).div(last.sub(first).toReal());
      loop(first.add(1), last, (i) => u.set(i, new Cx(low.add(slope.mul(i.sub(first).toReal())))));
    }),
  );
}

const sweepKernel = memoize((backend: Backend, complex: boolean, repair: Repair) =>
  serialKernel('unigrid', backend, signature(complex), (state) => {
    const { a, u, b, directions, divisors, count, offenders, former } = state;
    loop(0, count, (j) => {
      const overlap = numberVariable(complex);
      directions(j, (weight, i) => overlap.update((sum) => sum.addProduct(weight, b.at(i).sub(a.times(i, u)))));
      const delta = overlap.get().mul(divisors.at(j));
      const omega = variable(Real.of(1));
      if (repair === 'threshold') {
        directions(j, (weight, i) => {
          const [value, fall] = [u.at(i).re, delta.mul(weight).re.neg()];
          const allowed = value.div(fall).mul(1 - EPSILON);
          when(above(value.sub(fall), 0).not().and(above(omega.get(), allowed)), () => omega.set(allowed));
        });
      }
      const lost = intVariable(0);
      directions(j, (weight, i) => {
        const value = u.at(i);
        u.set(i, value.addProduct(delta.scale(omega.get()), weight.conj()));
        if (repair === 'none') return;
        when(isLost(state, i), () => {
          offenders.set(lost.get(), i);
          former.set(lost.get(), value);
          lost.set(lost.get().add(1));
        });
      });
      if (repair === 'local-gs') relaxLocally(state, lost.get());
      if (repair === 'local-interpolation') interpolateLocally(state, lost.get());
      loop(0, lost.get(), (k) =>
        when(isLost(state, offenders.at(k)), () =>
          u.set(offenders.at(k), new Cx(larger(former.at(k).re.mul(EPSILON), LEAST_VALUE))),
        ),
      );
    });
  }),
);

export interface UnigridOptions {
  readonly sweeps?: number | undefined;
  /** The Dirichlet values at the two ends of the line, for local interpolation. */
  readonly boundaryValues?: readonly [number, number] | undefined;
}

export function unigrid(
  repair: Repair,
  { sweeps = 2, boundaryValues: [left, right] = [0, 0] }: UnigridOptions = {},
): NonNullable<Parts['iteration']> {
  return (levels) => {
    const [{ backend, matrix: a, points }] = levels;
    const [n, sweep] = [a.rows, sweepKernel(backend, isComplex(a), repair)];
    let rows = selection(points, n, isComplex(a));
    const stages = levels.map(({ matrix, transfer }) => {
      const stage = { directions: rows, divisors: inverseDiagonal(matrix), count: matrix.rows };
      if (transfer) rows = sparseProduct(backend, compiledAdjoint(backend, transfer.interpolation), rows);
      return stage;
    });
    const fixed = {
      a,
      n,
      left,
      right,
      fineDivisors: stages[0].divisors,
      offenders: new Int32Array(n),
      former: zeroVector(n),
    };
    return (u, b) => {
      for (const stage of stages) for (let k = 0; k < sweeps; k++) sweep({ ...fixed, ...stage, u, b });
    };
  };
}
