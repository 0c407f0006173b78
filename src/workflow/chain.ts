/** The options that define a Markov chain. With the same ones, every update gives the same links. */
import { resolve } from 'node:path';
import { InputError } from '../errors.js';
import type { GroupName } from '../gauge/group.js';
import { groupIn } from '../gauge/group.js';
import type { Update } from '../gauge/local-update.js';
import { heatbathUpdate, metropolisUpdate } from '../gauge/local-update.js';
import { wilsonGaugeTerm } from '../hmc/gauge-term.js';
import { hmcUpdate } from '../hmc/hmc.js';
import type { Trajectory } from '../hmc/integrator.js';
import { formatExtents } from '../lattice/geometry.js';
import { STARTS } from './option-types.js';
import type { OptionsOf } from './options.js';

type Algorithm =
  { update: 'heatbath'; overrelax: number } | { update: 'metropolis'; hits: number } | ({ update: 'hmc' } & Trajectory);

export type Chain = Algorithm & {
  readonly group: GroupName;
  readonly lattice: readonly number[];
  readonly action: 'wilson';
  readonly beta: number;
  readonly start: string;
  readonly thermalize: number;
  readonly every: number;
  readonly seed: number;
};

export const DEFAULT_SEED = 1;

function algorithmOf({
  update = 'heatbath',
  overrelax = 4,
  hits = 4,
  tau = 1,
  steps = 10,
  integrator = 'omf4',
}: OptionsOf<'generate'>): Algorithm {
  if (update === 'hmc') return { update, tau, steps, integrator };
  return update === 'heatbath' ? { update, overrelax } : { update, hits };
}

const ALGORITHM_OPTIONS = ['overrelax', 'hits', 'tau', 'steps', 'integrator'] as const;

/** Those that were given, but belong to another update than the chain's. */
export function idleOptions(options: OptionsOf<'generate'>, chain: Chain): string[] {
  return ALGORITHM_OPTIONS.filter((key) => key in options && !(key in chain));
}

export function chainOf(options: OptionsOf<'generate'>): Chain {
  const {
    lattice,
    beta,
    action = 'wilson',
    start = 'hot',
    thermalize = 100,
    every = 10,
    seed = DEFAULT_SEED,
  } = options;
  if (!lattice) throw new InputError('no lattice is given; add --lattice 8x8x8x16, say, or "lattice:" to the run file');
  if (beta === undefined) throw new InputError('no coupling is given; add --beta 6.0, say, or "beta:" to the run file');
  const group = groupIn(lattice.length).name;
  if (group !== (options.group ?? group)) {
    throw new InputError(
      `group ${options.group} does not go with the lattice ${formatExtents(lattice)}; su3 takes four extents, and u1 two`,
    );
  }
  return {
    group,
    lattice,
    action,
    beta,
    ...algorithmOf(options),
    start: STARTS.includes(start) ? start : resolve(start),
    thermalize,
    every,
    seed,
  };
}

/** Update number n, counted from 1. */
export function updateOf(chain: Chain, n: number): Update {
  if (chain.update === 'heatbath') return heatbathUpdate(chain.beta, chain.overrelax);
  if (chain.update === 'metropolis') return metropolisUpdate(chain.beta, chain.hits);
  return hmcUpdate([wilsonGaugeTerm(chain.beta)], chain, STARTS.includes(chain.start) && n <= chain.thermalize / 2);
}

/** The update after which configuration k is saved, counted from 1. */
export function savedAt({ thermalize, every }: Chain, k: number): number {
  return thermalize + k * every;
}

/** The first option in which a stored chain differs, with both values. */
export function difference(
  chain: Chain,
  stored: Readonly<Record<string, unknown>>,
): { key: string; was: string; is: string } | undefined {
  const show = (value: unknown): string => (Array.isArray(value) ? formatExtents(value as number[]) : String(value));
  return Object.entries(chain)
    .map(([key, value]) => ({ key, was: show(stored[key]), is: show(value) }))
    .find(({ was, is }) => was !== is);
}
