/** Runs the updates of a chain on a gauge field, and gives each its row of the history. */
import { sum, tabulate } from '../collections.js';
import { emptyGaugeField, groupOf } from '../gauge/gauge-field.js';
import type { GaugeField } from '../gauge/gauge-field.js';
import type { Update } from '../gauge/local-update.js';
import { heatbathUpdate, metropolisUpdate } from '../gauge/local-update.js';
import { plaquette } from '../gauge/plaquettes.js';
import { rectangle } from '../gauge/rectangles.js';
import { geometricCharge } from '../gauge/topology.js';
import type { EnergyTerm } from '../hmc/action-term.js';
import { determinantMetropolis, determinantTerm } from '../hmc/determinant-metropolis.js';
import { gaugeTerm } from '../hmc/gauge-term.js';
import { hmcTrajectory } from '../hmc/hmc.js';
import { StepTuner } from '../hmc/step-tuner.js';
import { tryWinding } from '../hmc/winding.js';
import type { Seed } from '../random/seed.js';
import type { Chain, HmcChain } from './chain.js';
import { seedOf } from './chain.js';
import { exactQuarksOf } from './exact-sea.js';
import type { HistoryRow } from './history.js';
import { termColumn } from './history.js';
import { actionOf } from './hmc-action.js';
import { STARTS } from './option-types.js';

type Outcome = Pick<HistoryRow, 'acceptance' | 'deltaH' | 'details'>;

interface Algorithm {
  readonly terms: readonly EnergyTerm[];
  run(n: number, seed: Seed): Outcome;
  /** Once they are tuned and frozen. */
  tunedSteps(): number | undefined;
  close(): Promise<unknown>;
}

export interface Updater extends Pick<Algorithm, 'tunedSteps' | 'close'> {
  /** Update number n, counted from 1. If it throws, the links are as they were. */
  run(n: number): HistoryRow;
}

const figure = (value: number): number => (Number.isInteger(value) ? value : Number(value.toPrecision(4)));

async function hmc(chain: HmcChain, u: GaugeField, past: readonly HistoryRow[]): Promise<Algorithm> {
  const [{ terms: action, close }, { tau, integrator, thermalize, reversibilityEvery }] = [
    await actionOf(chain, u),
    chain,
  ];
  const freedoms = u.layout.lattice.volume * chain.lattice.length * groupOf(u.layout).generators.length;
  const tuner = new StepTuner({ integrator: integrator[0], tau, freedoms, trajectories: thermalize });
  for (const { deltaH = 0, details } of past) tuner.observe(details.steps ?? 1, deltaH);
  return {
    terms: action.map(({ term }) => term),
    close,
    tunedSteps: () => (chain.steps[0] === 'auto' && tuner.isFrozen ? tuner.steps : undefined),
    run(n, seed) {
      const scales = chain.steps.map((steps, k) => ({
        integrator: integrator[k],
        steps: steps === 'auto' ? tuner.steps : steps,
        terms: action.filter(({ scale }) => scale === k + 1).map(({ term }) => term),
      }));
      const { acceptance, deltaH, reversibility, terms } = hmcTrajectory(u, { tau, scales }, seed, {
        alwaysAccept: STARTS.includes(chain.start) && n <= thermalize / 2,
        checkReversibility: n % reversibilityEvery === 0,
      });
      const [{ steps }] = scales;
      tuner.observe(steps, deltaH);
      const reports = action.flatMap(({ name, term }) =>
        Object.entries(terms.get(term) ?? {}).map(([key, value]): [string, number] => [
          termColumn(name, key),
          figure(value),
        ]),
      );
      const details = { steps, reversibility: reversibility && figure(reversibility), ...Object.fromEntries(reports) };
      return { acceptance, deltaH, details };
    },
  };
}

function local(chain: Exclude<Chain, HmcChain>, u: GaugeField): Algorithm {
  const quarks = chain.update === 'metropolis' ? exactQuarksOf(chain) : [];
  const metropolis = (hits: number): Update =>
    quarks.length > 0 ? determinantMetropolis(chain, quarks, hits) : metropolisUpdate(chain, hits);
  const update = chain.update === 'heatbath' ? heatbathUpdate(chain, chain.overrelax) : metropolis(chain.hits);
  return {
    terms: [gaugeTerm(chain), ...quarks.map((quark) => determinantTerm(quark, u))],
    run: (_, seed) => ({ ...update(u, seed), details: {} }),
    tunedSteps: () => undefined,
    close: () => Promise.resolve(),
  };
}

/** Windings follow the algorithm's own update. */
function withWindings(algorithm: Algorithm, { windings = 0, windingStages = 1 }: Chain, u: GaugeField): Algorithm {
  const start = emptyGaugeField(u.layout);
  return {
    ...algorithm,
    run(n, seed) {
      start.data.set(u.data);
      try {
        const outcome = algorithm.run(n, seed);
        const accepted = tabulate(windings, (k) =>
          tryWinding(u, algorithm.terms, windingStages, seed.for('winding', k)),
        );
        const topology = { charge: geometricCharge(u), accepted_windings: sum(accepted.map(Number)) };
        return { ...outcome, details: { ...topology, ...outcome.details } };
      } catch (error) {
        u.data.set(start.data);
        throw error;
      }
    },
  };
}

/** `past` are the rows of the thermalization so far. */
export async function updaterOf(chain: Chain, u: GaugeField, past: readonly HistoryRow[]): Promise<Updater> {
  const plain = chain.update === 'hmc' ? await hmc(chain, u, past) : local(chain, u);
  const algorithm = chain.group === 'u1' ? withWindings(plain, chain, u) : plain;
  return {
    ...algorithm,
    run(update) {
      const { details, ...outcome } = algorithm.run(update, seedOf(chain).for('update', update));
      const loops = chain.c1 === 0 ? {} : { rectangle: rectangle(u) };
      return { update, plaquette: plaquette(u), ...outcome, details: { ...loops, ...details } };
    },
  };
}
