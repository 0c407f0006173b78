import { describe, expect, it } from 'vitest';
import { gallery, givenCoarsening, maxvol, sparseMatrix } from '../../src/amg.js';
import { energyMeasures } from '../../src/amg/energy-strength.js';
import { extrapolatedFactor } from '../../src/amg/estimates.js';
import { exactFineSolve } from '../../src/amg/ideal.js';
import { solveDense } from '../../src/sparse/lu.js';
import { reversed } from '../../src/sparse/reverse.js';
import { densify, mapped, residualOf, setUp, sines, twisted } from '../support/amg.js';
import { js } from '../support/backends.js';
import {
  applied,
  dagger,
  dense,
  distance,
  norm,
  normalSource,
  plus,
  randomMatrix,
  times,
} from '../support/plain-matrices.js';

const q1 = (options = {}) => gallery('diffusion-q1', { size: 10, ...options }).matrix;
const skewed = (matrix) => mapped(matrix, (value, i, j) => (j < i ? 1.2 : j > i ? 0.7 : 1) * value);
const finest = (matrix, options) => setUp(matrix, { method: 'ruge-stueben', ...options }).hierarchy.levels[0];
const zeros = ({ rows, im }) => ({ re: new Float64Array(rows), im: im && new Float64Array(rows) });
const rowOf = (a, i) => [...a.re.subarray(i * a.columns, (i + 1) * a.columns)];

/** Gaussian elimination of the F points, one after the other. */
function schurComplement(a, coarse) {
  const all = [...coarse.keys()];
  const part = (m, rows, columns) => {
    const pick = (values) =>
      values && Float64Array.from(rows.flatMap((i) => columns.map((j) => values[i * m.columns + j])));
    return dense(rows.length, columns.length, { re: pick(m.re), im: pick(m.im) });
  };
  for (const k of all.filter((i) => !coarse[i])) {
    const [re, im] = [a.re[k * a.rows + k], a.im?.[k * a.rows + k] ?? 0];
    const size = re * re + im * im;
    const inverse = dense(1, 1, { re: Float64Array.of(re / size), im: a.im && Float64Array.of(-im / size) });
    a = plus(a, times(times(part(a, all, [k]), inverse), part(a, [k], all)), -1);
  }
  const kept = all.filter((i) => coarse[i]);
  return part(a, kept, kept);
}

describe('the coarse matrix', () => {
  it.each([
    ['ruge-stueben', q1()],
    ['smoothed-aggregation', twisted(q1())],
    ['nair', twisted(skewed(q1()))],
  ])('of %s is R A P', (method, matrix) => {
    const [{ transfer }, next] = setUp(matrix, { method, coarsestSize: 5, dropTol: 0 }).hierarchy.levels;
    const [r, p] = [transfer.restriction, transfer.interpolation].map(densify);
    expect(distance(densify(next.matrix), times(r, times(densify(matrix), p)))).toBeLessThan(1e-12);
    if (method !== 'nair') expect(distance(r, dagger(p))).toBe(0);
  });

  it.each([
    ['ideal interpolation', q1(), { method: 'schur-amg' }],
    ['ideal interpolation, complex', twisted(q1()), { method: 'schur-amg-ichol' }],
    ['ideal restriction', twisted(skewed(q1())), { method: 'nair', restriction: 'ideal', dropTol: 0 }],
  ])('of %s is the Schur complement', (_, matrix, options) => {
    const [{ transfer }, next] = setUp(matrix, options).hierarchy.levels;
    expect(distance(densify(next.matrix), schurComplement(densify(matrix), transfer.coarse))).toBeLessThan(1e-10);
  });
});

describe('a two-level method with an exact F solve is direct', () => {
  it.each([
    ['after ideal interpolation', q1(), { method: 'schur-amg', smoother: 'f-exact' }],
    [
      'before ideal interpolation',
      skewed(q1()),
      { method: 'ruge-stueben', interpolation: 'ideal', smoother: exactFineSolve('pre') },
    ],
    [
      'after ideal restriction',
      skewed(q1()),
      { method: 'nair', restriction: 'ideal', smoother: 'f-exact', dropTol: 0 },
    ],
  ])('%s', (_, matrix, options) => {
    const [x, b] = [zeros(matrix), sines(matrix.rows)];
    setUp(matrix, { ...options, maxLevels: 2 }).hierarchy.cycle(x, b);
    expect(residualOf(matrix, x, b)).toBeLessThan(1e-10);
  });
});

it('the Neumann series reaches the ideal restriction of a triangular matrix, whatever its diagonal', () => {
  const matrix = mapped(gallery('transport-upwind', { size: 3 }).matrix, (value, i, j) => (i === j ? 1 + i : value));
  const coarsening = givenCoarsening((point) => point > 6);
  const restriction = (options) =>
    densify(finest(matrix, { method: 'nair', coarsestSize: 2, coarsening, ...options }).transfer.restriction);
  const ideal = restriction({ restriction: 'ideal' });
  expect(distance(restriction({ neumannDegree: 4 }), ideal)).toBeLessThan(1e-14);
  expect(distance(restriction({ neumannDegree: 1 }), ideal)).toBeGreaterThan(1e-5);
});

describe('coarsening', () => {
  it('leaves every two strongly connected F points a common C point after the second pass', () => {
    const matrix = mapped(q1({ size: 14 }), (value, i, j) => (i === j ? value : value * Math.sin(i * j) ** 4));
    const a = densify(matrix);
    const strong = (i) => rowOf(a, i).flatMap((value, j, row) => (value <= 0.25 * Math.min(...row) ? [j] : []));
    const violations = (coarsening) => {
      const { coarse } = finest(matrix, { coarsening }).transfer;
      const shares = (i, j) => strong(i).some((k) => coarse[k] && strong(j).includes(k));
      return [...coarse.keys()].filter((i) => !coarse[i] && strong(i).some((j) => !coarse[j] && !shares(i, j))).length;
    };
    expect(violations('first-pass')).toBeGreaterThan(0);
    expect(violations('two-pass')).toBe(0);
  });

  it.each(['compatible-relaxation', 'habituated-cr'])(
    'by %s takes one colour of five points, and nothing where relaxation suffices',
    (coarsening) => {
      const { coarse } = finest(gallery('poisson-fd', { size: 16 }).matrix, { method: 'cr-amg', coarsening }).transfer;
      expect(new Set(coarse.map((mark, i) => (mark + i) % 2)).size).toBe(1);
      const { matrix } = gallery('poisson-fd', { size: 16, reaction: 1e4 });
      expect(finest(matrix, { method: 'cr-amg', coarsening }).transfer).toBeUndefined();
    },
  );

  it('by maxvol leaves no weight above 1', () => {
    const tall = randomMatrix(normalSource('maxvol'), 40, 6);
    const square = dense(6, 6, { re: Float64Array.from([...maxvol(tall)].flatMap((i) => rowOf(tall, i))) });
    const weights = solveDense(js, dagger(square), dagger(tall));
    expect(distance(times(dagger(weights), square), tall)).toBeLessThan(1e-12);
    expect(Math.max(...weights.re.map(Math.abs))).toBeLessThan(1 + 1e-7);
  });
});

describe('an aggressive level', () => {
  const aggressive = (options) => finest(gallery('poisson-fd', options).matrix, { aggressiveLevels: 1 }).transfer;

  it.each([
    [2, 16],
    [3, 10],
  ])('halves a grid of %i dimensions in each direction, and interpolates multilinearly', (dimensions, size) => {
    const { coarse, interpolation } = aggressive({ dimensions, size });
    const [p, side] = [densify(interpolation), size - 1];
    const position = (i) => Array.from({ length: dimensions }, (_, axis) => Math.floor(i / side ** axis) % side);
    const kept = [...coarse.keys()].filter((i) => coarse[i]).map(position);
    const inner = [...coarse.keys()].filter((i) => position(i).every((x) => x > 1 && x < side - 2));
    for (const i of inner) {
      const hat = kept.map((c) =>
        c.reduce((w, x, axis) => w * Math.max(0, 1 - Math.abs(x - position(i)[axis]) / 2), 1),
      );
      rowOf(p, i).forEach((weight, j) => expect(weight).toBeCloseTo(hat[j], 12));
    }
  });

  it('keeps every second point of a line, where no two paths join them', () => {
    expect(aggressive({ dimensions: 1, size: 64 }).interpolation.columns).toBe(31);
  });
});

it('a graph is its own reverse only if it is symmetric', () => {
  const graph = (row, column) => sparseMatrix(3, 3, { row, column, re: row.map(() => 1) });
  const [path, ring] = [graph([0, 1, 1, 2], [1, 0, 2, 1]), graph([0, 1, 2], [1, 2, 0])];
  expect(reversed(js, path).columnIndex).toBe(path.columnIndex);
  expect([...reversed(js, ring).columnIndex]).toEqual([2, 0, 1]);
});

describe('energy strength', () => {
  it.each(['jacobi', 'cg'])('by %s does not change under a scaling', (relaxation) => {
    const [plain, scaled] = [0, 5].map((decades) =>
      densify(energyMeasures(finest(q1({ epsilon: 0.01, decades })), { relaxation })),
    );
    expect(norm(plain)).toBeGreaterThan(0.1);
    expect(distance(plain, scaled)).toBeLessThan(1e-12);
  });

  it('becomes √(1 + a_jj |g_j|² / g_i) for the exact column g of the inverse', () => {
    const matrix = twisted(q1({ size: 4 }));
    const measures = densify(energyMeasures(finest(matrix), { relaxation: 'cg', steps: 9, theta: 0 }));
    const g = setUp(matrix).solve([1, 0, 0, 0, 0, 0, 0, 0, 0]).solution;
    for (let j = 1; j < 9; j++) {
      expect(measures.re[j]).toBeCloseTo(Math.sqrt(1 + ((8 / 3) * (g.re[j] ** 2 + g.im[j] ** 2)) / g.re[0]) - 1, 9);
    }
  });
});

describe('interpolation', () => {
  const neumann = q1({ sides: 'neumann', epsilon: 0.2, angle: 1 });

  it.each([
    { interpolation: 'classical' },
    { interpolation: 'extended-plus-i', coarsening: 'first-pass', maxEntries: 2 },
    { interpolation: 'one-point' },
    { method: 'cr-amg' },
    { aggressiveLevels: 1 },
  ])('%j keeps the constant', (options) => {
    const p = densify(finest(neumann, options).transfer.interpolation);
    for (const value of applied(p, { re: new Float64Array(p.columns).fill(1) }).re) expect(value).toBeCloseTo(1, 12);
  });

  it.each(['adaptive', 'adaptive-extended', 'least-squares', 'corrected-least-squares', 'smoothed-aggregation'])(
    '%s keeps a complex null vector of any size',
    (interpolation) => {
      const size = (i) => 2 + Math.sin(3 * i);
      const matrix = mapped(neumann, (value, i, j) =>
        [Math.cos(i - j), Math.sin(i - j)].map((part) => (part * value) / size(i) / size(j)),
      );
      const [re, im] = [Math.cos, Math.sin].map((part) =>
        new Float64Array(matrix.rows).map((_, i) => size(i) * part(i)),
      );
      const coarsening = interpolation === 'smoothed-aggregation' ? 'aggregation' : 'first-pass';
      const options = {
        method: 'ruge-stueben',
        strength: 'energy',
        coarsening,
        interpolation,
        nearNull: [{ re, im }],
        testVectors: 1,
        maxLevels: 2,
      };
      const [level, next] = setUp(matrix, options).hierarchy.levels;
      expect(distance(applied(densify(level.transfer.interpolation), next.vectors[0]), level.vectors[0])).toBeLessThan(
        1e-9,
      );
    },
  );

  it('by least squares is linear, given linear test vectors', () => {
    const nearNull = [() => 1, (i) => i % 9, (i) => Math.floor(i / 9), (i) => (i % 9) * Math.floor(i / 9)].map((f) =>
      new Float64Array(81).map((_, i) => f(i)),
    );
    const options = { method: 'bamg', coarsening: 'grid', nearNull, testVectors: 4, testSweeps: 0, adaptations: 0 };
    const p = densify(finest(q1(), options).transfer.interpolation);
    const weights = (i) =>
      rowOf(p, i)
        .filter((value) => value !== 0)
        .map((value) => Number(value.toFixed(9)));
    expect([weights(39), weights(30)]).toEqual([
      [0.5, 0.5],
      [0.25, 0.25, 0.25, 0.25],
    ]);
  });

  it('by aggregation keeps the constant in each unknown of a node', () => {
    const { vectors } = finest(q1({ size: 11 }), { method: 'smoothed-aggregation', blockSize: 2, coarsestSize: 10 });
    expect(vectors.map(({ re }) => [...re.subarray(0, 4)].map(Math.sign).join(''))).toEqual(['1010', '0101']);
  });

  it('by aggregation carries several vectors down in nodes', () => {
    const nearNull = [() => 1, (i) => i % 23].map((f) => new Float64Array(23 * 23).map((_, i) => f(i)));
    const solver = setUp(q1({ size: 24 }), { nearNull, coarsestSize: 10 });
    expect(solver.method).toBe('smoothed-aggregation');
    expect(solver.hierarchy.levels.slice(0, 3).map(({ blockSize }) => blockSize)).toEqual([1, 2, 2]);
    expect(solver.solve(sines(23 * 23)).iterations).toBeLessThan(12);
  });
});

it('the convergence estimate finds the slower of two modes, and else gives the last ratio', () => {
  expect(extrapolatedFactor([0, 1, 2, 3].map((k) => 0.64 ** k + 50 * 0.09 ** k))).toBeCloseTo(0.8, 10);
  expect(extrapolatedFactor([1, 0.25, 0.0625, 0.015625])).toBeCloseTo(0.5, 12);
  expect(extrapolatedFactor([1, 0, 0, 0])).toBe(0);
});
