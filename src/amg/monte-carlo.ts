/**
 * Multigrid Monte Carlo for the weight exp(−xᵀAx/2 + bᵀx). A heat-bath sweep is a Gauss-Seidel sweep with √a_ii N(0,1) added
 * to b_i. A displacement P y has the weight of the same form with PᵀAP and Pᵀ(b − Ax), so the next level samples it from
 * y = 0, and every cycle is exact. Brandt, "Multigrid methods in lattice field computations", sections 5.2 to 5.4.
 * Unlike a solver's cycle it has any index, and can measure wᵀx on the last level: the finer levels' frozen shares,
 * plus its own. Tested: the covariance A⁻¹, and autocorrelations against those that the cycle without noise predicts.
 */
import { memoize } from '../collections.js';
import type { Vector } from '../dense/arrays.js';
import { assign, clear } from '../dense/arrays.js';
import type { Backend } from '../kernel/backend.js';
import { Cx } from '../kernel/complex.js';
import { kernel } from '../kernel/kernel.js';
import { int, list } from '../kernel/parameters.js';
import { philox } from '../kernel/philox.js';
import { cos, log, sqrt } from '../kernel/values.js';
import { dot } from '../krylov/space.js';
import type { Seed } from '../random/seed.js';
import { productWith } from '../sparse/products.js';
import { gaussSeidelSweep } from '../sparse/sweeps.js';
import { entries, targetFor } from '../sparse/traced.js';
import { newVector } from './hierarchy.js';
import type { Level } from './parts.js';
import { spaceOf } from './test-vectors.js';

const noiseKernel = memoize((backend: Backend) => {
  const vector = entries(false);
  const signature = { out: vector, b: vector, diagonal: vector, key: list(int, 4), draw: int };
  return kernel('noisy_source', targetFor(backend, 'sparse'), signature, (i, { out, b, diagonal, key, draw }) => {
    const [k0, k1, c2, c3] = key.map((word) => word.toWord());
    const [u, v] = philox([i.toWord(), draw.toWord(), c2, c3], [k0, k1]).map((word) =>
      word
        .toReal()
        .add(0.5)
        .mul(2 ** -32),
    );
    const noise = sqrt(log(u).mul(-2).mul(diagonal.at(i).re)).mul(cos(v.mul(2 * Math.PI)));
    out.set(i, new Cx(b.at(i).re.add(noise)));
  });
});

/** What the levels share in one cycle. */
interface Pass {
  readonly key: number[];
  /** Counts the sweeps, each of which has its own noise. */
  draw: number;
  /** Gets wᵀx at each visit to the last level. */
  readonly sums: number[] | undefined;
}

interface Stage {
  /** Sets w. */
  weigh(weights: Vector): void;
  /** `frozen` is the finer levels' share of wᵀx. */
  run(x: Vector, b: Vector, frozen: number, pass: Pass): void;
}

function stageOf(levels: readonly Level[], index: number): Stage {
  const [level, ...below] = levels;
  const { backend, matrix, diagonal, transfer } = level;
  const [sweep, space] = [gaussSeidelSweep(backend, matrix), spaceOf(level)];
  const [work, w] = [level, level].map(newVector);
  const heatBath = (x: Vector, b: Vector, pass: Pass): void => {
    noiseKernel(backend)(matrix.rows, { out: work, b, diagonal, key: pass.key, draw: pass.draw++ });
    sweep(x, work);
  };
  if (!transfer) {
    return {
      weigh: (weights) => assign(w, weights),
      run(x, b, frozen, pass) {
        heatBath(x, b, pass);
        pass.sums?.push(frozen + dot(space, w, x).re);
      },
    };
  }
  const operators = [matrix, transfer.restriction, transfer.interpolation];
  const [a, restrict, interpolate] = operators.map((m) => productWith(backend, m));
  const [coarse, y, source] = [stageOf(below, index), newVector(below[0]), newVector(below[0])];
  return {
    weigh(weights) {
      assign(w, weights);
      restrict(source, w);
      coarse.weigh(source);
    },
    run(x, b, frozen, pass) {
      heatBath(x, b, pass);
      a(work, x, -1, b);
      restrict(source, work);
      clear(y);
      const share = pass.sums ? frozen + dot(space, w, x).re : 0;
      for (let visit = 0; visit < index; visit++) coarse.run(y, source, share, pass);
      interpolate(x, y, 1, x);
      heatBath(x, b, pass);
    },
  };
}

/** Moves x by one cycle. Given w, it returns wᵀx as it was at each visit to the last level. */
export type MonteCarloCycle = (x: Vector, seed: Seed, weights?: Vector) => number[];

/** Each level visits the next `index` times, between two sweeps. The last has one sweep. */
export function monteCarloCycle(levels: readonly Level[], index: number): MonteCarloCycle {
  const [top, zero] = [stageOf(levels, index), newVector(levels[0])];
  return (x, seed, weights) => {
    if (weights) top.weigh(weights);
    const pass = { key: seed.words(), draw: 0, sums: weights && [] };
    top.run(x, zero, 0, pass);
    return pass.sums ?? [];
  };
}

/** The heat-bath steps of one cycle. */
export function siteUpdates(levels: readonly Level[], index: number): number {
  return levels.reduce((total, { matrix, transfer }, l) => total + (transfer ? 2 : 1) * index ** l * matrix.rows, 0);
}
