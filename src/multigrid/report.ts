/** A hierarchy's account of itself: its levels, their sizes and times, and whether they are what they should be. */
import { sum } from '../collections.js';
import { MINUS_ONE } from '../dense/complex.js';
import type { Stencil } from '../dirac/stencil.js';
import { addScaled, norm2 } from '../krylov/space.js';
import type { Field } from '../lattice/field.js';
import { scaleComponents } from '../lattice/scale-components.js';
import { fillNoise } from '../lattice/site-random.js';
import { Seed } from '../random/seed.js';
import type { Level } from './cycle.js';
import { levelsFrom } from './cycle.js';
import type { Hierarchy } from './hierarchy.js';
import type { Part, Profile } from './profile.js';
import type { LevelSettings } from './settings.js';

export interface LevelReport {
  readonly lattice: readonly number[];
  readonly dimension: number;
  /** Of its operator, test vectors and prolongator. */
  readonly bytes: number;
  /** The coarsest level has none. */
  readonly settings: LevelSettings | null;
  readonly setupSeconds: Record<Part, number>;
  readonly solveSeconds: Record<Part, number>;
}

export function describeLevels({ fine, top, settings, setUpProfile }: Hierarchy, solveProfile: Profile): LevelReport[] {
  const levels = levelsFrom(top);
  const operators = [
    { d: fine, arrays: [fine.links.rows, fine.siteTerm.blocks, fine.inverseSiteTerm.blocks].map(({ data }) => data) },
    ...levels.map(({ coarse }) => ({
      d: coarse,
      arrays: [coarse.hops, coarse.siteBlocks.data, coarse.inverseSiteBlocks().data],
    })),
  ];
  return operators.map(({ d, arrays }, depth) => {
    const level = levels.at(depth);
    const more = level ? [level.prolongator, ...level.testVectors].map(({ data }) => data) : [];
    return {
      lattice: d.layout.lattice.extents,
      dimension: d.space.dimension,
      bytes: d.layout.lattice.partition.boxes.volume * sum([...arrays, ...more].map(({ byteLength }) => byteLength)),
      settings: settings.levels.at(depth) ?? null,
      setupSeconds: setUpProfile.secondsOn(depth),
      solveSeconds: solveProfile.secondsOn(depth),
    };
  });
}

/** Relative deviations, on a random coarse vector, from PᴴP = 1, from D_c = PᴴDP and from γ₅P = Pγ₅. */
export interface Deviations {
  readonly orthonormality: number;
  readonly galerkin: number;
  readonly chirality: number;
}

/** Ten times what storing P and the coarse hops in 16 bits gives in four dimensions. */
export const ALLOWED_DEVIATION = 2e-3;

function deviationsOf({ operator, prolongator: p, coarse }: Level): Deviations {
  const of = (d: Stencil, fill: (out: Field[]) => void): Field => {
    const out = d.space.create();
    fill([out]);
    return out;
  };
  const up = (x: Field): Field => of(operator, (out) => p.prolong(out, [x]));
  const down = (x: Field): Field => of(coarse, (out) => p.restrict(out, [x]));
  const times = (d: Stencil, x: Field): Field => of(d, (out) => d.apply(out, [x]));
  const gamma5 = (d: Stencil, x: Field): Field => of(d, ([out]) => scaleComponents(out, x, d.chiralSigns()));
  const distance = ({ space }: Stencil, x: Field, y: Field): number =>
    Math.sqrt(addScaled(space, x, MINUS_ONE, y) / norm2(space, y));
  const phi = fillNoise(coarse.space.create(), 'z4', Seed.of('verify'));
  return {
    orthonormality: distance(coarse, down(up(phi)), phi),
    galerkin: distance(coarse, times(coarse, phi), down(times(operator, up(phi)))),
    chirality: distance(operator, gamma5(operator, up(phi)), up(gamma5(coarse, phi))),
  };
}

/** One entry for each level but the coarsest. */
export function verify({ top }: Hierarchy): Deviations[] {
  return levelsFrom(top).map(deviationsOf);
}
