/** The options that define a Markov chain. With the same ones, every update gives the same links. */
import { resolve } from 'node:path';
import { tabulate } from '../collections.js';
import type { Fermion } from '../dirac/wilson.js';
import { InputError } from '../errors.js';
import type { GaugeAction } from '../gauge/action.js';
import { C1_OF_ACTION } from '../gauge/action.js';
import type { GroupName } from '../gauge/group.js';
import { groupIn } from '../gauge/group.js';
import type { Integrator } from '../hmc/integrator.js';
import { formatExtents } from '../lattice/geometry.js';
import { Seed } from '../random/seed.js';
import type { ExactSea } from './exact-sea.js';
import { exactQuarksOf, exactSeaOf } from './exact-sea.js';
import { STARTS } from './option-types.js';
import type { OptionsOf } from './options.js';
import type { Sea, Term } from './sea.js';
import { listed, seaOf, termsOf } from './sea.js';

type Given = OptionsOf<'generate'>;

interface Hmc extends Partial<Sea> {
  readonly update: 'hmc';
  readonly tau: number;
  /** For each time scale, from the outermost on. Only that one can be tuned. */
  readonly integrator: readonly Integrator[];
  readonly steps: readonly (number | 'auto')[];
  readonly reversibilityEvery: number;
}

interface Metropolis extends Partial<ExactSea> {
  readonly update: 'metropolis';
  readonly hits: number;
}

type Algorithm = { update: 'heatbath'; overrelax: number } | Metropolis | Hmc;

export type Chain = Algorithm &
  GaugeAction & {
    readonly group: GroupName;
    readonly lattice: readonly number[];
    readonly action: NonNullable<Given['action']>;
    /** For U(1) only, and the stages only with pseudofermions. */
    readonly windings?: number;
    readonly windingStages?: number;
    readonly start: string;
    readonly thermalize: number;
    readonly every: number;
    readonly seed: number;
    readonly replica?: number;
  };

export type HmcChain = Extract<Chain, Hmc>;

export const DEFAULT_SEED = 1;

export function termsOfChain(chain: HmcChain): Term[] {
  return termsOf(
    (chain.flavours ?? chain.terms) ? (chain as Sea) : undefined,
    chain.lattice.length,
    chain.steps.length,
  );
}

/** Nothing for a quenched chain. */
export function firstSeaQuark(chain: Chain): Fermion | undefined {
  if (chain.update === 'hmc') return termsOfChain(chain).find((term) => term.kind !== 'gauge');
  return chain.update === 'metropolis' ? exactQuarksOf(chain).at(0) : undefined;
}

function hmcOf(given: Given, sea: Sea | undefined, dimension: number): Hmc {
  const [{ tau = 1, reversibilityEvery = 100 }, integrators, steps] = [
    given,
    listed(given.integrator),
    listed(given.steps),
  ];
  const least = Math.max(1, integrators.length, steps.length);
  const used = termsOf(sea, dimension, least).map(({ scale }) => scale);
  const scales = tabulate(Math.max(least, ...used), (k) => k + 1);
  const empty = scales.find((scale) => !used.includes(scale));
  if (empty)
    throw new InputError(
      `time scale ${empty} has no term of the action; shorten --integrator and --steps, or give it one`,
    );
  if (steps.includes('auto', 1))
    throw new InputError(
      'only the outermost time scale can be tuned; give --steps a number for the others, as in auto/2',
    );
  return {
    update: 'hmc',
    tau,
    integrator: scales.map((_, k) => integrators.at(k) ?? (sea && k === 0 ? 'omf2' : 'omf4')),
    steps: scales.map((_, k) => steps.at(k) ?? (k === 0 ? 'auto' : 1)),
    reversibilityEvery,
    ...sea,
  };
}

function algorithmOf(given: Given, sea: Sea | undefined, lattice: readonly number[]): Algorithm {
  const { update = sea ? 'hmc' : 'heatbath', overrelax = 4, hits = 4 } = given;
  if (update === 'hmc') return hmcOf(given, sea, lattice.length);
  if (update === 'metropolis') return { update, hits, ...(sea && exactSeaOf(sea, lattice)) };
  if (sea) throw new InputError(`the ${update} update cannot have sea quarks; use --update hmc, or --flavours 0`);
  return { update, overrelax };
}

function actionOf({ action, c1 }: Given): Pick<Chain, 'action' | 'c1'> {
  const names = Object.keys(C1_OF_ACTION) as (keyof typeof C1_OF_ACTION)[];
  if (c1 === undefined) {
    if (action === 'custom') throw new InputError('a custom action needs its rectangle coefficient; add --c1');
    return { action: action ?? 'wilson', c1: C1_OF_ACTION[action ?? 'wilson'] };
  }
  if (action && action !== 'custom' && c1 !== C1_OF_ACTION[action])
    throw new InputError(`the ${action} action has c1 ${C1_OF_ACTION[action]}, not ${c1}; give only --action or --c1`);
  return { action: names.find((name) => C1_OF_ACTION[name] === c1) ?? 'custom', c1 };
}

/** Each with the key that it leaves in a chain that uses it. The quarks' options may be there for measurements. */
const SPECIAL_OPTIONS = {
  ...Object.fromEntries(
    ['overrelax', 'hits', 'tau', 'steps', 'integrator', 'reversibilityEvery', 'windings', 'windingStages']
      .concat('strangeMass', 'hasenbusch', 'preconditioning', 'forceTol', 'rationalRange', 'rationalError')
      .map((key) => [key, key]),
  ),
  strangeKappa: 'strangeMass',
};

/** Those that were given, but have no part in this chain. */
export function idleOptions(options: Given, chain: Chain): string[] {
  return Object.entries(SPECIAL_OPTIONS).flatMap(([key, kept]) => (key in options && !(kept in chain) ? [key] : []));
}

export function chainOf(options: Given): Chain {
  const { lattice, beta, start = 'hot', thermalize = 100, every = 10, seed = DEFAULT_SEED } = options;
  if (!lattice) throw new InputError('no lattice is given; add --lattice 8x8x8x16, say, or "lattice:" to the run file');
  if (beta === undefined) throw new InputError('no coupling is given; add --beta 6.0, say, or "beta:" to the run file');
  const group = groupIn(lattice.length).name;
  if (group !== (options.group ?? group)) {
    throw new InputError(
      `group ${options.group} does not go with the lattice ${formatExtents(lattice)}; su3 takes four extents, and u1 two`,
    );
  }
  const [action, sea] = [actionOf(options), seaOf(options, lattice.length)];
  const algorithm = algorithmOf(options, sea, lattice);
  if (action.c1 !== 0 && algorithm.update !== 'hmc' && Math.min(...lattice) < 4) {
    throw new InputError(
      `on ${formatExtents(lattice)} a rectangle holds the same link twice, which ${algorithm.update} cannot update; use extents of 4 or more, or --update hmc`,
    );
  }
  const { windings = 1, windingStages = 8 } = options;
  return {
    group,
    lattice,
    ...action,
    beta,
    ...algorithm,
    ...(group === 'u1' && { windings, ...(sea && algorithm.update === 'hmc' && { windingStages }) }),
    start: STARTS.includes(start) ? start : resolve(start),
    thermalize,
    every,
    seed,
    ...(options.replica !== undefined && { replica: options.replica }),
  };
}

/** In a resumed chain, the inner time scales for which no steps are given keep those that they have. */
export function withInnerSteps(chain: Chain, { steps = 'auto' }: Given, earlier: Chain | undefined): Chain {
  if (chain.update !== 'hmc' || earlier?.update !== 'hmc') return chain;
  const given = listed(steps).length;
  return { ...chain, steps: chain.steps.map((own, k) => (k < given ? own : (earlier.steps.at(k) ?? own))) };
}

export function seedOf({ seed, replica }: Chain): Seed {
  return replica === undefined ? Seed.of(seed) : Seed.of(seed).for('replica', replica);
}

/** The update after which configuration k is saved, counted from 1. */
export function savedAt({ thermalize, every }: Chain, k: number): number {
  return thermalize + k * every;
}
