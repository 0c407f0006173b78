import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { sparseMatrix, gallery, readMatrix } from '../../src/amg.js';
import { PRESET_NAMES } from '../../src/amg/names.js';
import { densify, mapped, poisson, residualOf, setUp, sines, twisted } from '../support/amg.js';
import { collectWarnings, ROOT } from '../support/cli.js';
import { applied, dagger, dense, distance, plus, times } from '../support/plain-matrices.js';

function expectSolved(matrix, b, options = {}, mostIterations = 20) {
  const solver = setUp(matrix, options);
  const { solution: x, iterations, residual } = solver.solve(b);
  expect(residualOf(matrix, x, b)).toBeLessThan(1e-8);
  expect(Math.abs(residualOf(matrix, x, b) - residual)).toBeLessThan(1e-10);
  expect(iterations).toBeLessThanOrEqual(mostIterations);
  return solver;
}

/** Matrices side by side on the diagonal. */
function disconnected(...blocks) {
  const triplets = { row: [], column: [], re: [] };
  let first = 0;
  for (const block of blocks) {
    mapped(
      block,
      (value, i, j) => (triplets.row.push(first + i), triplets.column.push(first + j), triplets.re.push(value)),
    );
    first += block.rows;
  }
  return sparseMatrix(first, first, triplets);
}

const diagonal = (n) =>
  disconnected(...Array.from({ length: n }, (_, i) => sparseMatrix(1, 1, { row: [0], column: [0], re: [i + 1] })));

// Those for lattices have their tests in bootstrap.test.ts.
const GENERAL_PRESETS = PRESET_NAMES.filter((name) => !/^(wilson|adaptive-reduction)-/.test(name));

describe.each(GENERAL_PRESETS)('%s', (method) => {
  const isPositive = method.startsWith('unigrid-');
  const { matrix, rhs } = poisson(method === 'unigrid-local-interpolation' ? { size: 64, dimensions: 1 } : {});
  // Unigrid only relaxes on its last level, which therefore has to be tiny.
  const options = { method, coarsestSize: method.startsWith('unigrid') ? 3 : 10 };

  it('solves a real system on several levels', () => {
    expect(expectSolved(matrix, rhs, options, 25).hierarchy.levels.length).toBeGreaterThan(1);
  });

  it.skipIf(isPositive)('solves a complex one', () => void expectSolved(twisted(matrix), rhs, options, 30));

  it('solves 1 × 1 and diagonal systems', () => {
    for (const n of [1, 120]) expectSolved(diagonal(n), { re: new Float64Array(n).fill(2) }, { method }, 2);
  });

  it.skipIf(isPositive || method === 'nair')('solves a singular system of several components', () => {
    const [large, small] = [9, 2].map((size) => gallery('diffusion-q1', { size, sides: 'neumann' }));
    const system = disconnected(large.matrix, small.matrix, diagonal(2), small.matrix);
    expectSolved(system, { re: Float64Array.of(...large.rhs.re, ...small.rhs.re, 1, 1, ...small.rhs.re) }, options, 30);
  });
});

describe('the cycles', () => {
  const { matrix } = poisson({ size: 9 });
  const identity = (n) => dense(n, n, { re: new Float64Array(n * n).map((_, k) => (k % (n + 1) === 0 ? 1 : 0)) });

  /** The cycle as a matrix, from its definition, for Jacobi of weight ½. The last level is a single point. */
  function inverseBy([level, ...rest], shape) {
    const [a, n] = [densify(level.matrix), level.matrix.rows];
    if (rest.length === 0) return dense(1, 1, { re: Float64Array.of(1 / a.re[0]) });
    const [p, r] = [level.transfer.interpolation, level.transfer.restriction].map(densify);
    const follow = (m, first, second) => plus(plus(first, second), times(second, times(m, first)), -1);
    const once = inverseBy(rest, shape);
    const coarse =
      shape === 'v' ? once : follow(densify(rest[0].matrix), once, inverseBy(rest, shape === 'w' ? 'w' : 'v'));
    const jacobi = { ...a, re: identity(n).re.map((one, k) => (one ? 0.5 / a.re[k] : 0)) };
    return follow(a, follow(a, jacobi, times(p, times(coarse, r))), jacobi);
  }

  it.each(['v', 'w', 'f'])('%s equals its definition', (cycle) => {
    const { hierarchy } = setUp(matrix, {
      method: 'ruge-stueben',
      cycle,
      smoother: 'jacobi',
      weight: 0.5,
      coarsestSize: 1,
    });
    expect(hierarchy.levels.length).toBeGreaterThan(3);
    const [x, b] = [sines(64), sines(64)];
    hierarchy.precondition(x, b);
    expect(distance(x, applied(inverseBy(hierarchy.levels, cycle), b))).toBeLessThan(1e-12);
  });

  it.each([{}, { sweepOrder: 'c-f', cycle: 'w' }, { method: 'schur-amg-diagonal' }])(
    'with %j is Hermitian, and gets CG',
    (options) => {
      const solver = setUp(twisted(matrix), { method: 'ruge-stueben', coarsestSize: 3, ...options });
      const m = dense(64, 64, { re: identity(64).re, im: new Float64Array(64 * 64) });
      for (let i = 0; i < 64; i++) {
        const row = { re: m.re.subarray(64 * i, 64 * i + 64), im: m.im.subarray(64 * i, 64 * i + 64) };
        solver.hierarchy.precondition(row, { re: row.re.slice(), im: row.im.slice() });
      }
      expect(distance(m, dagger(m))).toBeLessThan(1e-12);
      expect(solver.accelerator).toBe('cg');
    },
  );

  it.each([{ cycle: 'f' }, { postDirection: 'forward' }, { smoother: 'kaczmarz' }, { preSweeps: 0 }])(
    'with %j gets GMRES, and refuses CG',
    (options) => {
      expect(expectSolved(matrix, sines(64), options).accelerator).toBe('gmres');
      expect(() => setUp(matrix, { ...options, accelerator: 'cg' })).toThrow(/CG needs a V- or W-cycle/);
    },
  );

  it('print their levels and complexities', () => {
    const text = String(setUp(poisson({ size: 32, dimensions: 1 }).matrix, { method: 'ruge-stueben' }));
    expect(text).toMatch(/0 +31 +91 +2.9\n +1 +15 +43 +2.9\n +2 +7 +19 +2.7\ncomplexity: grid 1.71, operator 1.68/);
  });
});

describe('one set-up', () => {
  it('serves real and complex right-hand sides, a start, and zero', () => {
    const { matrix, rhs } = poisson();
    const [solver, b] = [setUp(matrix), { re: rhs.re, im: sines(matrix.rows).re }];
    const { solution: x } = solver.solve(b, { tol: 1e-12 });
    expect(residualOf(matrix, x, b)).toBeLessThan(1e-12);
    expect(solver.solve([...rhs.re], { start: x.re }).iterations).toBe(0);
    expect(solver.solve(rhs.re.map(() => 0))).toMatchObject({ iterations: 0, residual: 0 });
  });

  it('gives the same on the native back end', () => {
    const { matrix, rhs } = poisson({ size: 10, dimensions: 3 });
    const [native, js] = ['native', 'js'].map((backend) => setUp(matrix, { backend, threads: 1 }));
    expect(native.hierarchy.summary()).toEqual(js.hierarchy.summary());
    expect(distance(native.solve(rhs).solution, js.solve(rhs).solution)).toBeLessThan(1e-8);
  });

  it("takes parts of the caller's own", () => {
    const { matrix, rhs } = poisson({ size: 64, dimensions: 1 });
    const calls = new Set();
    const linear = ({ rows }, weight) => {
      const columns = [...Array(rows >> 1).keys()];
      return {
        row: columns.flatMap((j) => [2 * j, 2 * j + 1, 2 * j + 2]),
        column: columns.flatMap((j) => [j, j, j]),
        re: columns.flatMap(() => [weight / 2, weight, weight / 2]),
      };
    };
    const parts = {
      strength: ({ matrix }) => (calls.add('strength'), matrix),
      coarsening: ({ points }) => ({ coarse: points.map((_, i) => i % 2) }),
      interpolation: ({ matrix }) => sparseMatrix(matrix.rows, matrix.rows >> 1, linear(matrix, 1)),
      restriction({ matrix }) {
        const { row, column, re } = linear(matrix, 0.5);
        return sparseMatrix(matrix.rows >> 1, matrix.rows, { row: column, column: row, re });
      },
      smoother: ({ diagonal }) => ({
        // Red-black relaxation makes this cycle exact.
        post(x, b) {
          for (let i = 0; i < x.re.length; i += 2)
            x.re[i] = b.re[i] / diagonal.re[i] + ((x.re[i - 1] ?? 0) + (x.re[i + 1] ?? 0)) / 2;
        },
      }),
    };
    const { levels } = expectSolved(matrix, rhs, { ...parts, accelerator: 'none' }, 1).hierarchy;
    expect([levels[1].diagonal.re[0], calls.size]).toEqual([0.5, 1]);
  });
});

describe('auto', () => {
  it.each([
    ['poisson-fd', {}, 'ruge-stueben-extended', 'cg'],
    ['poisson-fd', { reaction: -100 }, 'ruge-stueben-extended', 'gmres'],
    ['diffusion-q1', { epsilon: 0.01, angle: 1 }, 'ruge-stueben-extended', 'cg'],
    ['diffusion-q1', { reaction: 1e6 }, 'relaxation', 'cg'],
    ['diffusion-p1', { sides: 'neumann', contrast: 1e4 }, 'ruge-stueben-extended', 'cg'],
    ['diffusion-fv', { contrast: 1e6 }, 'ruge-stueben-extended', 'cg'],
    ['random-scaling', { epsilon: 0.01 }, 'energy-amg', 'cg'],
    ['gauge-laplacian', { backend: 'js', size: 16 }, 'rbamg', 'cg'],
    ['transport-upwind', {}, 'nair', 'gmres'],
    ['transport-upwind', { degree: 1, angle: 2 }, 'nair', 'gmres'],
  ])('solves %s %j by %s', (name, options, method, accelerator) => {
    const { matrix, rhs } = gallery(name, { size: 24, ...options });
    expect(expectSolved(matrix, rhs, {}, 14)).toMatchObject({ method, accelerator });
  });

  it('solves a negative definite system, and convection with diffusion', () => {
    const { matrix, rhs } = poisson();
    expect(
      expectSolved(
        mapped(matrix, (value) => -value),
        rhs,
        {},
        10,
      ).accelerator,
    ).toBe('cg');
    const convective = mapped(matrix, (value, i, j) => value + (j === i ? 1 : j === i - 1 ? -1 : 0));
    expect(expectSolved(convective, rhs, {}, 10)).toMatchObject({
      method: 'ruge-stueben-extended',
      accelerator: 'gmres',
    });
  });

  it("coarsens a small stencil aggressively, unless the caller's options say otherwise", () => {
    const kept = (options) => setUp(poisson().matrix, options).hierarchy.levels[1].matrix.rows;
    expect(kept({})).toBeLessThanOrEqual(49);
    expect([kept({ aggressiveLevels: 0 }), kept({ coarsening: 'two-pass' })]).toEqual([85, 85]);
    expectSolved(twisted(poisson().matrix), sines(169), { method: 'ruge-stueben', aggressiveLevels: 2 });
  });

  it('warns of an option that its choice does not read', () => {
    const { warnings, onWarning } = collectWarnings();
    setUp(poisson().matrix, { onWarning, maxEntries: 4, neumannDegree: 2 });
    expect(warnings).toEqual([expect.stringMatching(/--neumann-degree has no effect on ruge-stueben-extended/)]);
  });

  it('undoes a scaling of the rows alone', () => {
    const matrix = mapped(poisson().matrix, (value, i) => value * 10 ** (2 * Math.sin(i * i)));
    expect(expectSolved(matrix, sines(169), {}, 10).reason).toMatch(/each row is divided/);
  });

  it('goes on to another way when one fails, and says so', () => {
    const { warnings, onWarning } = collectWarnings();
    const matrix = mapped(poisson().matrix, (value, i, j) => (i === j && i === 84 ? 0.01 : value));
    expect(expectSolved(matrix, sines(169), { onWarning, accelerator: 'none' }).method).toBe('direct');
    expect(warnings.at(-1)).toMatch(/diverged.*so direct with gmres takes over/);
  });

  it('solves a large system with a zero diagonal without multigrid', () => {
    const rows = [...Array(2600).keys()];
    const matrix = sparseMatrix(2600, 2600, {
      row: rows,
      column: rows.map((i) => (i + 1) % 2600),
      re: rows.map((i) => 1 + (i % 3)),
    });
    const solver = expectSolved(matrix, sines(2600), { onWarning: () => {} });
    expect(solver).toMatchObject({
      method: 'krylov',
      accelerator: 'cgnr',
      reason: expect.stringMatching(/does not suit.*row 1 has a zero/),
    });
  });

  const folder = join(ROOT, '../shared/data/matrices');
  it.skipIf(!existsSync(folder))("solves each square matrix of other programs' files", () => {
    // ‖x‖ for b_i = sin i, by LAPACK.
    const norms = {
      bcspwr01: 8.34803751,
      cage5: 22.34353288,
      hermitian3: 1.814670962,
      LFAT5: 4.866983753,
      skew_int8: 0.04372067594,
      Trefethen_300: 0.5054597883,
      young1c: 0.2604594974,
    };
    for (const [name, expected] of Object.entries(norms)) {
      const matrix = readMatrix(join(folder, `${name}.mtx`));
      const { solution: x } = setUp(matrix, { tol: 1e-11 }).solve(sines(matrix.rows));
      expect(Math.hypot(...x.re, ...(x.im ?? [])) / expected, name).toBeCloseTo(1, 7);
    }
  });
});

/** From its weighted edges, and what else stands on the diagonal. */
function graph(size, edges, diagonal) {
  const entries = [
    ...edges.flatMap(([i, j, w]) => [
      [i, i, w],
      [j, j, w],
      [i, j, -w],
      [j, i, -w],
    ]),
    ...diagonal.map(([i, value]) => [i, i, value]),
  ];
  const [row, column, re] = [0, 1, 2].map((k) => entries.map((entry) => entry[k]));
  return sparseMatrix(size, size, { row, column, re });
}
const path = (size) => Array.from({ length: size - 1 }, (_, i) => [i, i + 1, 1]);

it.each(['auto', 'ruge-stueben', 'energy-amg'])('%s stays sparse beside a point that is coupled to all', (method) => {
  const matrix = graph(2001, [...path(2000), ...path(2001).map(([i]) => [i, 2000, 1e-3])], [[0, 1]]);
  expect(expectSolved(matrix, sines(2001), { method }).hierarchy.summary().operatorComplexity).toBeLessThan(3);
});

it.each([1e10, 1e30])('boundary values imposed by a penalty of %d reach the interior', (penalty) => {
  const ends = [0, 999].map((i) => [i, penalty]);
  const b = new Float64Array(1000);
  for (const [i] of ends) b[i] = penalty;
  const { solution: x } = setUp(graph(1000, path(1000), ends)).solve({ re: b });
  expect(Math.max(...x.re.map((value) => Math.abs(value - 1)))).toBeLessThan(1e-3);
});
