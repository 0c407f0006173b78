/** The table of Kaczmarz++ and CD++, with its Krylov baselines. */
import { lazy, tabulate } from '../../src/collections.js';
import { denseAdjoint, identityMatrix, rowOf, shaped } from '../../src/dense/arrays.js';
import { scaleInPlace } from '../../src/dense/vector-algebra.js';
import type { DenseMatrix, LeastSquaresOptions } from '../../src/least-squares.js';
import { solveLeastSquares } from '../../src/least-squares.js';
import { cholesky } from '../../src/sparse/cholesky.js';
import { addDenseProduct, denseProduct } from '../../src/sparse/dense-product.js';
import { diagonalMatrix } from '../../src/sparse/matrix.js';
import { evenlySpaced, withSingularValues } from '../../test/support/plain-least-squares.js';
import type { Check, Verdict } from './check.js';
import {
  backend,
  figure,
  filled,
  median,
  problemsOf,
  residualBelow,
  table,
  withSolution,
  counts,
  random,
  withNormalSolution,
} from './least-squares-support.js';

const ORDER = 4096;
const spectrum = (k: number): number[] =>
  tabulate(ORDER, (i) => (0.99 * Math.exp(-((i / k) ** 2)) + 0.01 * Math.exp((-0.1 * i) / k)) ** 2 + 0.001);

/** Orthonormal rows: a Gaussian matrix, a block of rows at a time, by Gram-Schmidt and Cholesky. */
const eigenvectors = lazy(() => {
  const [{ a }] = problemsOf(
    'eigenvectors',
    ({ normal }) => withSolution(random(ORDER, ORDER, normal), filled(ORDER, normal)),
    1,
  );
  const [size, blocks] = [128, [] as DenseMatrix[][]];
  for (let first = 0; first < ORDER; first += size) {
    const block = shaped(size, ORDER, { re: a.re.subarray(first * ORDER, (first + size) * ORDER) });
    for (const [rows, columns] of blocks)
      addDenseProduct(backend, block, denseProduct(backend, block, columns), rows, -1);
    const [{ triangle }, inverse] = [
      cholesky(backend, denseProduct(backend, block, denseAdjoint(block))),
      identityMatrix(size),
    ];
    for (let i = 0; i < size; i++) triangle.solve(rowOf(inverse, i), { re: rowOf(inverse, i).re.slice() });
    block.re.set(denseProduct(backend, denseAdjoint(inverse), block).re);
    blocks.push([block, denseAdjoint(block)]);
  }
  return a as DenseMatrix;
});

function cdPlusPlus(k: number, published: number[], checks: number[], steps: number[]): Verdict[] {
  const factor = shaped(ORDER, ORDER, { re: eigenvectors().re.slice() });
  spectrum(k).forEach((value, i) => scaleInPlace(rowOf(factor, i), Math.sqrt(value)));
  const a = denseProduct(backend, denseAdjoint(factor), factor);
  const runs = withNormalSolution(`CD++ ${k}`, () => a).map((problem, seed) => {
    const [rules, reached] = [
      [1e-4, 1e-8].map((tol) => residualBelow(tol)(problem)),
      [] as { iterations: number; work: number }[],
    ];
    const callback: LeastSquaresOptions['callback'] = (step) =>
      rules[reached.length](step.solution) && reached.push(step) === 2;
    solveLeastSquares(a, problem.b, {
      method: 'cd-plus-plus',
      blockSize: 200,
      seed,
      tol: 1e-12,
      callback,
      callbackEvery: k === 25 ? 10 : 25,
    });
    return reached;
  });
  return ['1e-4', '1e-8'].flatMap((tol, t) => [
    figure(`operations to ${tol}`, median(runs.map((run) => run[t].work)), {
      published: published[t],
      check: checks[t],
      within: 0.2,
    }),
    figure(`steps to ${tol}`, median(runs.map((run) => run[t].iterations)), { check: steps[t], within: 0.2 }),
  ]);
}

function krylovBaselines(): Verdict[] {
  const tables = [
    [25, 'cg', 50, 97, 53, 99],
    [25, 'gmres', 42, 53, 43, 53],
    [200, 'cg', 97, 238, 96, 236],
    [200, 'gmres', 79, 224, 79, 224],
  ] as const;
  return tables.flatMap(([k, method, ...figures]) => {
    const problems = withNormalSolution(`diagonal ${k}`, () => diagonalMatrix({ re: Float64Array.from(spectrum(k)) }));
    const options = method === 'gmres' ? { restart: 1000 } : {};
    return [1e-4, 1e-8].flatMap((tol, t) =>
      counts(`k = ${k}, to ${tol}`, problems, residualBelow(tol), [
        [method, { published: figures[t], check: figures[2 + t], within: 0.12 }, options],
      ]),
    );
  });
}

function kaczmarzPlusPlus(): Verdict[] {
  const problems = withNormalSolution('Kaczmarz++', ({ normal }) =>
    withSingularValues(normal, 512, 512, evenlySpaced(512, 1, 10)),
  );
  const steps = (momentum: boolean): number =>
    median(
      problems.map(
        ({ a, b }, seed) =>
          solveLeastSquares(a, b, { method: 'kaczmarz-plus-plus', blockSize: 64, tol: 1e-6, seed, momentum })
            .iterations,
      ),
    );
  return [
    figure('steps', steps(true), { check: (912 + 1072) / 2, within: 0.25 }),
    figure('steps without momentum', steps(false), { check: 2336, within: 0.25 }),
  ];
}

export const plusPlusChecks: Check[] = [
  table('Derezinski, CD++ at k = 25', () => cdPlusPlus(25, [1.31e9, 2.79e9], [1.45e9, 2.83e9], [290, 810])),
  table('Derezinski, CD++ at k = 200', () => cdPlusPlus(200, [2.92e9, 6.1e9], [3.08e9, 5.99e9], [925, 2345])),
  table('Derezinski, CG and GMRES', krylovBaselines),
  table('Derezinski, Kaczmarz++', kaczmarzPlusPlus),
];
