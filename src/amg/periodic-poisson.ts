/** The five-point Laplacian ∇ᵀ∇ of a periodic lattice in two dimensions, and its red-black V(1,1) cycle. */
import type { Vector } from '../dense/arrays.js';
import type { Backend } from '../kernel/backend.js';
import type { Geometry } from '../lattice/geometry.js';
import { Seed } from '../random/seed.js';
import { transpose } from '../sparse/matrix.js';
import { sparseProduct } from '../sparse/matrix-products.js';
import type { Product } from '../sparse/products.js';
import { productWith } from '../sparse/products.js';
import { gaussSeidelSweep } from '../sparse/sweeps.js';
import { assemble } from './gallery/assembly.js';
import { GridLevels } from './grid-levels.js';
import { Hierarchy } from './hierarchy.js';
import type { Parts } from './parts.js';
import { descend, finestLevel } from './setup.js';

export interface Poisson {
  /** From sites to links, which are in the order [site][μ]: (∇B)_μ(x) = B(x + μ) − B(x). */
  readonly gradient: Product;
  /** ∇ᵀ, which is −div. */
  readonly adjoint: Product;
  readonly hierarchy: Hierarchy;
}

export function poissonOn(backend: Backend, lattice: Geometry): Poisson {
  const links = 2 * lattice.volume;
  const differences = assemble(links, 2 * links, false, (add) => {
    for (let k = 0; k < links; k++) {
      add(k, k >> 1, -1);
      add(k, lattice.step(k >> 1, k % 2, 1), 1);
    }
  });
  const gradient = { ...differences, columns: lattice.volume };
  const [adjoint, grid] = [
    transpose(gradient),
    new GridLevels({ extents: lattice.extents, periodic: true, interpolation: 'linear' }),
  ];
  const parts: Parts = {
    ...grid.parts(),
    smoother(level) {
      const [sweep, order] = [gaussSeidelSweep(backend, level.matrix), grid.redBlack(level)];
      const relax = (x: Vector, b: Vector): void => void sweep(x, b, order);
      return { pre: relax, post: relax };
    },
  };
  const laplacian = sparseProduct(backend, adjoint, gradient);
  const finest = finestLevel(laplacian, { backend, seed: Seed.of('unused'), vectors: [], blockSize: 1 });
  return {
    gradient: productWith(backend, gradient),
    adjoint: productWith(backend, adjoint),
    hierarchy: new Hierarchy(descend(finest, parts), parts),
  };
}
