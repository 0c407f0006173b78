/** Kahl's parts against their definitions. `npm run validate -- bootstrap` has the published figures. */
import { describe, expect, it } from 'vitest';
import { gallery } from '../../src/amg.js';
import { gaugeLaplacian } from '../../src/amg/gallery/gauge-laplacian.js';
import { wilsonMatrix } from '../../src/amg/gallery/wilson.js';
import { Hierarchy } from '../../src/amg/hierarchy.js';
import { pencilRelaxation } from '../../src/amg/pencil-relaxation.js';
import { hermitianEigenvalues } from '../../src/dense/hermitian-eigen.js';
import { Seed } from '../../src/random/seed.js';
import { columnSweeps } from '../../src/sparse/column-sweep.js';
import { gaussSeidelSweep } from '../../src/sparse/sweeps.js';
import { amg } from '../../src/workflow/amg.js';
import { densify, mapped, residualOf, setUp, sines } from '../support/amg.js';
import { js, native } from '../support/backends.js';
import { refusal } from '../support/cli.js';
import { expectClose, flatten } from '../support/fields.js';
import { add, c, dagger, lu, matVec, minus, mul, norm, over, phase, plus } from '../support/plain-algebra.js';
import { range, scale, sub, times } from '../support/plain-algebra.js';
import { PlainDirac } from '../support/plain-dirac.js';
import { randomGauge } from '../support/plain-gauge.js';
import { normalSource, randomVector } from '../support/plain-matrices.js';

const entriesOf = ({ re, im }) => Array.from(re, (value, k) => c(value, im?.[k] ?? 0));
function rowsOf(matrix) {
  const all = entriesOf(densify(matrix));
  return range(matrix.rows).map((i) => all.slice(i * matrix.columns, (i + 1) * matrix.columns));
}
const noise = (length, label = 'noise') => randomVector(normalSource(label), length, true);
const copy = ({ re, im }) => ({ re: re.slice(), im: im?.slice() });

function wilsonOn(u, mass, timeSign = 1) {
  return wilsonMatrix(
    u.extents,
    flatten(u.links),
    { re: new Float64Array(2 * u.links.length).fill(2 + mass) },
    timeSign,
  );
}

/** One forward sweep, in plain numbers. */
function gaussSeidel(a, start, b) {
  const x = [...start];
  a.forEach((row, i) => (x[i] = plus(x[i], over(minus(b[i], matVec([row], x)[0]), row[i]))));
  return x;
}

const small = randomGauge([4, 6], 0.7);
const d = wilsonOn(small, 0.1);
const laplacian = gallery('gauge-laplacian', { size: 16, beta: 5, backend: 'js' }).matrix;
const ON_GRID = { method: 'bootstrap-amg', coarsening: 'grid', coarsestSize: 16, eigenvectors: 8 };

it.each([
  ['periodic', 1],
  ['antiperiodic', -1],
])('the %s Wilson matrix is the plain operator', (boundary, sign) => {
  expectClose(
    rowsOf(wilsonOn(small, 0.1, sign)),
    new PlainDirac(small, { mass: 0.1, csw: 0, mu: 0, boundary }).dense(),
  );
});

it('the Hermitian part of the Wilson matrix is half the gauge Laplacian plus the mass, on each spin', () => {
  const u = randomGauge([4, 4], 0.7);
  const a = rowsOf(gaugeLaplacian(js, 4, flatten(u.links), Seed.of(1)).matrix);
  // The gallery shifts the Laplacian, by twice this mass.
  const wilson = rowsOf(wilsonOn(u, (a[0][0].re - 4) / 2));
  expectClose(
    add(wilson, dagger(wilson)),
    range(32).map((i) => range(32).map((j) => (i % 2 === j % 2 ? a[i >> 1][j >> 1] : c(0)))),
  );
});

it('a Kaczmarz sweep by columns is Gauss-Seidel on the normal equations, and never raises the residual', () => {
  const [x, b, a, sweeps] = [noise(d.rows, 'x'), noise(d.rows), rowsOf(d), columnSweeps(js, d)];
  const expected = gaussSeidel(mul(dagger(a), a), entriesOf(x), matVec(dagger(a), entriesOf(b)));
  sweeps(x, b, 1);
  expectClose(entriesOf(x), expected, 1e-12);
  const residuals = range(20).map((k) => (sweeps(x, b, 1, k % 3 ? 'forward' : 'backward'), residualOf(d, x, b)));
  expect(residuals).toEqual(residuals.toSorted((p, q) => q - p));
});

it.each(['gauss-seidel', 'column-kaczmarz'])('%s on a pencil treats each lane with its own shift', (step) => {
  const [level] = setUp(d, { method: 'wilson-bootstrap-amg' }).hierarchy.levels;
  const mass = mapped(d, (_, i, j) => [1 / (1 + Math.abs(i - j)), 0.01 * (i - j)]);
  const [vectors, values] = [range(5).map((k) => noise(d.rows, k)), range(5).map((k) => c(0.1 * k, 0.05))];
  const relaxed = pencilRelaxation({ ...level, backend: native }, step)(vectors, 1, { mass, values });
  for (const k of [1, 4]) {
    const [shifted, v] = [sub(rowsOf(d), scale(values[k], rowsOf(mass))), entriesOf(vectors[k])];
    const system = step === 'gauss-seidel' ? shifted : mul(dagger(shifted), shifted);
    expectClose(entriesOf(relaxed[k]), gaussSeidel(system, v, scale(0, v)), 1e-12);
  }
});

it.each([
  ['rayleigh', 'least-squares'],
  ['residual', 'corrected-least-squares'],
])('a row with %s weights and %s solves its normal equations', (fitWeights, interpolation) => {
  const [level] = setUp(laplacian, { ...ON_GRID, fitWeights, interpolation, setupCycles: 0 }).hierarchy.levels;
  const [a, i, corners] = [rowsOf(laplacian), 17, [0, 2, 32, 34]];
  const samples = level.vectors.map(entriesOf).map((v) => {
    const image = matVec(a, v);
    const root = fitWeights === 'residual' ? 1 / norm(image) : norm(v) / matVec(dagger(v.map((z) => [z])), image)[0].re;
    const target = interpolation === 'least-squares' ? v[i] : minus(v[i], over(image[i], a[i][i]));
    return scale(root, [target, ...corners.map((j) => v[j])]);
  });
  const fit = samples.map((row) => row.slice(1));
  const weights = lu(mul(dagger(fit), fit)).solve(
    matVec(
      dagger(fit),
      samples.map(([target]) => target),
    ),
  );
  const row = rowsOf(level.transfer.interpolation)[i];
  expectClose(
    [0, 1, 8, 9].map((j) => row[j]),
    weights,
    1e-9,
  );
});

it('a W-cycle does not raise the overcorrection of its last level to a power', () => {
  const options = { method: 'wilson-bootstrap-amg', coarsestSize: 16, setupCycles: 0 };
  const { levels, parts } = setUp(wilsonOn(randomGauge([32, 32], 0.3), 0.1), options).hierarchy;
  const last = levels.at(-1);
  const tooSmall = { ...last, matrix: mapped(last.matrix, (_, i, j) => [i === j ? 1e-6 : 0, 0]) };
  const growth = (cycle) => {
    const hierarchy = new Hierarchy([...levels.slice(1, -1), tooSmall], { ...parts, cycle });
    const error = noise(levels[1].matrix.rows);
    hierarchy.cycle(error, { re: error.re.map(() => 0), im: error.im.map(() => 0) });
    return norm(entriesOf(error));
  };
  expect(levels).toHaveLength(5);
  expect(growth('v')).toBeGreaterThan(100);
  expect(growth('w')).toBe(growth('v'));
});

it('a gauge transformation of the links and the start vectors leaves every |p_ij|', () => {
  const g = range(laplacian.rows).map((i) => phase(i * i));
  const turned = copy(laplacian);
  let k = 0;
  mapped(laplacian, (_, i, j) => {
    const entry = times(times(g[i], c(laplacian.re[k], laplacian.im[k])), c(g[j].re, -g[j].im));
    [turned.re[k], turned.im[k++]] = [entry.re, entry.im];
    return 0;
  });
  const starts = range(8).map((label) => noise(laplacian.rows, label));
  const turnedStarts = starts.map((v) => entriesOf(v).map((z, i) => times(g[i], z)));
  const sizesWith = (matrix, nearNull) =>
    setUp(matrix, { ...ON_GRID, nearNull })
      .hierarchy.levels.slice(0, -1)
      .map(({ transfer }) => entriesOf(densify(transfer.interpolation)).map(({ re, im }) => Math.hypot(re, im)));
  expectClose(
    sizesWith(
      { ...laplacian, ...turned },
      turnedStarts.map((v) => ({ re: v.map((z) => z.re), im: v.map((z) => z.im) })),
    ),
    sizesWith(laplacian, starts),
    1e-10,
  );
});

describe('on the nine-point Laplacian', () => {
  const { matrix } = gallery('diffusion-q1', { size: 24 });
  /** Interpolation from single points misses the low modes by a factor of about two. */
  const crude = { method: 'ruge-stueben', interpolation: 'one-point', maxLevels: 2 };

  it('the multigrid eigensolver finds the exact eigenvalues', async () => {
    const { lowModes } = await amg([], {
      gallery: 'diffusion-q1',
      size: 24,
      method: 'bootstrap-amg',
      lowModes: 4,
      backend: 'js',
    });
    const sums = [1, 2].map((a) => 1 + 2 * Math.cos((a * Math.PI) / 24));
    const exact = sums.flatMap((x) => sums.map((y) => (9 - x * y) / 3));
    lowModes.forEach(({ value }, k) => expect(Math.abs(value / exact[k] - 1)).toBeLessThan(5e-3));
  });

  it('the optimal weight leaves less error than the weight 1, in each step', () => {
    const [plain, weighted] = [false, true].map(
      (optimalWeight) => setUp(matrix, { ...crude, optimalWeight }).hierarchy,
    );
    const [a, zero] = [rowsOf(matrix), { re: new Float64Array(matrix.rows) }];
    const energy = (e) => matVec(a, entriesOf(e)).reduce((total, { re }, i) => total + re * e.re[i], 0);
    for (let [k, e] = [0, sines(matrix.rows)]; k < 3; k++) {
      const other = copy(e);
      plain.cycle(other, zero);
      weighted.cycle(e, zero);
      expect(energy(e)).toBeLessThan(energy(other));
    }
  });

  it('rescaling the almost-zero modes speeds up a crude cycle, which stays fit for CG', () => {
    const [plain, rescaled] = [0, 8].map((zeroModes) => setUp(matrix, { ...crude, zeroModes }));
    expect(rescaled.accelerator).toBe('cg');
    expect(rescaled.estimate()).toBeLessThan(plain.estimate() - 0.05);
  });
});

describe('on the anisotropic stencil', () => {
  const { matrix, rhs } = gallery('diffusion-q1', { size: 32, epsilon: 0.01, angle: Math.PI / 2 });
  const options = { method: 'bootstrap-amg', testVectors: 16, setupCycles: 0, strength: 'algebraic-distance' };

  it('algebraic distance mostly keeps the y couplings', () => {
    const { levels, parts } = setUp(matrix, options).hierarchy;
    const strong = densify(parts.strength(levels[0]));
    const shareAt = (offset) => range(900).filter((i) => strong.re[i * 961 + i + offset]).length / 900;
    expect(shareAt(31)).toBeGreaterThan(0.9);
    expect(shareAt(1)).toBeLessThan(0.5);
    expect(residualOf(matrix, setUp(matrix, options).solve(rhs).solution, rhs)).toBeLessThan(1e-8);
  });
});

it('a greedy set gains the point that lowers the misfit most', () => {
  const options = { ...ON_GRID, interpolation: 'least-squares', fitWeights: 'residual', setupCycles: 0, maxLevels: 2 };
  const [level] = setUp(laplacian, { ...options, greedySets: true, maxEntries: 2 }).hierarchy.levels;
  const a = rowsOf(laplacian);
  const samples = level.vectors.map(entriesOf).map((v) => scale(1 / norm(matVec(a, v)), v));
  const p = rowsOf(level.transfer.interpolation);
  for (const i of [17, 19, 51, 85]) {
    const misfit = (set) => {
      const [fit, target] = [samples.map((v) => set.map((j) => v[j])), samples.map((v) => v[i])];
      return norm(sub(target, matVec(fit, lu(mul(dagger(fit), fit)).solve(matVec(dagger(fit), target)))));
    };
    const corners = [i - 17, i - 15, i + 15, i + 17];
    const extended = (set) => [
      ...set,
      corners.filter((j) => !set.includes(j)).sort((j, l) => misfit([...set, j]) - misfit([...set, l]))[0],
    ];
    const numbers = extended(extended([])).map((j) => 8 * (j >> 5) + ((j % 16) >> 1));
    expect(range(64).filter((j) => norm([p[i][j]]) > 0)).toEqual(numbers.sort((j, l) => j - l));
  }
});

it('adaptive reduction reproduces A_ff⁻¹ A_fc on its prototype, below an exact even-odd reduction', () => {
  const matrix = gallery('gauge-laplacian', { size: 8, lowest: 0.01, backend: 'js' }).matrix;
  const solver = setUp(matrix, { method: 'adaptive-reduction-amg', coarsestSize: 8 });
  const [whole, reduced] = solver.hierarchy.levels;
  const blocksOf = ({ matrix: m, transfer }) => {
    const [a, sets] = [rowsOf(m), [0, 1].map((mark) => range(m.rows).filter((i) => transfer.coarse[i] === mark))];
    const [[ff, fc], [cf, cc]] = sets.map((rows) =>
      sets.map((columns) => rows.map((i) => columns.map((j) => a[i][j]))),
    );
    return { sets, cf, cc, ideal: (u) => scale(-1, lu(ff).solve(matVec(fc, u))) };
  };
  const [outer, inner, u] = [blocksOf(whole), blocksOf(reduced), entriesOf(reduced.vectors[0])];
  expectClose(matVec(rowsOf(reduced.matrix), u), add(matVec(outer.cc, u), matVec(outer.cf, outer.ideal(u))), 1e-12);
  const coarse = inner.sets[1].map((i) => u[i]);
  const interpolated = matVec(rowsOf(reduced.transfer.interpolation), coarse);
  expectClose(
    inner.sets[0].map((i) => interpolated[i]),
    inner.ideal(coarse),
    1e-8,
  );
  expect(hermitianEigenvalues(densify(matrix))[0]).toBeCloseTo(0.01, 10);
  expect([solver.accelerator, residualOf(matrix, solver.solve(noise(64)).solution, noise(64)) < 1e-8]).toEqual([
    'cg',
    true,
  ]);
});

it('compatible relaxation converges at the spectral radius of its dense iteration', () => {
  const { matrix } = gallery('diffusion-q1', { size: 6 });
  const fine = Int32Array.from(range(25).filter((i) => (i % 5) % 2 === 0 || Math.floor(i / 5) % 2 === 0));
  const a = rowsOf(matrix);
  const ff = [...fine].map((i) => [...fine].map((j) => a[i][j]));
  // Gelfand's formula, on the 4096th power.
  let [power, logarithm] = [
    ff.map((_, j) =>
      gaussSeidel(
        ff,
        ff.map((__, i) => c(+(i === j))),
        scale(0, ff[0]),
      ),
    ),
    0,
  ];
  for (let k = 0; k < 12; k++) {
    logarithm = 2 * (logarithm + Math.log(norm(power)));
    power = mul(...range(2).map(() => scale(1 / norm(power), power)));
  }
  const [e, sweep] = [{ re: new Float64Array(25).map((_, i) => +fine.includes(i)) }, gaussSeidelSweep(js, matrix)];
  const sizes = range(200).map(() => (sweep(e, { re: new Float64Array(25) }, fine), Math.hypot(...e.re)));
  expect(sizes[199] / sizes[198]).toBeCloseTo(Math.exp(logarithm / 4096), 2);
});

describe.each([
  { method: 'wilson-laplacian-interpolation' },
  { method: 'wilson-bootstrap-full-lattice' },
  { method: 'wilson-bootstrap-full-lattice', smoother: 'richardson', preSweeps: 4, postSweeps: 4 },
  { method: 'wilson-bootstrap-amg', setupCycle: 'super-v' },
])('%j', (options) => {
  it('keeps every level γ₅-Hermitian, and solves', () => {
    const [matrix, b] = [wilsonOn(randomGauge([16, 16], 0.3), 0), noise(512)];
    const solver = setUp(matrix, { ...options, coarsestSize: 32, eigenvectors: 8 });
    for (const level of solver.hierarchy.levels.slice(-2)) {
      const z = rowsOf(level.matrix).map((row, i) => scale(i % 2 ? -1 : 1, row));
      expectClose(z, dagger(z), 1e-12);
    }
    const { solution: x, iterations } = solver.solve(b);
    expect(residualOf(matrix, x, b)).toBeLessThan(1e-8);
    expect(iterations).toBeLessThanOrEqual(15);
  });
});

it.each([
  [laplacian, { method: 'wilson-bootstrap-amg' }, /needs a γ₅-Hermitian matrix/],
  [d, { optimalWeight: true }, /--optimal-weight needs a symmetric or Hermitian definite/],
  [gallery('diffusion-q1', { size: 32 }).matrix, { method: 'adaptive-reduction-amg' }, /not coupled to each other/],
  [laplacian, { ...ON_GRID, zeroModes: 20 }, /last level of 20 to 512 unknowns, and it has 16/],
])('refusal %#', (matrix, options, pattern) => {
  expect(() => setUp(matrix, options)).toThrow(expect.objectContaining(refusal(pattern)));
});
