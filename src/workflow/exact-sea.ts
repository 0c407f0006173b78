/** The sea quarks that the Metropolis update can have, which it weighs by their determinant itself. */
import { product } from '../collections.js';
import { InputError } from '../errors.js';
import type { ExactQuark } from '../hmc/determinant-metropolis.js';
import { formatExtents } from '../lattice/geometry.js';
import { ranks } from '../lattice/ranks.js';
import type { Sea } from './sea.js';
import { listed, termsOf } from './sea.js';

export type ExactSea = Pick<Sea, 'flavours' | 'mass' | 'strangeMass' | 'csw' | 'mu' | 'boundary'>;

/** A sweep then takes 4e10 operations. */
const MAX_SITES = 1024;

function unmetNeed({ terms, csw }: Sea, lattice: readonly number[]): string | undefined {
  if (lattice.length !== 2) return 'has sea quarks only for U(1) in two dimensions; use --update hmc, or --flavours 0';
  if (product(lattice) > MAX_SITES)
    return `holds the sea quarks' dense inverse, for at most ${MAX_SITES} sites, and ${formatExtents(lattice)} has ${product(lattice)}; use --update hmc`;
  if (terms) return 'has no pseudofermion terms; give --flavours in their place, or use --update hmc';
  return csw === 0 ? undefined : 'has no clover term for its sea quarks; use --update hmc, or --csw 0';
}

/** Keeps the options that define the weight. */
export function exactSeaOf(sea: Sea, lattice: readonly number[]): ExactSea {
  const need = unmetNeed(sea, lattice);
  if (need) throw new InputError(`the metropolis update ${need}`);
  // Flavours and masses that make no action are refused as they are for HMC.
  termsOf({ ...sea, hasenbusch: [] }, lattice.length, 1);
  const { flavours, mass, strangeMass, csw, mu, boundary } = sea;
  return {
    flavours,
    ...(mass !== undefined && { mass }),
    ...(strangeMass !== undefined && { strangeMass }),
    csw,
    mu,
    boundary,
  };
}

export function exactQuarksOf(sea: Partial<ExactSea>): ExactQuark[] {
  const { mass = NaN, strangeMass = NaN, mu = 0, boundary = 'antiperiodic' } = sea;
  const [light = 0, strange = 0] = listed(sea.flavours);
  return [
    { flavours: light, mass, csw: 0, mu, boundary },
    { flavours: strange, mass: strangeMass, csw: 0, mu: 0, boundary },
  ].filter(({ flavours }) => flavours > 0);
}

/** For making the chain. Any number of ranks may measure what it has made. */
export function requireOneRank(sea: Partial<ExactSea>): void {
  const { size } = ranks();
  if (size === 1 || exactQuarksOf(sea).length === 0) return;
  throw new InputError(
    `the metropolis update holds the sea quarks' dense inverse, which cannot be split over ${size} ranks; run one process for each --replica, without mpirun, or use --update hmc`,
  );
}
