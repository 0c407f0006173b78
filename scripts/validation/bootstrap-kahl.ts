/** The tables of Kahl, "Adaptive algebraic multigrid for lattice QCD computations". Its gauge fields are not available. */
import type { AmgOptions, SparseMatrix, Vector } from '../../src/amg.js';
import { gallery } from '../../src/amg.js';
import { gridCoarsening } from '../../src/amg/coarsening.js';
import { gaugeLaplacian } from '../../src/amg/gallery/gauge-laplacian.js';
import { pointsMarked } from '../../src/amg/parts.js';
import { tabulate } from '../../src/collections.js';
import { assign, zeroVector } from '../../src/dense/arrays.js';
import { lengthOf, scaleInPlace } from '../../src/dense/vector-algebra.js';
import type { GaugeField } from '../../src/gauge/gauge-field.js';
import { preconditionedCg } from '../../src/krylov/cg.js';
import { lowModes } from '../../src/krylov/lanczos.js';
import { solver } from '../../src/krylov/solver.js';
import type { Apply } from '../../src/krylov/space.js';
import { toNatural } from '../../src/lattice/transfer.js';
import { Seed } from '../../src/random/seed.js';
import { diagonalOf } from '../../src/sparse/matrix.js';
import { operatorOf, productWith } from '../../src/sparse/products.js';
import { gaussSeidelSweep } from '../../src/sparse/sweeps.js';
import { backend, figure, near, published } from './amg-support.js';
import type { Convergence } from './bootstrap-support.js';
import { check, convergenceOf, criticalMassOf, factorOf, fieldOf, median, medians } from './bootstrap-support.js';
import { noiseFor, SEEDS, setUp, wilsonOn } from './bootstrap-support.js';
import type { Verdict } from './check.js';

const FITS = [
  ['plain', 'least-squares'],
  ['corrected', 'corrected-least-squares'],
] as const;

/** A third of the stencil with 8 at the centre and −1 around it, on N × N points inside a Dirichlet boundary. */
const laplace = (n: number): SparseMatrix => gallery('diffusion-q1', { size: n + 1 }).matrix;
const onLaplace = (): AmgOptions => ({
  method: 'bootstrap-amg',
  coarsening: gridCoarsening({ offset: 1 }),
  postDirection: 'forward',
  eigenvectors: 8,
  setupCycle: 'v',
  coarsestSize: 49,
});
const ON_LINKS = { method: 'bootstrap-amg', coarsening: 'grid' } as const;

const laplacianOn = (links: Float64Array, lowest?: number): SparseMatrix =>
  gaugeLaplacian(backend(), Math.sqrt(links.length / 4), links, Seed.of('lanczos'), lowest).matrix;

/** The coarse level may be too large to factorise, so classical multigrid solves it. */
function twoGridFactor(matrix: SparseMatrix, options: AmgOptions): number {
  const { hierarchy } = setUp(matrix, { ...onLaplace(), ...options, setupCycles: 0, maxLevels: 2, coarsestSweeps: 1 });
  const [fine, coarse] = hierarchy?.levels ?? [];
  if (!hierarchy || !fine.transfer) return NaN;
  const { pre, post } = hierarchy.parts.smoother(fine, fine.transfer);
  const [a, restrict, interpolate] = [matrix, fine.transfer.restriction, fine.transfer.interpolation].map((m) =>
    productWith(backend(), m),
  );
  const exact = setUp(coarse.matrix, { method: 'bootstrap-amg', tol: 1e-10 });
  const [r, coarseB] = [zeroVector(matrix.rows), zeroVector(coarse.matrix.rows)];
  return factorOf(matrix, (x, b) => {
    pre?.(x, b);
    a(r, x, -1, b);
    restrict(coarseB, r);
    interpolate(x, exact.solve(coarseB).solution, 1, x);
    post?.(x, b);
  });
}

const leastSquares = check('Kahl, least-squares interpolation', () =>
  (
    [
      ['5.2', 63, 8, 2, [0.902, 0.786]],
      ['5.2', 63, 8, 4, [0.659, 0.413]],
      ['5.2', 63, 12, 8, [0.216, 0.092]],
      ['5.3', 127, 8, 4, [0.874, 0.718]],
    ] as const
  ).flatMap(([table, n, testVectors, testSweeps, values]) =>
    FITS.map(([name, interpolation], k) => {
      const factors = SEEDS.map((seed) => twoGridFactor(laplace(n), { interpolation, testVectors, testSweeps, seed }));
      return published(
        `table ${table}, N ${n}, k ${testVectors}, η ${testSweeps}, ${name}: ρ`,
        values[k],
        median(factors),
        0.06,
      );
    }),
  ),
);

const constantLinks = (n: number, angle: number): Float64Array =>
  new Float64Array(4 * n * n).map((_, k) => (k % 2 === 0 ? Math.cos(angle) : Math.sin(angle)));

const setUpCycles = check('Kahl, set-up cycles', () => {
  const cubed = { ...ON_LINKS, postDirection: 'forward', eigenvectors: 8, setupCycle: 'v', setupCycles: 2 } as const;
  const rows: [string, SparseMatrix, AmgOptions, number[], number[]][] = [
    ['table 5.6, V², N 63', laplace(63), onLaplace(), [0.062, 0.044], [0.1, 0.06]],
    ['table 5.6, V², N 127', laplace(127), onLaplace(), [0.11, 0.045], [0.15, 0.06]],
    ['table 5.9, V³, unit links, N 64', laplacianOn(constantLinks(64, 0)), cubed, [0.082, 0.06], [0.13, 0.08]],
    ['table 5.11, V³, phase π/7, N 32', laplacianOn(constantLinks(32, Math.PI / 7)), cubed, [0.066, 0.06], [0.1, 0.08]],
  ];
  const smooth = rows.flatMap(([label, matrix, options, values, limits]) =>
    FITS.map(([name, interpolation], k) => {
      const { factor } = medians(SEEDS.map((seed) => convergenceOf(matrix, { ...options, interpolation, seed })));
      return figure(`${label}, ${name}: ρ`, `published ${values[k]}`, factor, [0, limits[k]]);
    }),
  );
  const rough = (
    [
      [5, 32, [0.275, 0.284], [8, 8], 10],
      [5, 64, [0.264, 0.225], [8, 8], 10],
      [1, 64, [0.416, 0.286], [9, 8], 12],
    ] as const
  ).flatMap(([beta, n, factors, counts, most]) => {
    const matrices = SEEDS.map((seed) => laplacianOn(toNatural(fieldOf(n, beta, seed))));
    return FITS.flatMap(([name, interpolation], k) => {
      const { factor, iterations } = medians(matrices.map((a) => convergenceOf(a, { ...ON_LINKS, interpolation })));
      const [label, isGated] = [`table 5.13, W, β ${beta}, N ${n}, ${name}`, beta === 5 && n === 64 && k === 1];
      return [
        figure(`${label}: ρ`, `published ${factors[k]}`, factor, isGated ? [0, 0.4] : undefined),
        figure(`${label}: CG`, `published ${counts[k]}`, iterations, [0, most]),
      ];
    });
  });
  return [...smooth, ...rough];
});

const eigensolver = check('Kahl, multigrid eigensolver', () => {
  const runs = SEEDS.map((seed) => setUp(laplace(127), { ...onLaplace(), seed }).lowModes(8));
  const sums = tabulate(4, (a) => 1 + 2 * Math.cos(((a + 1) * Math.PI) / 128));
  const exact = sums.flatMap((x) => sums.map((y) => (9 - x * y) / 3)).sort((a, b) => a - b);
  const worst = runs.map((modes) => Math.max(...modes.map(({ value }, k) => Math.abs(value / exact[k] - 1))));
  return [
    ...[0.0163, 0.0316, 0.0335, 0.0415, 0.0776, 0.0814, 0.0757, 0.0762].map((tau, k) =>
      published(`table 5.7, mode ${k + 1}: τ`, tau, median(runs.map((modes) => modes[k].mismatch)), 0.3 * tau),
    ),
    figure('the lowest 8 eigenvalues: relative error', 'exact', median(worst), [0, 5e-3]),
  ];
});

/** The mass at which A + 2 m₀ has the lowest eigenvalue 1 / N². */
const safeMass = (u: GaugeField): number => (diagonalOf(laplacianOn(toNatural(u))).re[0] - 4) / 2;

function wilsonFigures(label: string, [factor, count]: number[], runs: Convergence[], isGated: boolean): Verdict[] {
  const found = medians(runs);
  const source = Number.isNaN(factor) ? 'published: diverges' : `published ${factor}`;
  return [
    figure(`${label}: ρ`, source, found.factor, isGated ? [0, factor + 0.15] : undefined),
    figure(`${label}: GMRES`, `published ${count}`, found.iterations, isGated ? [0, count + 3] : undefined),
  ];
}

const wilson = check('Kahl, Wilson operator', () => {
  const verdicts: Verdict[] = [];
  for (const beta of [5, 1]) {
    for (const [k, n] of [32, 64].entries()) {
      const fields = SEEDS.map((seed) => fieldOf(n, beta, seed));
      const safe = fields.map((u) => wilsonOn(u, safeMass(u)));
      const physical = fields.map((u) => wilsonOn(u, criticalMassOf(u, beta) + 1 / n ** 2));
      const a: AmgOptions = { method: 'wilson-laplacian-interpolation', restart: 64 };
      const b: AmgOptions = { method: 'wilson-bootstrap-full-lattice', maxLevels: 3, coarsestSize: 1, restart: 64 };
      const richardson: AmgOptions = { ...b, smoother: 'richardson', preSweeps: 4, postSweeps: 4 };
      /** `printed` is ρ and the count at N = 32, then both at N = 64. */
      const add = (
        table: string,
        matrices: SparseMatrix[],
        options: AmgOptions,
        printed: number[],
        isGated = false,
      ) => {
        const runs = matrices.map((d) => convergenceOf(d, options));
        verdicts.push(...wilsonFigures(`table ${table}, N ${n}`, printed.slice(2 * k), runs, isGated));
      };
      if (beta === 5) {
        add('5.18, Laplacian, safe', safe, a, [0.33, 9, 0.486, 14], true);
        add('5.22, bootstrap, safe', safe, b, [0.273, 9, 0.376, 11], true);
        add('5.24, bootstrap, physical', physical, b, [0.324, 11, 0.435, 13], true);
        add('5.24, with a V³ set-up', physical, { ...b, setupCycles: 2 }, [0.324, 11, 0.435, 13]);
        add('5.23, Richardson, physical', physical, richardson, [0.743, 13, NaN, 15]);
      } else {
        add('5.18, β 1, Laplacian, safe', safe, a, [0.326, 13, 0.504, 15]);
        add('5.24, β 1, bootstrap, physical', physical, b, [0.892, 14, NaN, 19]);
      }
    }
  }
  return verdicts;
});

/** CG with no preconditioner, on the even-odd reduced matrix. */
function plainCgIterations(matrix: SparseMatrix): number {
  const reduced =
    setUp(matrix, { method: 'adaptive-reduction-amg', testSweeps: 0 }).hierarchy?.levels[1].matrix ?? matrix;
  const cg = preconditionedCg<Vector>(([out], [r]) => assign(out, r));
  const solve = solver(operatorOf(backend(), reduced), cg, { tolerance: 1e-8, maxIterations: 5000 });
  return solve([zeroVector(reduced.rows, true)], [noiseFor(reduced)])[0].iterations;
}

const reductionLinks = (): Float64Array[] => tabulate(15, (k) => toNatural(fieldOf(64, 5, k + 1)));

/** Between the two lowest eigenvalues. Relaxation singles out the lowest mode in a number of sweeps that goes as its inverse. */
async function gapOf(matrix: SparseMatrix): Promise<number> {
  const inverse = setUp(matrix, ON_LINKS);
  const apply: Apply<Vector> = (out, b) => out.forEach((x, k) => assign(x, inverse.solve(b[k]).solution));
  const fillNoise = (out: Vector, number: number): void => assign(out, noiseFor(matrix, `mode ${number}`));
  const [{ space }, search] = [operatorOf(backend(), matrix), { count: 2, block: 1, tolerance: 1e-4, fillNoise }];
  const { values } = await lowModes({ space, apply }, search, async () => undefined);
  return values[1] - values[0];
}

const reductionByGap = check('Kahl, table 4.2 field by field, at λ 0.000001 with 500 sweeps', async () => {
  const rows: (Convergence & { gap: number })[] = [];
  for (const links of reductionLinks()) {
    const found = convergenceOf(laplacianOn(links, 1e-6), { method: 'adaptive-reduction-amg', testSweeps: 500 });
    rows.push({ ...found, gap: await gapOf(laplacianOn(links, 1e-3)) });
  }
  return rows
    .sort((a, b) => a.gap - b.gap)
    .map(({ gap, factor, iterations }) =>
      figure(`gap ${gap.toFixed(4)}, ${iterations} iterations: ρ`, 'published 0.62, 11', factor),
    );
});

const reduction = check('Kahl, adaptive reduction', () => {
  const links = reductionLinks();
  const withPrototype = [
    [1e-1, 5, 0.4, 9],
    [1e-1, 500, 0.33, 8],
    [1e-3, 5, 0.97, 19],
    [1e-3, 500, 0.6, 11],
    [1e-6, 5, 0.99, 25],
    [1e-6, 500, 0.62, 11],
  ].flatMap(([lowest, testSweeps, factor, iterations]) => {
    const found = medians(
      links.map((own) => convergenceOf(laplacianOn(own, lowest), { method: 'adaptive-reduction-amg', testSweeps })),
    );
    const label = `table 4.2, λ ${lowest}, ${testSweeps} sweeps`;
    return [
      published(`${label}: ρ`, factor, found.factor, 0.15),
      published(`${label}: CG`, iterations, found.iterations, 3),
    ];
  });
  const alone = [
    [1e-1, 44],
    [1e-3, 107],
    [1e-6, 435],
  ].map(([lowest, count]) => {
    const counts = links.map((own) => plainCgIterations(laplacianOn(own, lowest)));
    return figure(`table 4.2, λ ${lowest}: CG alone`, `published ${count}`, median(counts));
  });
  const relaxedLong = medians(
    links.map((own) => convergenceOf(laplacianOn(own, 1e-6), { method: 'adaptive-reduction-amg', testSweeps: 10_000 })),
  );
  const asExact = 'table 4.2, λ 0.000001, 10000 sweeps';
  return [
    ...withPrototype,
    figure(`${asExact}: ρ`, 'published 0.62 for the exact mode', relaxedLong.factor),
    figure(`${asExact}: CG`, 'published 12 for the exact mode', relaxedLong.iterations),
    ...alone,
  ];
});

/** The rate of Gauss-Seidel on the F points of full coarsening, after 1500 sweeps. */
function compatibleRate(matrix: SparseMatrix, options: AmgOptions, isSymmetric: boolean): number {
  const [{ transfer }] = setUp(matrix, { ...options, setupCycles: 0 }).hierarchy?.levels ?? [];
  const fine = pointsMarked(transfer ?? { coarse: new Int32Array(0) }, 0);
  const [e, zero] = tabulate(2, () => zeroVector(matrix.rows, matrix.im !== undefined));
  const [sweep, orders] = [gaussSeidelSweep(backend(), matrix), isSymmetric ? [fine, fine.toReversed()] : [fine]];
  for (const i of fine) e.re[i] = 1;
  for (let k = 0; k < 1500; k++) {
    scaleInPlace(e, 1 / lengthOf(e));
    for (const order of orders) sweep(e, zero, order);
  }
  return lengthOf(e);
}

const compatible = check('Kahl, compatible relaxation', () => [
  ...(
    [
      [31, 0.2101, [0.4697, 0.2642]],
      [63, 0.2128, [0.4748, 0.2678]],
    ] as const
  ).flatMap(([n, printed, prototypes]) =>
    ['forward', 'symmetric'].map((name, k) => {
      const rate = compatibleRate(laplace(n), onLaplace(), k === 1);
      return figure(
        `table 5.1, N ${n}, ${name}`,
        `published ${printed}, prototype ${prototypes[k]}`,
        rate,
        near(prototypes[k], 0.005),
      );
    }),
  ),
  ...[
    [1, 0.419],
    [5, 0.397],
  ].flatMap(([beta, printed]) =>
    ['forward', 'symmetric'].map((name, k) => {
      const rates = SEEDS.map((seed) =>
        compatibleRate(laplacianOn(toNatural(fieldOf(32, beta, seed))), ON_LINKS, k === 1),
      );
      return figure(`table 5.12, N 32, β ${beta}, ${name}`, `published ${printed}`, median(rates));
    }),
  ),
]);

export const kahlChecks = [leastSquares, setUpCycles, eigensolver, wilson, reduction, reductionByGap, compatible];
