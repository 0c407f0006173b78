/**
 * Sweeps of local moves over all links. Links of one direction move at once if they share no loop of the action: those
 * of one parity or, with rectangles, those of one class.
 */
import { memoize, tabulate } from '../collections.js';
import { loop, variable, when } from '../kernel/control.js';
import type { Matrix } from '../kernel/matrix.js';
import { int, real } from '../kernel/parameters.js';
import { Real } from '../kernel/values.js';
import type { Layout } from '../lattice/layout.js';
import { PARITIES } from '../lattice/layout.js';
import { fieldOf, siteKernel } from '../lattice/site.js';
import { siteRandom } from '../lattice/site-random.js';
import type { Seed } from '../random/seed.js';
import type { GaugeAction } from './action.js';
import { weightedStaples } from './action.js';
import type { GaugeField } from './gauge-field.js';
import { groupOf, linksOn } from './gauge-field.js';
import { RECTANGLE_CLASSES, rectangleClasses } from './rectangles.js';
import { MOVES } from './subgroup-moves.js';

/** One step of a Markov chain, with the fraction of its proposals that were accepted. All randomness comes from `seed`. */
export type Update = (u: GaugeField, seed: Seed) => { readonly acceptance: number };

type MoveName = keyof typeof MOVES;
const DRAWS_PER_MOVE = 2 ** 12;

const moveLinks = memoize((layout: Layout, move: MoveName, hasRectangles: boolean) => {
  const group = groupOf(layout);
  const signature = {
    u: linksOn(layout),
    action: weightedStaples(layout, hasRectangles),
    classes: fieldOf(Real.of(0), layout.lattice.dimension),
    turn: real,
    mu: int,
    hits: int,
    stepSize: real,
    random: siteRandom,
  };
  return siteKernel(move, layout, signature, (x, { u, action, classes, turn, mu, hits, stepSize, random }) => {
    const changes = variable(Real.of(0));
    const moved = (): Matrix => {
      const staples = action(u, x, mu);
      const link = variable(u.at(x, mu));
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
      return group.project(link.get());
    };
    if (!hasRectangles) {
      u.set(x, moved(), mu);
      return [changes.get()];
    }
    const hasTurn = classes.at(x, mu).sub(turn).square().lessThan(0.5);
    when(hasTurn.anyLane(), () => {
      const [link, old] = [moved(), u.at(x, mu).parts()];
      u.set(x, link.withParts(link.parts().map((part, k) => hasTurn.select(part, old[k]))), mu);
    });
    return [hasTurn.select(changes.get(), 0)];
  });
});

/** Returns the fraction of moves that changed their link. */
export function sweep(u: GaugeField, move: MoveName, action: GaugeAction, random: Seed, hits = 1): number {
  const { dimension, volume } = u.layout.lattice;
  const [{ colours, subgroups }, hasRectangles] = [groupOf(u.layout), action.c1 !== 0];
  // The weight's width falls as 1/√(its staples); the constants put the acceptance near one half.
  const stiffness = (Math.abs(action.beta * (1 - 5 * action.c1)) * 2 * (dimension - 1)) / colours;
  const stepSize = (colours === 1 ? 4.5 : 2.2) / Math.sqrt(1 + stiffness);
  const regions = hasRectangles ? tabulate(RECTANGLE_CLASSES, () => 'all' as const) : PARITIES;
  // Without rectangles the classes are not read.
  const [run, classes] = [moveLinks(u.layout, move, hasRectangles), hasRectangles ? rectangleClasses(u.layout) : u];
  let changes = 0;
  for (let mu = 0; mu < dimension; mu++) {
    for (const [turn, region] of regions.entries())
      changes += run(region, { u, action, classes, turn, mu, hits, stepSize, random })[0];
  }
  return changes / (volume * dimension * hits * subgroups.length);
}

/** One heatbath sweep, then `overrelaxations` sweeps of overrelaxation. */
export function heatbathUpdate(action: GaugeAction, overrelaxations: number): Update {
  return (u, seed) => {
    sweep(u, 'heatbath', action, seed);
    for (let k = 0; k < overrelaxations; k++) sweep(u, 'overrelaxation', action, seed);
    return { acceptance: 1 };
  };
}

/** One sweep, with `hits` proposals for each link and subgroup. */
export function metropolisUpdate(action: GaugeAction, hits: number): Update {
  return (u, seed) => ({ acceptance: sweep(u, 'metropolis', action, seed, hits) });
}
