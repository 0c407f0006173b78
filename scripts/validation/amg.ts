/** The figures of the papers behind src/amg, beside ours. Those that are not reproduced or not checked are only shown. */
import { convergenceFactor } from '../../src/amg/estimates.js';
import { gridCoarsening } from '../../src/amg/coarsening.js';
import { relaxCompatibly } from '../../src/amg/compatible-relaxation.js';
import { lowestModes } from '../../src/amg/optimal.js';
import type { Interpolation } from '../../src/amg/parts.js';
import { pointsMarked } from '../../src/amg/parts.js';
import type { SolverOptions } from '../../src/amg/solver.js';
import { MultigridSolver } from '../../src/amg/solver.js';
import { energyOn, randomVector } from '../../src/amg/test-vectors.js';
import { sum } from '../../src/collections.js';
import { rowOf, zeroVector } from '../../src/dense/arrays.js';
import { svd } from '../../src/dense/svd.js';
import { plaquette } from '../../src/gauge/plaquettes.js';
import { Seed } from '../../src/random/seed.js';
import { fromTriplets } from '../../src/sparse/matrix.js';
import { productWith } from '../../src/sparse/products.js';
import { picard } from '../../src/workflow/amg-solver.js';
import type { GalleryOptions } from '../../src/workflow/gallery.js';
import { gallery, heatBathField } from '../../src/workflow/gallery.js';
import { automatic } from './amg-automatic.js';
import { backend, check, figure, near, prototype, published } from './amg-support.js';
import type { Verdict } from './check.js';

const setUp = ({ matrix }, options: SolverOptions) =>
  new MultigridSolver(backend(), matrix, { accelerator: 'none', ...options });
const FORWARD = { postDirection: 'forward' } as const;
const mean = (values: number[]): number => sum(values) / values.length;

function residualNorm({ matrix }, x, b): number {
  return Math.sqrt(productWith(backend(), matrix)(zeroVector(matrix.rows), x, -1, b));
}

/** Cycles until the residual has fallen by `reduction`. */
function runCycles(problem, solver: MultigridSolver, x, b, reduction: number, look = () => {}) {
  const first = residualNorm(problem, x, b);
  let cycles = 0;
  for (; residualNorm(problem, x, b) > first / reduction && cycles < 200; cycles++) {
    solver.hierarchy.cycle(x, b);
    look();
  }
  return { cycles, factor: (residualNorm(problem, x, b) / first) ** (1 / cycles) };
}

const rugeStueben = check('ruge-stueben', () =>
  (
    [
      ['poisson-fd', 1.68, 2.19, 0.2, 0.14],
      ['diffusion-q1', 1.31, 1.3, 0.18, 0.12],
    ] as const
  ).flatMap(([name, grid, operator, symmetric, forward]) => {
    const [solver, other] = [{}, FORWARD].map((options) =>
      setUp(gallery(name), { method: 'ruge-stueben', ...options }),
    );
    const { gridComplexity, operatorComplexity } = solver.hierarchy.summary();
    return [
      prototype(`${name}, grid complexity`, grid, gridComplexity, 0.1),
      prototype(`${name}, operator complexity`, operator, operatorComplexity, 0.1),
      prototype(`${name}, symmetric factor`, symmetric, solver.estimate(), 0.05),
      prototype(`${name}, forward factor`, forward, other.estimate(), 0.05),
    ];
  }),
);

/** The worst ratio of A-norms until the error has fallen by 1e6. */
function worstRatio({ hierarchy }: MultigridSolver): number {
  const [level] = hierarchy.levels;
  const [e, zero, energy] = [randomVector(level, 'popa'), zeroVector(level.matrix.rows), energyOn(level)];
  const energies = [energy(e)];
  while (energies.at(-1) > 1e-12 * energies[0] && energies.length < 100) {
    hierarchy.cycle(e, zero);
    energies.push(energy(e));
  }
  return Math.sqrt(Math.max(...energies.slice(1).map((value, k) => value / energies[k])));
}

const schur = check('Popa, table 1', () =>
  ([['schur-amg', 0.051, 0.078], ['schur-amg-diagonal', 0.19, 0.4], ['schur-amg-ichol']] as const).flatMap(
    ([method, ...values]) =>
      [14, 32].map((size, k) => {
        const ratio = worstRatio(
          setUp(gallery('poisson-fd', { size }), { method, maxLevels: 5, coarsestSize: 1, ...FORWARD }),
        );
        const source = values.length > 0 ? `published ${values[k]}, not reproduced` : 'none published';
        return figure(`${method}, h = 1/${size}`, source, ratio, [0, 0.25]);
      }),
  ),
);

const optimal = check('Brannick and others, optimal interpolation', () => {
  const twoGrid = { coarsening: 'grid', maxLevels: 2, sweepOrder: 'f-c' } as const;
  const table = [
    [1, 0.259, 0.242, 0.041, 0.002, 0.24],
    [2, 0.251, 0.075, 0.005, 0.0005, 0.233],
  ].flatMap(([k, ideal, cr, best, allowed, estimate]) => {
    const problem = gallery('diffusion-fv', { size: 16, contrast: 10 ** k });
    const [withIdeal, withOptimal] = (['schur-amg', 'optimal-two-grid'] as const).map((method) =>
      setUp(problem, { method, ...twoGrid }),
    );
    return [
      published(`table 4.1, k = ${k}, ideal two-grid`, ideal, convergenceFactor(withIdeal.hierarchy, 400), 0.002),
      published(`table 4.1, k = ${k}, cr-rate`, cr, withIdeal.estimate('cr-rate'), 0.002),
      published(`table 4.1, k = ${k}, optimal two-grid`, best, withOptimal.estimate(), allowed),
      figure(
        `table 4.1, k = ${k}, ideal-rate-estimate`,
        `published ${estimate}, not checked`,
        withIdeal.estimate('ideal-rate-estimate'),
      ),
    ];
  });
  const uniform = setUp(gallery('diffusion-fv', { size: 16 }), { method: 'schur-amg', ...twoGrid });
  const [level] = setUp(gallery('diffusion-fv', { size: 17 }), { method: 'optimal-two-grid', coarseShare: 64 / 289 })
    .hierarchy.levels;
  const [modes, chosen] = [lowestModes(level, 64), [...pointsMarked(level.transfer, 1)]];
  const { values } = svd({ ...modes, rows: 64, re: Float64Array.from(chosen.flatMap((i) => [...rowOf(modes, i).re])) });
  const bootstrap = (['smoother', 'identity'] as const).map((pencil) => {
    const options = { method: 'generalized-bootstrap-amg', coarsening: 'grid', setupCycle: 'v', pencil } as const;
    const factor = setUp(gallery('diffusion-fv', { size: 33, contrast: 10 }), options).estimate();
    return figure(`bootstrap, 33 × 33, X = ${pencil}`, 'prototype 0.2', factor, [0, 0.3]);
  });
  return [
    ...table,
    figure('a = 1, optimal factor', 'published at most 0.14', uniform.estimate('optimal-factor'), [0, 0.14]),
    figure('maxvol, condition number of P_c', 'prototype 6.5', values[0] / values[63], [0, 30]),
    ...bootstrap,
  ];
});

/** On the (2 side + 1)² inner nodes of a grid. */
function bilinear(side: number): Interpolation {
  const [width, entries] = [2 * side + 1, { row: [], column: [], re: [] }];
  for (let j = 0; j < side * side; j++) {
    for (let k = 0; k < 9; k++) {
      const [dx, dy] = [k % 3, Math.floor(k / 3)];
      entries.row.push(2 * (j % side) + dx + width * (2 * Math.floor(j / side) + dy));
      entries.column.push(j);
      entries.re.push((dx === 1 ? 1 : 0.5) * (dy === 1 ? 1 : 0.5));
    }
  }
  return () => fromTriplets(width * width, side * side, entries);
}

const compatible = check('Brannick and Falgout, compatible relaxation', () => {
  const cases = [
    ['Q1', 'diffusion-q1', 1, [0.24, 0.52, 1.3, 1.3, 0.07], 0.35],
    ['P1', 'diffusion-p1', 1, [0.49, 0, 1.6, 2.2, 0.08], 0.25],
    ['Q1, ε = 0.01', 'diffusion-q1', 0.01, [0.48, 0.19, 1.8, 1.8, 0.11], undefined],
  ] as const;
  const tables = cases.flatMap(([label, name, epsilon, [ratio, rate, grid, operator, factor], most]) => {
    const solver = setUp(gallery(name, { epsilon, sides: 'mixed' }), { method: 'cr-amg' });
    const [
      {
        levels: [level],
      },
      summary,
    ] = [solver.hierarchy, solver.hierarchy.summary()];
    return [
      published(`table 4.1, ${label}, ratio`, ratio, summary.levels[1].unknowns / 65 ** 2, 0.02),
      published(`table 4.1, ${label}, CR factor`, rate, relaxCompatibly(level, level.transfer).rate, 0.05),
      published(`table 4.2, ${label}, grid complexity`, grid, summary.gridComplexity, 0.15),
      published(`table 4.2, ${label}, operator complexity`, operator, summary.operatorComplexity, 0.15),
      figure(
        `table 4.2, ${label}, factor`,
        `published ${factor}, not reproduced`,
        solver.estimate(),
        most && [0, most],
      ),
    ];
  });
  const parts = { coarsening: gridCoarsening({ offset: 1 }), interpolation: bilinear(15), maxLevels: 2 };
  const twoGrid = setUp(gallery('diffusion-q1', { size: 32 }), { method: 'ruge-stueben', ...parts });
  return [
    ...tables,
    published('table 5.1, sharp-cr', 0.42, twoGrid.estimate('sharp-cr'), 0.015),
    published('table 5.1, two-grid', 0.41, Math.sqrt(twoGrid.estimate()), 0.015),
  ];
});

const bootstrap = check('Brezina and others, rBAMG', () => {
  const seeds = [1, 2, 3, 4, 5];
  const problems = seeds.map((seed) => gallery('gauge-laplacian', { seed, threads: 1 }));
  const run = (options: SolverOptions) =>
    problems.map((problem, k) =>
      setUp(problem, { method: 'rbamg', coarsening: 'red-black-grid', seed: seeds[k], ...FORWARD, ...options }),
    );
  const average = (solvers: MultigridSolver[], name?): number => mean(solvers.map((solver) => solver.estimate(name)));
  const [plain, adapted] = [0, 1].map((adaptations) => run({ testVectors: 10, testSweeps: 10, adaptations }));
  const few = { testVectors: 4, testSweeps: 6 };
  const unattended = run(few);
  const plaquettes = seeds.map((seed) => plaquette(heatBathField(backend(), 64, 2, Seed.of(seed).for('gallery'))));
  return [
    prototype('mean plaquette of five fields', 0.7, mean(plaquettes), 0.01),
    published('table I, factor', 0.77, average(plain), 0.07),
    published('table I, estimate', 0.76, average(plain, 'convergence-estimate'), 0.07),
    figure('table III, factor', 'published 0.26', average(adapted), [0, 0.35]),
    figure('table III, estimate', 'published 0.22', average(adapted, 'convergence-estimate'), [0, 0.35]),
    figure(
      'table V, factor with 6 vectors',
      'published 0.3 with 5.1',
      average(run({ ...few, adaptations: 2 })),
      [0, 0.4],
    ),
    figure('table V, factor when left to stop', 'published 0.3', average(unattended)),
    figure(
      'table V, vectors when left to stop',
      'published 5.1',
      mean(unattended.map(({ hierarchy }) => hierarchy.levels[0].vectors.length)),
    ),
    figure('bamg with 5 vectors', 'prototype 0.38 to 0.68', average(run({ ...few, method: 'bamg', adaptations: 1 }))),
  ];
});

const energy = check('Brannick and others, energy-based coarsening', () => [
  ...[
    [1, 0.07, 0.1, 1.33],
    [0.01, 0.1, 0.13, 2],
  ].flatMap(([epsilon, factor, most, grid]) =>
    [0, 5].flatMap((decades) => {
      const solver = setUp(gallery('diffusion-q1', { epsilon, decades }), { method: 'energy-amg' });
      const label = `table I, ε = ${epsilon}${decades ? ', scaled' : ''}`;
      return [
        figure(`${label}, factor`, `published ${factor}`, solver.estimate(), [0, most]),
        figure(
          `${label}, grid complexity`,
          `published about ${grid}`,
          solver.hierarchy.summary().gridComplexity,
          near(grid, 0.1),
        ),
      ];
    }),
  ),
  prototype(
    'ruge-stueben, scaled',
    0.97,
    setUp(gallery('random-scaling'), { method: 'ruge-stueben' }).estimate(),
    0.05,
  ),
  prototype(
    'ruge-stueben, ε = 0.01',
    0.82,
    setUp(gallery('diffusion-q1', { epsilon: 0.01 }), { method: 'ruge-stueben' }).estimate(),
    0.05,
  ),
]);

const air = check('Manteuffel and others, nAIR', () => [
  ...(
    [
      ['degree 0', 256, 0, {}, 7],
      ['degree 1', 128, 1, { blockSize: 4 }, 11],
      ['degree 1, k = 2', 128, 1, { blockSize: 4, neumannDegree: 2 }, 8],
      ['degree 1, block form', 128, 1, { blockSize: 4, blockForm: true }, undefined],
    ] as const
  ).flatMap(([label, size, degree, options, expected], k) => {
    const problem = gallery('transport-upwind', { size, degree });
    const solver = setUp(problem, { method: 'nair', ...options });
    const start = { re: problem.rhs.re.map(Seed.of(1).stream()) };
    const { cycles, factor } = runCycles(problem, solver, start, zeroVector(start.re.length), 1e12);
    const { cycleComplexity, operatorComplexity } = solver.hierarchy.summary();
    return [
      figure(`${label}, cycles`, expected ? `prototype ${expected}` : '', cycles),
      figure(`${label}, mean factor`, 'published 0.2, not checked', factor, [0, 0.2]),
      figure(`${label}, cycle complexity`, 'published 6.83, not checked', cycleComplexity, k < 2 ? [0, 9] : undefined),
      figure(`${label}, work per digit`, 'published 9.68, not checked', -cycleComplexity / Math.log10(factor)),
      ...(k === 0 ? [figure(`${label}, operator complexity`, 'prototype 2.8', operatorComplexity)] : []),
    ];
  }),
  figure('poisson-fd, factor', 'prototype 0.83', setUp(gallery('poisson-fd'), { method: 'nair' }).estimate()),
]);

function unigridFigures(label: string, name, options: GalleryOptions, start: number, rows): Verdict[] {
  const problem = gallery(name, options);
  return rows.flatMap(([method, source, range]) => {
    const x = { re: problem.rhs.re.map(() => start) };
    let negative = 0;
    const look = () => (negative = Math.max(negative, x.re.filter((value) => !(value > 0)).length / x.re.length));
    const { cycles } = runCycles(problem, setUp(problem, { method }), x, problem.rhs, 1e15, look);
    const share = `${label}, ${method}, share not positive`;
    return [
      figure(`${label}, ${method}, cycles`, source, cycles, range),
      method === 'unigrid'
        ? figure(
            share,
            label === '1D' ? 'published about 0.2' : '',
            negative,
            label === '1D' ? near(0.2, 0.05) : undefined,
          )
        : figure(share, 'published 0', negative, [0, 0]),
    ];
  });
}

const unigrid = check('Haynes and others, unigrid', () => [
  ...unigridFigures(
    '1D',
    'poisson-fd',
    { size: 256, dimensions: 1, contrast: 1e12, source: (x) => Math.sin(Math.PI * x) },
    1,
    [
      ['unigrid', 'published 18', near(18, 2)],
      ['unigrid-threshold', 'published 17 to 19', near(18, 2)],
      ['unigrid-local-interpolation', 'published 17 to 19', near(18, 2)],
      ['unigrid-local-gs', 'published 22, not reproduced', [0, 24]],
    ],
  ),
  ...unigridFigures(
    '2D',
    'diffusion-q1',
    { size: 32, contrast: 1e6, source: (x, y) => Math.sin(Math.PI * x * y) },
    0.1,
    [
      ['unigrid', 'published 15', near(15, 3)],
      ['unigrid-local-gs', 'published 14', near(14, 3)],
      ['unigrid-threshold', 'published 19, not reproduced', [0, 28]],
    ],
  ),
]);

/** (a(u) u′)′ = 0 from 0 to 1, where a falls from 1000 to 1 at u = ½. */
const nonlinear = check('Haynes and others, Picard iteration', () => {
  const size = 256;
  let least;
  function system({ re }) {
    const u = [0, ...re, 1];
    least = Math.min(least, ...re);
    const a = (cell: number): number => (u[cell] + u[cell + 1] < 1 ? 1000 : 1);
    const { matrix } = gallery('poisson-fd', { size, dimensions: 1, coefficient: (x) => a(Math.floor(x * size)) });
    return { matrix, rhs: re.map((_, i) => (i === size - 2 ? a(size - 1) : 0)) };
  }
  const start = Array.from({ length: size - 1 }, (_, i) => (i + 1) / size);
  return (['unigrid-threshold', 'unigrid-local-gs', 'unigrid-local-interpolation'] as const).flatMap((method) => {
    least = 1;
    const { steps, iterations } = picard(system, start, { method, boundaryValues: [0, 1], threads: 1 });
    return [
      figure(`${method}, steps`, 'published about 10', steps),
      figure(`${method}, cycles a step`, 'published about 10', iterations / steps),
      figure(`${method}, least entry`, 'published positive', least, [1e-300, 1]),
    ];
  });
});

export const amgChecks = [
  rugeStueben,
  schur,
  optimal,
  compatible,
  bootstrap,
  energy,
  air,
  unigrid,
  nonlinear,
  automatic,
];
