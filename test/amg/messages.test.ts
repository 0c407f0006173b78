import { describe, expect, it } from 'vitest';
import { gallery } from '../../src/amg.js';
import { fromRows, poisson, setUp, sines } from '../support/amg.js';
import { refusal } from '../support/cli.js';

describe('a message names the cause of', () => {
  const { matrix, rhs } = poisson();
  const indefinite = poisson({ reaction: -400 }).matrix;

  it.each([
    [fromRows([[1, 2]]), {}, /1 × 2, not square/],
    [
      fromRows([
        [1, 2],
        [0, 0],
      ]),
      {},
      /row 2 .* is empty/,
    ],
    [
      fromRows([
        [1, NaN],
        [0, 1],
      ]),
      {},
      /row 1 .* NaN/,
    ],
    [
      fromRows([
        [1, 2],
        [3, 0],
      ]),
      { method: 'ruge-stueben' },
      /diagonal without zeros, and row 2/,
    ],
    [
      fromRows([
        [1, 2],
        [3, 4],
      ]),
      { method: 'energy-amg' },
      /needs a symmetric matrix/,
    ],
    [
      fromRows([
        [1, 2],
        [3, 4],
      ]),
      { method: 'nair', accelerator: 'cg' },
      /CG needs a symmetric/,
    ],
    [
      fromRows([
        [1, 2],
        [2, -4],
      ]),
      { method: 'rbamg' },
      /both signs on its diagonal/,
    ],
    [
      fromRows([
        [1, 2],
        [2, 4],
      ]),
      { method: 'nair', blockSize: 2 },
      /block of rows 1 to 2 .* singular/,
    ],
    [
      fromRows([
        [3, 1],
        [1, 3],
      ]),
      { method: 'unigrid-threshold' },
      /M-matrix.*entry \(1, 2\) is 1/,
    ],
    [matrix, { method: 'unigrid-local-interpolation' }, /tridiagonal/],
    [matrix, { method: 'unigrid', accelerator: 'gmres' }, /unigrid runs alone/],
    [matrix, { blockSize: 2 }, /169 unknowns do not make blocks of 2/],
    [matrix, { coarsening: 'grid', gridWidth: 5 }, /grid of width 5/],
    [matrix, { method: 'classical' }, /method must be auto/],
    [matrix, { interpolation: 'smoothed-aggregation' }, /needs aggregates/],
    [matrix, { nearNull: [[1, 2]] }, /near-null vector 1 has 2 entries/],
    [matrix, { coarsening: () => ({ coarse: [1] }) }, /coarsening must return/],
    [matrix, { interpolation: () => matrix }, /interpolation must return 169 × 85/],
    [
      matrix,
      { strength: () => ({ ...matrix, columnIndex: matrix.columnIndex.map((j) => j + 1) }) },
      /column out of range/,
    ],
    [poisson({ size: 60 }).matrix, { method: 'schur-amg' }, /reference method for at most 2500 unknowns/],
    [poisson({ size: 40 }).matrix, { method: 'optimal-two-grid' }, /reference method for at most 1250 unknowns/],
    [[[1]], {}, /neither sparse nor dense/],
  ])('a refused set-up: case %#', (a, options, pattern) => {
    expect(() => setUp(a, options)).toThrow(expect.objectContaining(refusal(pattern)));
  });

  it.each([
    [matrix, [1, 2], {}, 'InputError', /right-hand side has 2 entries/],
    [matrix, sines(169), { method: 'unigrid-local-gs' }, 'InputError', /without negative entries, and entry 4/],
    [
      gallery('diffusion-fv', { size: 13, sides: 'neumann' }).matrix,
      rhs,
      {},
      'InputError',
      /singular.*does not sum to zero/,
    ],
    [indefinite, rhs, { method: 'ruge-stueben', accelerator: 'none' }, 'RunError', /diverged.*indefinite/],
    [matrix, rhs, { maxIterations: 2 }, 'RunError', /after 2 iterations; raise --max-iterations/],
    [matrix, rhs, { tol: 1e-17 }, 'RunError', /rounding allows no better/],
    [
      fromRows([
        [1, 2],
        [3, 6],
      ]),
      [1, 0],
      {},
      'RunError',
      /singular and inconsistent/,
    ],
  ])('a failed solve: case %#', (a, b, options, name, pattern) => {
    expect(() => setUp(a, options).solve(b)).toThrow(
      expect.objectContaining({ name, message: expect.stringMatching(pattern) }),
    );
  });
});
