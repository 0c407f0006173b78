/**
 * The V(1,1) cycle for the five-point Laplacian ∇ᵀ∇ of a periodic lattice in two dimensions, with bilinear P and coarse
 * operators PᵀAP. Gauss-Seidel takes the corners of the 2×2 cells in turn, which on five points is the red-black order.
 * While the boxes have even extents, a level is K⊗M + M⊗K with constant three-point K and M, and stays split over the
 * ranks. From there on every rank has the whole levels, as matrices. The cycle is the same wherever that happens.
 */
import { product } from '../collections.js';
import type { Vector } from '../dense/arrays.js';
import { zeroVector } from '../dense/arrays.js';
import type { Backend } from '../kernel/backend.js';
import { Geometry } from '../lattice/geometry.js';
import { Seed } from '../random/seed.js';
import { gaussSeidelSweep } from '../sparse/sweeps.js';
import { BoxGrid } from './box-grid.js';
import { assemble } from './gallery/assembly.js';
import { GridLevels } from './grid-levels.js';
import { Hierarchy } from './hierarchy.js';
import type { Parts } from './parts.js';
import { descend, finestLevel } from './setup.js';

/** Sets u, but for its rim, to an approximation of A⁻¹ f. */
export type PoissonCycle = (u: Float64Array, f: Float64Array) => void;

type ThreePoints = readonly [centre: number, side: number];

/** Each is x mod 2 + 2 (t mod 2). */
const CORNERS = [0, 3, 1, 2];

const coarsened = ([centre, side]: ThreePoints): ThreePoints => [1.5 * centre + 2 * side, 0.25 * centre + side];

/** The entries of K⊗M + M⊗K at the centre, the edges and the corners. */
const stencilOf = (k: ThreePoints, m: ThreePoints): number[] => [
  2 * k[0] * m[0],
  k[0] * m[1] + k[1] * m[0],
  2 * k[1] * m[1],
];

function gatheredCycle(backend: Backend, grid: BoxGrid, stencil: readonly number[]): PoissonCycle {
  const [whole, [width]] = [new Geometry(grid.extents), grid.extents];
  const matrix = assemble(whole.volume, 9 * whole.volume, false, (add) => {
    for (let site = 0; site < whole.volume; site++)
      for (const x of [-1, 0, 1])
        for (const t of [-1, 0, 1]) add(site, whole.step(whole.step(site, 0, x), 1, t), stencil[x * x + t * t]);
  });
  const levels = new GridLevels({ extents: grid.extents, periodic: true, interpolation: 'linear' });
  const parts: Parts = {
    ...levels.parts(),
    smoother(level) {
      const [sweep, order] = [gaussSeidelSweep(backend, level.matrix), levels.byCorners(level, CORNERS)];
      const relax = (x: Vector, b: Vector): void => void sweep(x, b, order);
      return { pre: relax, post: relax };
    },
  };
  const finest = finestLevel(matrix, { backend, seed: Seed.of('unused'), vectors: [], blockSize: 1 });
  const hierarchy = new Hierarchy(descend(finest, parts), parts);
  const [solution, source] = [zeroVector(whole.volume), zeroVector(whole.volume)];
  return (u, f) => {
    source.re.fill(0);
    grid.forEach((i, x, t) => (source.re[t * width + x] = f[i]));
    grid.partition.sum(source.re);
    hierarchy.precondition(solution, source);
    grid.forEach((i, x, t) => (u[i] = solution.re[t * width + x]));
  };
}

function cycleFrom(backend: Backend, grid: BoxGrid, k: ThreePoints, m: ThreePoints): PoissonCycle {
  const [{ width, height, stride, partition }, stencil] = [grid, stencilOf(k, m)];
  // The level of one point has the matrix 0, and needs one above it.
  if (width % 2 === 1 || height % 2 === 1 || product(grid.extents) === 4) return gatheredCycle(backend, grid, stencil);
  const [coarse, [centre, edge, corner]] = [new BoxGrid(partition, [width / 2, height / 2]), stencil];
  const cycle = cycleFrom(backend, coarse, coarsened(k), coarsened(m));
  const [residual, correction, source] = [grid.zeros(), coarse.zeros(), coarse.zeros()];
  const around = (v: Float64Array, i: number, onEdges: number, onCorners: number): number =>
    onEdges * (v[i - 1] + v[i + 1] + v[i - stride] + v[i + stride]) +
    onCorners * (v[i - stride - 1] + v[i - stride + 1] + v[i + stride - 1] + v[i + stride + 1]);
  /** Visits one corner of every cell, with the cell's coarse entry. */
  const onCorner = (which: number, visit: (i: number, cell: number) => void): void => {
    for (let t = 0; t < coarse.height; t++) {
      const [first, cell] = [grid.entry(which % 2, 2 * t + (which >> 1)), coarse.entry(0, t)];
      for (let x = 0; x < coarse.width; x++) visit(first + 2 * x, cell + x);
    }
  };
  const relax = (u: Float64Array, f: Float64Array): void => {
    for (const which of CORNERS) {
      onCorner(which, (i) => (u[i] = (f[i] - around(u, i, edge, corner)) / centre));
      grid.fillRim(u);
    }
  };
  return (u, f) => {
    relax(u.fill(0), f);
    grid.forEach((i) => (residual[i] = f[i] - centre * u[i] - around(u, i, edge, corner)));
    grid.fillRim(residual);
    onCorner(0, (i, cell) => (source[cell] = residual[i] + around(residual, i, 0.5, 0.25)));
    cycle(correction, source);
    const e = coarse.fillRim(correction);
    for (const which of CORNERS) {
      const [right, up] = [which % 2, (which >> 1) * coarse.stride];
      onCorner(which, (i, cell) => (u[i] += (e[cell] + e[cell + right] + e[cell + up] + e[cell + right + up]) / 4));
    }
    relax(grid.fillRim(u), f);
  };
}

export function poissonCycle(backend: Backend, grid: BoxGrid): PoissonCycle {
  return cycleFrom(backend, grid, [2, -1], [1, 0]);
}
