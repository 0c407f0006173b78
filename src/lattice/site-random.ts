/**
 * Random numbers on sites: a pure function of the seed, the site's number in the natural order and a draw number.
 * They are the same for every layout, thread count and back end. A uniform number has 32 random bits.
 */
import { memoize } from '../collections.js';
import { Cx } from '../kernel/complex.js';
import { loop } from '../kernel/control.js';
import { Records } from '../kernel/memory.js';
import type { Parameter } from '../kernel/parameters.js';
import { derived, int, list, viewed } from '../kernel/parameters.js';
import { philox } from '../kernel/philox.js';
import type { IntLike, Real } from '../kernel/values.js';
import { cos, Int, log, sin, sqrt } from '../kernel/values.js';
import type { Seed } from '../random/seed.js';
import type { Field } from './field.js';
import type { Layout } from './layout.js';
import type { Site } from './site.js';
import { fieldOrigin, siteKernel } from './site.js';

/** Four independent numbers, uniform in (0, 1). */
export type SiteRandom = (x: Site, draw: IntLike) => Real[];

export const siteRandom: Parameter<Seed, SiteRandom> = derived(
  viewed(list(int, 4), (seed): SiteRandom => (x, draw) => {
    const [k0, k1, c2, c3] = seed.map((word) => word.toWord());
    const words = philox([x.index(), Int.of(draw).toWord(), c2, c3], [k0, k1]);
    return words.map((word) =>
      word
        .toReal()
        .add(0.5)
        .mul(2 ** -32),
    );
  }),
  (seed: Seed) => seed.words(),
);

export function phase(turns: Real): Cx {
  const angle = turns.mul(2 * Math.PI);
  return new Cx(cos(angle), sin(angle));
}

const DISTRIBUTIONS = {
  /** Box-Muller: each real component has variance 1. */
  normal: ([u, v]: Real[]): Cx => phase(v).scale(sqrt(log(u).mul(-2))),
  /** The same with ⟨|z|²⟩ = 1. */
  gaussian: ([u, v]: Real[]): Cx => phase(v).scale(sqrt(log(u).neg())),
  z2: ([u]: Real[]): Cx => new Cx(u.lessThan(0.5).select(1, -1)),
  /** (±1 ± i)/√2. */
  z4: ([u, v]: Real[]): Cx => {
    const sign = (uniform: Real): Real => uniform.lessThan(0.5).select(Math.SQRT1_2, -Math.SQRT1_2);
    return new Cx(sign(u), sign(v));
  },
};

export type Distribution = keyof typeof DISTRIBUTIONS;

const NOISE_SIGNATURE = { out: fieldOrigin, pairs: int, period: int, random: siteRandom };

const noiseKernel = memoize((layout: Layout, distribution: Distribution) =>
  siteKernel('noise', layout, NOISE_SIGNATURE, (x, { out, pairs, period, random }) => {
    const entries = new Records(out.plusVectors(x.cell.mul(pairs), 2), Cx.zero);
    loop(0, pairs, (k) => entries.set(k, DISTRIBUTIONS[distribution](random(x, k.mod(period)))));
  }),
);

/** The field must have an even number of components. A site's complex entries repeat with the `period`. */
export function fillNoise(out: Field, distribution: Distribution, seed: Seed, period = out.components / 2): Field {
  noiseKernel(out.layout, distribution)(out.region, { out, pairs: out.components / 2, period, random: seed });
  return out;
}
