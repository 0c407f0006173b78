/** Sea quarks, improved gauge actions and topology, against other programs' runs and exact values. */
import { generate, measure } from '../../src/index.js';
import type { Estimate } from '../../src/statistics/autocorrelation.js';
import { estimateMean } from '../../src/statistics/autocorrelation.js';
import { Ensemble } from '../../src/workflow/ensemble.js';
import type { HistoryRow } from '../../src/workflow/history.js';
import { History } from '../../src/workflow/history.js';
import type { OptionsOf } from '../../src/workflow/options.js';
import type { Check, Verdict } from './check.js';
import { allOf, withinThreeSigma } from './check.js';
import { localDeterminantChecks } from './multiscale-determinant.js';

type Options = OptionsOf<'generate'>;

const THERMALIZE = 200;
const MAX_DELTA_H = 4;
const MAX_PLAQUETTE_ERROR = 5e-4;

async function rowsOf(out: string, updates: number, { count = 1, ...options }: Options): Promise<HistoryRow[]> {
  await generate({ ...options, thermalize: THERMALIZE, count, every: updates / count, out, threads: 1 });
  return new History(new Ensemble(out).historyFile).rows(THERMALIZE + updates).slice(THERMALIZE);
}

const charges = (rows: HistoryRow[]): number[] => rows.map(({ details }) => details.charge ?? NaN);

const SERIES = {
  P: (rows: HistoryRow[]) => rows.map(({ plaquette }) => plaquette),
  R: (rows: HistoryRow[]) => rows.map(({ details }) => details.rectangle ?? NaN),
  'Q²': (rows: HistoryRow[]) => charges(rows).map((charge) => charge ** 2),
  // Reversibility makes the mean 1 within any symmetric range of ΔH. Without a range it rests on events too rare to be seen.
  'exp(−ΔH)': (rows: HistoryRow[]) =>
    rows.map(({ deltaH = NaN }) => (Math.abs(deltaH) > MAX_DELTA_H ? 1 : Math.exp(-deltaH))),
};

/** Each a value with its error. The condensate is tr (2κD)⁻¹ / V. */
type Expected = { [K in keyof typeof SERIES | 'condensate']?: number[] };

type Found = { [K in keyof Expected]?: Estimate };

async function condensate(out: string, { kappa = NaN, lattice = [] }: Options): Promise<Estimate> {
  const { configs } = await measure('trace', out, { kappa, method: 'exact', solver: 'cg', threads: 1 });
  return estimateMean(configs.map(({ trace }) => trace.re / (2 * kappa * lattice[0] * lattice[1])));
}

function compared(found: Found, expected: Expected): Verdict[] {
  return Object.entries(found).flatMap(([label, estimate]) => {
    const values = expected[label as keyof Expected];
    return values ? withinThreeSigma(label, estimate, values) : [];
  });
}

async function judged(
  out: string,
  updates: number,
  options: Options,
  expected: Expected,
): Promise<Verdict & { found: Found }> {
  const rows = await rowsOf(out, updates, options);
  const found: Found = Object.fromEntries(
    Object.entries(SERIES).map(([label, series]) => [label, estimateMean(series(rows))]),
  );
  if (expected.condensate) found.condensate = await condensate(out, options);
  const verdicts = compared(found, { ...expected, ...(rows[0].deltaH !== undefined && { 'exp(−ΔH)': [1] }) });
  if (!((found.P?.error ?? NaN) <= MAX_PLAQUETTE_ERROR))
    verdicts.push({ passed: false, text: `the error of P is above ${MAX_PLAQUETTE_ERROR}` });
  return { ...allOf(verdicts), found };
}

function check(name: string, updates: number, options: Options, expected: Expected): Check {
  return { name, run: (out) => judged(out, updates, options, expected) };
}

/** Both updates with sea quarks, each against the expected values, and the one against the other. */
function checkBoth(
  name: string,
  updates: { hmc: number; metropolis: number },
  options: Options,
  expected: Expected,
): Check {
  const titled = (title: string, { passed, text }: Verdict): Verdict => ({ passed, text: `${title}: ${text}` });
  return {
    name,
    async run(folder) {
      const hmc = await judged(`${folder}/hmc`, updates.hmc, { ...options, windingStages: 2 }, expected);
      const exact = await judged(
        `${folder}/metropolis`,
        updates.metropolis,
        { ...options, update: 'metropolis' },
        expected,
      );
      const ofHmc = Object.entries(hmc.found).flatMap(([label, { mean, error }]) =>
        label in expected ? [[label, [mean, error ?? NaN]]] : [],
      );
      const mutual = allOf(compared(exact.found, Object.fromEntries(ofHmc)));
      return allOf([titled('hmc', hmc), titled('metropolis', exact), titled('metropolis against hmc', mutual)]);
    },
  };
}

/** The values are those of tmLQCD's sample runs, which state 2κμ, and the last that of an openQCD run. */
// prettier-ignore
const SEA: [string, number, Options, Expected][] = [
  ['twisted', 3000, { beta: 6, kappa: 0.177, mu: 0.5 }, { P: [0.6245, 5e-5] }],
  ['clover', 6000, { beta: 5.6, kappa: 0.138, csw: 1.76, integrator: 'force-gradient' }, { P: [0.5905, 3e-4] }],
  ['twisted-clover', 6000, { beta: 5.6, kappa: 0.138, csw: 1, mu: 0.01 / 0.276, hasenbusch: 0.8 }, { P: [0.57375, 7e-5] }],
  ['four-flavour', 5000, { action: 'iwasaki', beta: 1.95, kappa: 0.16326, mu: 0.002740961 / 0.32652, flavours: 4 }, { P: [0.59515, 8e-5], R: [0.3637, 1e-4] }],
  ['strong-coupling', 2000, { beta: 1, kappa: 0.1 }, { P: [0.060765, 2.8e-5] }],
  ['clover rational', 5000, { beta: 5.6, kappa: 0.138, csw: 1.76, flavours: [1, 1], strangeKappa: 0.138, rationalRange: [0.1, 8] }, { P: [0.5905, 3e-4] }],
];

/** From an independent heatbath program. */
// prettier-ignore
const IMPROVED: [number, Options, Expected][] = [
  [4, { action: 'luscher-weisz', beta: 4.5 }, { P: [0.63776, 1.8e-4], R: [0.4267, 3e-4] }],
  [8, { action: 'luscher-weisz', beta: 4.5 }, { P: [0.63603, 1.5e-4], R: [0.4231, 2e-4] }],
  [4, { action: 'iwasaki', beta: 2.6 }, { P: [0.67222, 1.5e-4], R: [0.4567, 2e-4] }],
  [8, { action: 'iwasaki', beta: 2.6 }, { P: [0.67064, 1.4e-4], R: [0.453, 3e-4] }],
];

/** Quenched samples, reweighted with the exact determinant. */
// prettier-ignore
const SCHWINGER: [number, number, { hmc: number; metropolis: number }, Expected][] = [
  [4, 0.276, { hmc: 150_000, metropolis: 80_000 }, { P: [0.7632, 3e-4], 'Q²': [0.0563, 4e-4], condensate: [1.468, 3e-4] }],
  [8, 0.25, { hmc: 80_000, metropolis: 30_000 }, { P: [0.7217, 4e-4], 'Q²': [0.904, 8e-3], condensate: [1.822, 5e-4] }],
];

const WINDING_GAIN = 20;

const windingGain: Check = {
  name: 'topology u1 32x32 beta=10 autocorrelation',
  async run(folder) {
    const [updates, options] = [20_000, { lattice: [32, 32], beta: 10, update: 'hmc' } as const];
    const moving = charges(await rowsOf(`${folder}/with`, updates, options));
    const frozen = charges(await rowsOf(`${folder}/without`, updates, { ...options, windings: 0 }));
    // A frozen chain gives no τ_int, but a reversible one has τ_int ≥ 2⟨Q²⟩/⟨ΔQ²⟩ − ½. Three jumps more allow for bad luck.
    const jumps2 = frozen.slice(1).reduce((total, charge, k) => total + (charge - frozen[k]) ** 2, 0);
    const variance = estimateMean(moving.map((charge) => charge ** 2)).mean;
    const [{ tauInt }, least] = [estimateMean(moving), (2 * variance * updates) / (jumps2 + 3) - 0.5];
    return {
      passed: least >= WINDING_GAIN * tauInt,
      text: `τ_int of Q is ${tauInt.toFixed(1)} with windings; without them it jumped ${jumps2} times in ${updates} trajectories, so τ_int > ${least.toFixed(0)}`,
    };
  },
};

export const dynamicalChecks: Check[] = [
  ...SEA.map(([name, updates, options, expected]) =>
    check(`sea su3 ${name}`, updates, { lattice: [4, 4, 4, 4], flavours: 2, ...options }, expected),
  ),
  ...IMPROVED.flatMap(([size, options, expected]) =>
    (['heatbath', 'metropolis', 'hmc'] as const).map((update) => {
      const updates = (size === 4 ? 4000 : 500) * { heatbath: 1, metropolis: 3, hmc: size === 4 ? 1 : 6 }[update];
      const chain = { ...options, update, lattice: [size, size, size, size] };
      return check(`improved su3 ${size}^4 ${options.action} ${update}`, updates, chain, expected);
    }),
  ),
  ...SCHWINGER.map(([size, kappa, updates, expected]) => {
    const options = { lattice: [size, size], beta: 2, flavours: 2, kappa, count: 2000 };
    return checkBoth(`sea u1 ${size}x${size} kappa=${kappa}`, updates, options, expected);
  }),
  ...(['heatbath', 'hmc'] as const).map((update) =>
    check(
      `topology u1 16x16 beta=5 ${update}`,
      200_000,
      { lattice: [16, 16], beta: 5, update },
      {
        P: [0.89338314],
        'Q²': [0.00575581 * 256],
      },
    ),
  ),
  windingGain,
  ...localDeterminantChecks,
];
