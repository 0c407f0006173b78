/**
 * Noise on a lattice, diluted in spin, colour and time, and by a colouring of the sites. The colourings are nested, and
 * each scale of them doubles the distance between sites of one colour: Stathopoulos, Laeuchli and Orginos,
 * "Hierarchical probing for estimating the trace of the matrix inverse on toroidal lattices".
 */
import { lazy, memoize, sum, tabulate } from '../collections.js';
import { groupOf } from '../gauge/gauge-field.js';
import type { Field } from '../lattice/field.js';
import { Geometry } from '../lattice/geometry.js';
import type { Layout } from '../lattice/layout.js';
import { addOnClass, siteClasses } from '../lattice/site-classes.js';
import { fillNoise } from '../lattice/site-random.js';
import type { Dilution } from './sampling.js';

export const NOISES = ['z4', 'z2', 'gaussian'] as const;
export const DILUTIONS = ['none', 'spin', 'colour', 'time'] as const;
export const MAX_PROBING_BITS = 12;

export interface NoiseSettings {
  readonly noise: (typeof NOISES)[number];
  readonly dilution: readonly (typeof DILUTIONS)[number][];
  /** The colours of the sites, a power of two. `auto` offers every colouring, and `all` is the exact sum. */
  readonly probing: number | 'auto' | 'all';
}

/** What a site holds. */
export interface SiteShape {
  readonly spins: number;
  readonly colours: number;
  /** For a real component: the number of its complex entry, with the colour running faster. */
  readonly entryOf: (component: number) => number;
}

/** The first b bits of a site's code are its colour among 2^b. At each scale the first bit is the parity. */
const probingCodes = memoize((lattice: Geometry) => {
  const { dimension } = lattice;
  const sums = dimension === 2 ? [[0, 1], [0]] : [[0, 1, 2, 3], [0, 1], [0, 2], [0]];
  const flips = tabulate(dimension, (mu) => sum(sums.map((axes, bit) => (axes.includes(mu) ? 1 << bit : 0))));
  const codeAlong = lattice.extents.map((extent, mu) =>
    tabulate(extent, (x) =>
      sum(tabulate(MAX_PROBING_BITS / dimension, (scale) => ((x >> scale) & 1) * (flips[mu] << (scale * dimension)))),
    ),
  );
  const codeOf = (site: number): number =>
    codeAlong.reduce((code, along, mu) => code ^ along[lattice.coordinate(site, mu)], 0);
  // The codes repeat in space, so a corner of each time slice has all of that slice's.
  const corner = new Geometry(
    lattice.extents.slice(0, -1).map((extent) => Math.min(extent, 2 ** (MAX_PROBING_BITS / dimension))),
  );
  const byTime = tabulate(lattice.timeExtent, (t) =>
    tabulate(corner.volume, (k) => codeOf(lattice.site([...corner.coordinates(k), t]))),
  );
  return { codeOf, byTime };
});

interface Pieces {
  readonly count: number;
  readonly classes: () => Field;
}

/** Only classes that have sites get a number. */
const probingPieces = memoize((layout: Layout, colours: number, byTime: boolean): Pieces => {
  const { lattice } = layout;
  const { codeOf, byTime: slices } = probingCodes(lattice);
  const keyFor = (code: number, t: number): number => (code % colours) + (byTime ? colours * t : 0);
  const keyOf = (site: number): number => keyFor(codeOf(site), lattice.coordinate(site, lattice.dimension - 1));
  const keys = slices.flatMap((codes, t) => codes.map((code) => keyFor(code, t)));
  const numbers = new Map([...new Set(keys)].map((key, number) => [key, number]));
  return { count: numbers.size, classes: lazy(() => siteClasses(layout, (site) => numbers.get(keyOf(site)) ?? 0)) };
});

const singleSites = memoize((layout: Layout): Pieces => ({
  count: layout.lattice.volume,
  classes: lazy(() => siteClasses(layout, (site) => site)),
}));

function dilutionOf(
  shape: SiteShape,
  { noise, dilution }: NoiseSettings,
  pieces: Pieces,
  volume: number,
): Dilution<Field> {
  const [spins, colours] = [
    dilution.includes('spin') ? shape.spins : 1,
    dilution.includes('colour') ? shape.colours : 1,
  ];
  const entries = shape.spins * shape.colours;
  const groupOf = (entry: number): number =>
    (Math.floor(entry / shape.colours) % spins) * colours + ((entry % shape.colours) % colours);
  const all = new Float64Array(2 * entries).fill(1);
  const factors = tabulate(spins * colours, (group) => all.map((_, c) => Number(groupOf(shape.entryOf(c)) === group)));
  return {
    groups: factors.length,
    pieces: pieces.count,
    isComplete: noise !== 'gaussian' && factors.length * pieces.count === entries * volume,
    fillNoise: (out, seed) => void fillNoise(out, noise, seed),
    addPart: (out, v, group, piece) =>
      addOnClass(out, v, group === undefined ? all : factors[group], pieces.classes(), piece),
  };
}

/** From the coarsest to the finest. */
export function latticeDilutions(layout: Layout, shape: SiteShape, settings: NoiseSettings): Dilution<Field>[] {
  const [{ probing, dilution }, { volume }] = [settings, layout.lattice];
  const complete = dilutionOf(shape, { ...settings, noise: 'z4', dilution: DILUTIONS }, singleSites(layout), volume);
  if (probing === 'all') return [complete];
  const probed = (colours: number, own = settings): Dilution<Field> =>
    dilutionOf(shape, own, probingPieces(layout, colours, dilution.includes('time')), volume);
  if (probing !== 'auto') return [probed(probing)];
  // No colouring removes the entries within a site, so beyond two colours it pays only once those are diluted.
  const withinSites = { ...settings, dilution: DILUTIONS };
  const nested = [probed(1), probed(2), ...tabulate(MAX_PROBING_BITS, (bits) => probed(2 << bits, withinSites))];
  const parts = nested.map(({ groups, pieces }) => groups * pieces);
  return [...nested.filter((_, k) => k === 0 || parts[k] > parts[k - 1]), complete];
}

export function spinorDilutions(layout: Layout, settings: NoiseSettings): Dilution<Field>[] {
  const shape = { spins: layout.lattice.dimension, colours: groupOf(layout).colours, entryOf: (c: number) => c >> 1 };
  return latticeDilutions(layout, shape, settings);
}

/**
 * Spin dilution with one noise ζ for all spins. A sample is then ζ† tr_spin(Γ X) ζ, from which all that the spin trace
 * removes has gone exactly. For γ₅ that is most of a short path, and for Γ = 1 nothing.
 */
export function spinExplicit(layout: Layout, settings: NoiseSettings): Dilution<Field> {
  const [diluted] = spinorDilutions(layout, { ...settings, dilution: [...settings.dilution, 'spin'] });
  return { ...diluted, fillNoise: (out, seed) => void fillNoise(out, settings.noise, seed, groupOf(layout).colours) };
}
