/**
 * The recurrence β u ← A v − α u, α v ← Aᴴ u − β v, with the short recurrences of a method on top, as one kernel.
 * u and v are kept at the lengths β and α, which saves a pass over each. For a small stored matrix the kernel makes
 * the products too and takes many steps to a call, since a call would cost as much as a step.
 */
import { memoize } from '../collections.js';
import { assign } from '../dense/arrays.js';
import type { Backend } from '../kernel/backend.js';
import type { Cx } from '../kernel/complex.js';
import { repeatWhile } from '../kernel/control.js';
import { kernel } from '../kernel/kernel.js';
import type { Pointer } from '../kernel/memory.js';
import { int, list, real, reals } from '../kernel/parameters.js';
import type { Real } from '../kernel/values.js';
import { sqrt } from '../kernel/values.js';
import { copy } from '../krylov/space.js';
import { countWork } from '../krylov/work.js';
import { storedEntries } from '../sparse/matrix.js';
import { roundTripOver } from '../sparse/round-trip.js';
import type { Storage } from '../sparse/traced.js';
import { along, entries, inverseOrZero, rowsOf, storageOf, targetFor, Total } from '../sparse/traced.js';
import type { Iteration, Task } from './iteration.js';
import type { System } from './system.js';
import { lengthIn } from './system.js';

/** A method, by its scalars `K` and its search directions. The first direction starts as v. */
export interface Recurrence<K extends string> {
  readonly name: string;
  readonly directions: number;
  start(alpha: number, beta: number): Record<K, number>;
  step(old: Record<K, Real>, alpha: Real, beta: Real): RecurrenceStep<K>;
}

interface RecurrenceStep<K extends string> {
  readonly next: Record<K, Real>;
  /** Its own ‖r‖ and ‖Aᴴr‖. */
  readonly residual: Real;
  readonly normalResidual: Real;
  /** From one entry of x and of each direction to the new ones, given that of the new unit vector v. */
  readonly update: (vectors: Cx[], v: Cx) => Cx[];
}

export type GolubKahanIteration = Required<Omit<Iteration, 'publish'>>;

const MAX_FUSED_ENTRIES = 200_000;
/** A few milliseconds, so that an abort signal is seen in time. */
const WORK_PER_CALL = 1e7;
/** The scalars of the process itself. The method's follow them in one array. */
const SHARED = ['alpha', 'beta', 'gain', 'steps', 'goesOn'] as const;

export const hypot = (a: Real, b: Real): Real => sqrt(a.square().add(b.square()));
const inverse = (x: number): number => (x > 0 ? 1 / x : 0);

function load<K extends string>(keys: readonly K[], from: Pointer): Record<K, Real> {
  return Object.fromEntries(keys.map((key, k) => [key, from.plus(k).broadcast()])) as Record<K, Real>;
}

function store<K extends string>(keys: readonly K[], to: Pointer, values: Record<K, Real>): void {
  keys.forEach((key, k) => to.plus(k).storeFirstLane(values[key]));
}

export function golubKahan<K extends string>(
  method: Recurrence<K>,
): (system: System, task: Task) => GolubKahanIteration {
  const keys = Object.keys(method.start(0, 0)) as K[];
  const stepsKernel = memoize((backend: Backend, storage: Storage, isFused: boolean) => {
    const vector = entries(storage.complex);
    const process = { matrices: list(rowsOf(storage), Number(isFused)), u: vector, v: vector, s: vector };
    const numbers = { scalars: reals(), rows: int, columns: int, limit: int, length2: real, target: real, tol: real };
    return kernel(
      method.name,
      targetFor(backend, storage.kind),
      { ...process, ...numbers, vectors: list(vector, 1 + method.directions) },
      (_, { matrices, u, v, s, vectors, scalars, rows, columns, limit, length2, target, tol }) =>
        repeatWhile((round) => {
          const old = load(SHARED, scalars);
          const oldScale = inverseOrZero(old.alpha);
          const trip = { u, s, x: v, alpha: oldScale, y: u, beta: old.alpha.mul(inverseOrZero(old.beta)).neg() };
          const beta = sqrt(isFused ? roundTripOver(matrices[0], 0, rows, columns, trip) : length2);
          const [onS, onV, alpha2] = [inverseOrZero(beta), beta.mul(oldScale), new Total(false)];
          along(columns, (place) => {
            const entry = s.read(place).scale(onS).sub(v.read(place).scale(onV));
            v.write(place, entry);
            alpha2.add(place, entry, entry.conj());
          });
          const alpha = sqrt(alpha2.get().re);

          const [own, scale] = [scalars.plus(SHARED.length), inverseOrZero(alpha)];
          const { next, residual, normalResidual, update } = method.step(load(keys, own), alpha, beta);
          along(columns, (place) => {
            const before = vectors.map((each) => each.read(place));
            update(before, v.read(place).scale(scale)).forEach((entry, k) => vectors[k].write(place, entry));
          });
          const seen = hypot(alpha, beta);
          const gain = seen.greaterThan(old.gain).select(seen, old.gain);
          // A NaN ends the run too.
          const goesOn = residual.greaterThan(target).and(normalResidual.greaterThan(tol.mul(gain).mul(residual)));
          store(keys, own, next);
          store(SHARED, scalars, { alpha, beta, gain, steps: round.add(1).toReal(), goesOn: goesOn.select(1, 0) });
          return goesOn.anyLane().and(round.add(1).lessThan(limit));
        }),
    );
  });

  return (system, task) => {
    const { x, target } = task;
    const { backend, range, domain, rows, columns, complex } = system;
    const matrices = system.isStored && storedEntries(system.matrix) <= MAX_FUSED_ENTRIES ? [system.matrix] : [];
    const isFused = matrices.length > 0;
    const run = stepsKernel(backend, isFused ? storageOf(matrices[0]) : { kind: 'dense', complex }, isFused);
    const [u, v, s] = [range.create(), domain.create(), domain.create()];
    const vectors = [x, ...Array.from({ length: method.directions }, () => domain.create())];
    const scalars = new Float64Array(SHARED.length + keys.length);
    const [ALPHA, BETA, GAIN, STEPS, GOES_ON] = SHARED.keys();
    const stepWork = (complex ? 2 : 1) * (4 * rows + 10 * columns) + (isFused ? 2 * system.operator.flops : 0);
    const stepsPerCall = isFused ? Math.ceil(WORK_PER_CALL / stepWork) : 1;
    return {
      sweep: 1,
      sweepsPerCheck: Infinity,
      observesNorm: true,
      resume(r, gradient) {
        assign(u, r);
        const beta = lengthIn(range, r);
        const alpha = Math.sqrt(domain.combine(v, [{ re: inverse(beta), im: 0 }], [gradient]));
        copy(domain, vectors[1], v, inverse(alpha));
        [scalars[ALPHA], scalars[BETA]] = [alpha, beta];
        scalars.set(Object.values<number>(method.start(alpha, beta)), SHARED.length);
      },
      advance(most) {
        const [alpha, beta, limit] = [scalars[ALPHA], scalars[BETA], Math.min(most, stepsPerCall)];
        const length2 = isFused ? 0 : system.roundTrip(u, s, v, inverse(alpha), u, -alpha * inverse(beta));
        const tol = Math.max(task.tol, Number.EPSILON);
        scalars[GAIN] = system.norm;
        run(1, { matrices, u, v, s, vectors, scalars, rows, columns, limit, length2, target, tol });
        system.observeGain(scalars[GAIN]);
        countWork(scalars[STEPS] * stepWork);
        return { steps: scalars[STEPS], event: scalars[GOES_ON] ? undefined : 'solved' };
      },
    };
  };
}
