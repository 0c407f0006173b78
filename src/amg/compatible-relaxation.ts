/**
 * Brannick and Falgout, "Compatible relaxation and coarsening in algebraic multigrid", algorithm 3.1. Relax A e = 0
 * from e = 1 with the C points held at zero. While that converges slowly, add to C an independent set of the points
 * where e stays large. The habituated form, eq. (2.11), sweeps all points and then resets those in C.
 * The paper breaks ties between equal weights by the size of e; here the order of the queues does, in linear time.
 */
import type { Vector } from '../dense/arrays.js';
import { partsOf } from '../dense/arrays.js';
import { norm2 } from '../krylov/space.js';
import { reversed } from '../sparse/reverse.js';
import { gaussSeidelSweep } from '../sparse/sweeps.js';
import { newVector } from './hierarchy.js';
import { addIndependentSet, DECIDED } from './independent-set.js';
import type { Coarsening, Level, Splitting } from './parts.js';
import { magnitudes, pointsMarked } from './parts.js';
import { spaceOf } from './test-vectors.js';

export interface CompatibleRelaxationOptions {
  /** θ_cr: coarsening ends at this convergence factor. */
  readonly rate?: number | undefined;
  /** θ_cs: the share of the largest error that makes a point a candidate, after the first stage. */
  readonly threshold?: number | undefined;
  /** ν: the sweeps after which the error is looked at. */
  readonly sweeps?: number | undefined;
  readonly habituated?: boolean | undefined;
}

const MAX_SWEEPS = 50;
const MAX_STAGES = 20;

/** The convergence factor by eqs. (3.3) to (3.5), and |e| after ν sweeps. */
export function relaxCompatibly(
  level: Level,
  splitting: Splitting,
  { rate: goal = 0.7, sweeps = 2, habituated = false }: CompatibleRelaxationOptions = {},
): { rate: number; error: Float64Array } {
  const { backend, matrix } = level;
  const [sweep, space] = [gaussSeidelSweep(backend, matrix), spaceOf(level)];
  const [fine, pinned] = [pointsMarked(splitting, 0), pointsMarked(splitting, 1)];
  const [e, zero]: Vector[] = [newVector(level), newVector(level)];
  for (const i of fine) e.re[i] = 1;
  let [error, size, rate] = [magnitudes(e), Math.sqrt(fine.length), 1];
  for (let k = 1; k <= Math.max(sweeps, MAX_SWEEPS); k++) {
    sweep(e, zero, habituated ? 'forward' : fine);
    if (habituated) for (const part of partsOf(e)) for (const i of pinned) part[i] = 0;
    const [previousSize, previousRate] = [size, rate];
    size = Math.sqrt(norm2(space, e));
    if (size === 0) return { rate: 0, error };
    if (k <= sweeps) error = magnitudes(e);
    if (k > 1) rate = size / previousSize;
    if (rate < 0.1 * goal || (k >= Math.max(2, sweeps) && Math.abs(rate - previousRate) < 0.1 * rate)) break;
  }
  return { rate, error };
}

/** The independent sets are those of the strength graph, which in the paper holds every connection. */
export function compatibleRelaxation(options: CompatibleRelaxationOptions = {}): Coarsening {
  const { rate: goal = 0.7, threshold = 0.5, sweeps = 2 } = options;
  return (level, strong) => {
    const influence = reversed(level.backend, strong);
    const coarse = new Int32Array(strong.rows);
    for (let stage = 0; stage < MAX_STAGES; stage++) {
      const { rate, error } = relaxCompatibly(level, { coarse }, options);
      if (!(rate > goal)) break;
      const largest = error.reduce((most, size) => Math.max(most, size), 0);
      const weights = coarse.map((_, i) => {
        const measure = error[i] / largest;
        if (!(measure > (stage === 0 ? 0.3 ** sweeps : threshold))) return DECIDED;
        let free = 0;
        for (let k = influence.rowStart[i]; k < influence.rowStart[i + 1]; k++)
          free += 1 - coarse[influence.columnIndex[k]];
        return free;
      });
      addIndependentSet(level.backend, { strong, influence, weights }, coarse);
    }
    return { coarse };
  };
}
