/** The automatic choice solves every problem of the gallery. */
import { MultigridSolver } from '../../src/amg/solver.js';
import { zeroVector } from '../../src/dense/arrays.js';
import { lengthOf } from '../../src/dense/vector-algebra.js';
import { productWith } from '../../src/sparse/products.js';
import type { GalleryOptions } from '../../src/workflow/gallery.js';
import { gallery } from '../../src/workflow/gallery.js';
import { backend, check, figure } from './amg-support.js';

const GALLERY_CASES: [string, GalleryOptions][] = [
  ['poisson-fd', {}],
  ['poisson-fd', { dimensions: 1, size: 4096, contrast: 1e12 }],
  ['poisson-fd', { dimensions: 3, size: 40 }],
  ['poisson-fd', { epsilon: 0.001 }],
  ['poisson-fd', { reaction: -30 }],
  ['poisson-fd', { reaction: -1000 }],
  ['poisson-fd', { decades: 5 }],
  ...['diffusion-q1', 'diffusion-p1'].flatMap((name) =>
    [
      {},
      { epsilon: 0.01 },
      { epsilon: 0.001, angle: Math.PI / 3, sides: 'mixed' },
      { epsilon: 0.01, angle: -Math.PI / 4 },
      { sides: 'neumann' },
      { contrast: 1e6 },
      { reaction: 1e7 },
    ].map((options): [string, GalleryOptions] => [name, options]),
  ),
  ['diffusion-fv', { contrast: 1e8 }],
  ['diffusion-fv', { sides: 'neumann', epsilon: 0.01 }],
  ['random-scaling', {}],
  ['random-scaling', { epsilon: 0.01 }],
  ['random-scaling', { epsilon: 0.01, angle: Math.PI / 4 }],
  ['random-scaling', { sides: 'neumann' }],
  ['gauge-laplacian', {}],
  ['gauge-laplacian', { beta: 0.5, decades: 2 }],
  ['transport-upwind', {}],
  ['transport-upwind', { degree: 1 }],
  ['transport-upwind', { degree: 1, angle: 4 }],
  ['transport-upwind', { decades: 3 }],
];

export const automatic = check('auto on the gallery, 256 × 256', () =>
  GALLERY_CASES.flatMap(([name, options]) => {
    const problem = gallery(name, { size: 256, threads: 1, ...options });
    const solver = new MultigridSolver(backend(), problem.matrix, {}, console.warn);
    const { solution: x, iterations } = solver.solve(problem.rhs);
    const r = productWith(backend(), problem.matrix)(zeroVector(x.re.length, !!x.im), x, -1, problem.rhs);
    const label = [
      name,
      ...Object.entries(options).map(
        ([key, value]) => `${key} ${typeof value === 'number' ? Number(value.toPrecision(4)) : String(value)}`,
      ),
    ].join(', ');
    const residual = Math.sqrt(r) / lengthOf(problem.rhs);
    return figure(label.padEnd(66), `${solver.method}, ${solver.accelerator}: ${iterations}`, residual, [0, 1e-8]);
  }),
);
