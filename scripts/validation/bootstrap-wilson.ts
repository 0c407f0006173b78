/**
 * The statements of Brannick and Kahl, "Bootstrap algebraic multigrid for the 2D Wilson Dirac system", whose results are
 * plots. η is the least real part of the spectrum, and every count is for a residual of 1e-8.
 */
import type { AmgOptions } from '../../src/amg.js';
import { Hierarchy } from '../../src/amg/hierarchy.js';
import { sum, tabulate } from '../../src/collections.js';
import { zeroVector } from '../../src/dense/arrays.js';
import type { GaugeField } from '../../src/gauge/gauge-field.js';
import { plaquette } from '../../src/gauge/plaquettes.js';
import { geometricCharge } from '../../src/gauge/topology.js';
import { measure, solve } from '../../src/index.js';
import { cg } from '../../src/krylov/cg.js';
import { gmres } from '../../src/krylov/gmres.js';
import { solver } from '../../src/krylov/solver.js';
import { fillNoise } from '../../src/lattice/site-random.js';
import { Seed } from '../../src/random/seed.js';
import { operatorOf } from '../../src/sparse/products.js';
import { estimateMean } from '../../src/statistics/autocorrelation.js';
import { distance, norm } from '../../test/support/plain-matrices.js';
import { sharedFile, withoutSharedData } from '../../test/support/shared.js';
import { backend, figure } from './amg-support.js';
import {
  check,
  criticalMassOf,
  factorOf,
  fieldOf,
  inverterFor,
  measuredCriticalMass,
  median,
  noiseFor,
  SEEDS,
  setUp,
  wilsonOn,
} from './bootstrap-support.js';
import type { Check, Verdict } from './check.js';

const ETAS = [1e-2, 1e-4, 1e-6];
const STOPPING = { tolerance: 1e-8, maxIterations: 20_000 };

interface Run {
  readonly factor: number;
  readonly iterations: number;
  /** Relative, of the solution. */
  readonly error: number;
  readonly complexity: number;
  readonly longestRow: number;
}

/** On the reduced system, with b = Ŝ x for a random x. */
function runOn(u: GaugeField, mass: number, options: AmgOptions = {}): Run {
  const whole = setUp(wilsonOn(u, mass), { method: 'wilson-bootstrap-amg', ...options }).hierarchy as Hierarchy;
  const hierarchy = new Hierarchy(whole.levels.slice(1), whole.parts);
  const [{ matrix }] = hierarchy.levels;
  const [a, exact, x, b] = [
    operatorOf(backend(), matrix),
    noiseFor(matrix),
    ...tabulate(2, () => zeroVector(matrix.rows, true)),
  ];
  a.apply([b], [exact]);
  const method = gmres<typeof x>({ restart: 32, preconditioner: ([out], [r]) => hierarchy.precondition(out, r) });
  const [{ iterations }] = solver(a, method, { ...STOPPING, maxIterations: 200 })([x], [b]);
  const lengths = hierarchy.levels.map(({ matrix: { rowStart } }) =>
    rowStart.reduce((most, start, i) => Math.max(most, i > 0 ? start - rowStart[i - 1] : 0), 0),
  );
  return {
    factor: factorOf(matrix, (e, zero) => hierarchy.cycle(e, zero), 1e-8),
    iterations,
    error: distance(x, exact) / norm(exact),
    complexity: hierarchy.summary().operatorComplexity,
    longestRow: Math.max(...lengths),
  };
}

function* fieldsOf(size: number, beta: number): Generator<[GaugeField, number]> {
  for (const seed of SEEDS) {
    const u = fieldOf(size, beta, seed);
    yield [u, criticalMassOf(u, beta)];
  }
}

const all = (runs: readonly Run[], key: keyof Run): number[] => runs.map((run) => run[key]);
const most = (runs: readonly Run[], key: keyof Run): number => Math.max(...all(runs, key));
const above = (runs: readonly Run[], factor: number): number => sum(runs.map((run) => Number(!(run.factor <= factor))));

const atEta = (runs: readonly Run[], k: number): Run[] => runs.filter((_, i) => i % ETAS.length === k);

function statements(runs: readonly Run[]): Verdict[] {
  return [
    figure('median ρ', 'published: seldom above 0.6', median(all(runs, 'factor')), [0, 0.6]),
    figure(`runs of ${runs.length} with ρ above 0.6`, 'published: few', above(runs, 0.6)),
    figure('largest ρ', 'published: below 1', most(runs, 'factor')),
    figure('median iterations of GMRES(32)', 'prototype 6 to 12', median(all(runs, 'iterations')), [0, 14]),
    figure('most iterations', 'published: no restart', most(runs, 'iterations'), [0, 32]),
    figure('median error', 'published: within 10 residuals', median(all(runs, 'error')), [0, 1e-7]),
    ...ETAS.map((eta, k) => figure(`  at η ${eta}`, '', median(all(atEta(runs, k), 'error')))),
    figure('operator complexity', 'published: at most 1.4', most(runs, 'complexity'), [0, 1.4]),
    figure('entries in a row', 'published: at most 18', most(runs, 'longestRow'), [0, 18]),
  ];
}

const published = [128, 256].flatMap((size) =>
  [3, 6, 10].map((beta) =>
    check(`Brannick and Kahl, N=${size}, β=${beta}`, () => {
      const runs: Run[] = [];
      for (const [u, critical] of fieldsOf(size, beta)) runs.push(...ETAS.map((eta) => runOn(u, critical + eta)));
      return statements(runs);
    }),
  ),
);

const small = check('Brannick and Kahl, N=64, with variants of the set-up', () => {
  const [runs, unadapted, superV]: Run[][] = [[], [], []];
  for (const beta of [3, 6]) {
    for (const [u, critical] of fieldsOf(64, beta)) {
      runs.push(...ETAS.map((eta) => runOn(u, critical + eta)));
      unadapted.push(runOn(u, critical + 1e-6, { adaptiveCycles: 0 }));
      superV.push(runOn(u, critical + 1e-6, { setupCycle: 'super-v' }));
    }
  }
  const nearest = atEta(runs, 2);
  return [
    figure('median ρ', 'prototype 0.06 to 0.38', median(all(runs, 'factor')), [0, 0.4]),
    figure('most iterations', 'prototype 11', most(runs, 'iterations'), [0, 15]),
    figure('η 1e-6: fields of 10 with ρ above 0.9', 'prototype 0', above(nearest, 0.9)),
    figure('the same without the adaptive step', 'prototype 4 of 5', above(unadapted, 0.9)),
    figure('the same with the super-V set-up', 'published: weaker than W', above(superV, 0.9)),
  ];
});

/** CG on the normal equations, of Ŝ or of the whole D. */
function cgnrIterations(u: GaugeField, mass: number, isReduced: boolean): number {
  const inverter = inverterFor(u, { mass, solver: 'cg', tol: STOPPING.tolerance });
  const { d } = inverter;
  const whole = { space: d.space, apply: d.apply, applyAdjoint: d.adjoint().apply };
  const run = isReduced ? inverter.solver(1).solve : solver(whole, cg, STOPPING);
  return run([d.space.create()], [fillNoise(d.space.create(), 'gaussian', Seed.of('source'))])[0].iterations;
}

function bootstrapIterations(u: GaugeField, mass: number): number {
  const inverter = inverterFor(u, { mass, solver: 'bootstrap', tol: STOPPING.tolerance });
  const [x, b] = tabulate(2, () => inverter.d.space.create());
  return inverter.solver(1).solve([x], [fillNoise(b, 'gaussian', Seed.of('source'))])[0].iterations;
}

const againstCg = check('Brannick and Kahl, against CGNR at β 6', () => {
  const verdicts: Verdict[] = [];
  for (const size of [64, 128]) {
    const [savings, gains]: number[][][] = [[[]], [[], []]];
    for (const [u, critical] of fieldsOf(size, 6)) {
      savings[0].push(cgnrIterations(u, critical + 1e-2, false) / cgnrIterations(u, critical + 1e-2, true));
      for (const [k, eta] of (size === 128 ? [1e-2, 1e-7] : []).entries())
        gains[k].push(cgnrIterations(u, critical + eta, true) / bootstrapIterations(u, critical + eta));
    }
    verdicts.push(figure(`N ${size}: CGNR on D over CGNR on Ŝ`, 'published about 2', median(savings[0]), [1.8, 3.2]));
    for (const [k, eta] of (size === 128 ? [1e-2, 1e-7] : []).entries())
      verdicts.push(
        figure(`N 128, η ${eta}: CGNR over bootstrap`, 'published about 100', median(gains[k]), [50, Infinity]),
      );
  }
  return verdicts;
});

const ingredients = check('fields and critical masses', async () => {
  const draws = tabulate(4000, (seed) => {
    const u = fieldOf(16, 5, seed);
    return [plaquette(u), geometricCharge(u) ** 2];
  });
  const exact = (['plaquette', 'Q²'] as const).map((name, k) => {
    const [value, { mean, error }] = [[0.89338314, 1.47349][k], estimateMean(draws.map((draw) => draw[k]))];
    return figure(
      `N 16, β 5: ${name}, from exact in σ`,
      `exact ${value}`,
      Math.abs(mean - value) / (error ?? NaN),
      [0, 3],
    );
  });
  const u = fieldOf(64, 6, 1);
  const difference = Math.abs((await measuredCriticalMass(u, 6)) - criticalMassOf(u, 6));
  return [...exact, figure('N 64, β 6: critical mass, difference', 'measure spectrum', difference, [0, 1e-9])];
});

const SCHWINGER = sharedFile('schwinger-128x128.h5');

const onSharedField: Check = {
  ...check('--solver bootstrap on the 128² Schwinger field', async () => {
    const verdicts: Verdict[] = [];
    for (const boundary of ['periodic', 'antiperiodic'] as const) {
      const quark = { mass: -0.06665, boundary, threads: 1 };
      const { iterations } = await solve(SCHWINGER, { ...quark, solver: 'bootstrap', tol: 1e-8, columns: 2 });
      const pionBy = async (name: 'bootstrap' | 'cg'): Promise<number[]> =>
        (await measure('pion', SCHWINGER, { ...quark, solver: name, tol: 1e-12 })).configs[0].pion;
      const [ours, expected] = [await pionBy('bootstrap'), await pionBy('cg')];
      const worst = Math.max(...ours.map((value, t) => Math.abs(value / expected[t] - 1)));
      verdicts.push(
        figure(`${boundary}, m₀ −0.06665: iterations`, 'required', iterations, [0, 20]),
        figure(`${boundary}: pion, relative difference`, 'CG', worst, [0, 1e-8]),
      );
    }
    return verdicts;
  }),
  missing: withoutSharedData ? SCHWINGER : undefined,
};

export const brannickKahlChecks = [ingredients, small, ...published, againstCg, onSharedField];
