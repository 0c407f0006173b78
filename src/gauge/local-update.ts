/** Sweeps of local moves over all links. Links of one direction and parity share no plaquette, so they move at once. */
import { memoize } from '../collections.js';
import { loop, variable } from '../kernel/control.js';
import { int, real } from '../kernel/parameters.js';
import { Real } from '../kernel/values.js';
import type { Layout } from '../lattice/layout.js';
import { PARITIES } from '../lattice/layout.js';
import { siteKernel } from '../lattice/site.js';
import { siteRandom } from '../lattice/site-random.js';
import type { Seed } from '../random/seed.js';
import type { GaugeField } from './gauge-field.js';
import { groupOf, linksOn } from './gauge-field.js';
import { MOVES } from './subgroup-moves.js';
import { stapleSum } from './wilson-action.js';

/** What one update of the Markov chain reports. */
export interface UpdateResult {
  /** The fraction of proposals that were accepted. */
  readonly acceptance: number;
  /** The energy violation of an HMC trajectory. */
  readonly deltaH?: number;
}

/** One step of a Markov chain. All its randomness comes from `seed`. */
export type Update = (u: GaugeField, seed: Seed) => UpdateResult;

type MoveName = keyof typeof MOVES;
const DRAWS_PER_MOVE = 2 ** 12;

const moveLinks = memoize((layout: Layout, move: MoveName) => {
  const group = groupOf(layout);
  const signature = { u: linksOn(layout), mu: int, beta: real, hits: int, stepSize: real, random: siteRandom };
  return siteKernel(move, layout, signature, (x, { u, mu, beta, hits, stepSize, random }) => {
    const staples = stapleSum(u, x, mu, group.colours).scale(beta.mul(1 / group.colours));
    const link = variable(u.at(x, mu));
    const changes = variable(Real.of(0));
    loop(0, hits, (hit) =>
      group.subgroups.forEach((subgroup, s) => {
        const firstDraw = hit.mul(x.dimension).add(mu).mul(group.subgroups.length).add(s).mul(DRAWS_PER_MOVE);
        const loops = link.get().mul(staples);
        const q = subgroup.basis.map((unit) => unit.mul(loops).trace().re);
        const rotation = MOVES[move]({ subgroup, q, stepSize, random: (draw) => random(x, firstDraw.add(draw)) });
        link.update((old) => rotation.mul(old));
        changes.update((count) => count.add(rotation.trace().re.lessThan(group.colours).select(1, 0)));
      }),
    );
    u.set(x, group.project(link.get()), mu);
    return [changes.get()];
  });
});

/** Returns the fraction of moves that changed their link. */
export function sweep(u: GaugeField, move: MoveName, beta: number, random: Seed, hits = 1): number {
  const { dimension, volume } = u.layout.lattice;
  const { colours, subgroups } = groupOf(u.layout);
  // The weight's width falls as 1/√(β × staples); the constants put the acceptance near one half.
  const stepSize = (colours === 1 ? 4.5 : 2.2) / Math.sqrt(1 + (Math.abs(beta) * 2 * (dimension - 1)) / colours);
  let changes = 0;
  for (let mu = 0; mu < dimension; mu++) {
    for (const parity of PARITIES)
      changes += moveLinks(u.layout, move)(parity, { u, mu, beta, hits, stepSize, random })[0];
  }
  return changes / (volume * dimension * hits * subgroups.length);
}

/** One heatbath sweep, then `overrelaxations` sweeps of overrelaxation. */
export function heatbathUpdate(beta: number, overrelaxations: number): Update {
  return (u, seed) => {
    sweep(u, 'heatbath', beta, seed);
    for (let k = 0; k < overrelaxations; k++) sweep(u, 'overrelaxation', beta, seed);
    return { acceptance: 1 };
  };
}

/** One sweep, with `hits` proposals for each link and subgroup. */
export function metropolisUpdate(beta: number, hits: number): Update {
  return (u, seed) => ({ acceptance: sweep(u, 'metropolis', beta, seed, hits) });
}
