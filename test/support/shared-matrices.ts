/** The matrices in ../shared/data/matrices, which are no part of the repository, with their reference values. */
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { readMatrix } from '../../src/workflow/matrix-files.js';

export const MATRICES = join(import.meta.dirname, '../../../shared/data/matrices');
export const withoutMatrices = !existsSync(MATRICES);

/** A matrix with its own right-hand side, or else with b_i = sin i. */
export function sharedProblem(name) {
  const [a, own] = [readMatrix(join(MATRICES, `${name}.mtx`)), join(MATRICES, `${name}_rhs1.mtx`)];
  return { a, b: existsSync(own) ? readMatrix(own).re : new Float64Array(a.rows).map((_, i) => Math.sin(i + 1)) };
}

/** The table of that folder's README, from LAPACK's SVD. */
export function referenceNorms() {
  if (withoutMatrices) return [];
  const rows = readFileSync(join(MATRICES, 'README.md'), 'utf8')
    .split('\n')
    .map((line) => line.split('|').map((cell) => cell.trim()));
  return rows
    .filter((cells) => ['own', 'sin'].includes(cells[8]))
    .map((cells) => ({
      name: cells[1],
      entries: Number(cells[5]),
      residualNorm: Number(cells[9]),
      solutionNorm: Number(cells[10]),
    }));
}
