/**
 * The hopping expansion, with the noise in the middle of each term. For D = A + H with A on the site,
 *   D⁻¹ = Σ_(j<J) (A⁻¹H)^j A⁻¹ (HA⁻¹)^j + (A⁻¹H)^J D⁻¹ (HA⁻¹)^J + terms with an odd number of hops,
 * and those have no trace on a bipartite lattice. The sum needs no solve. In the rest the hops damp all but the low modes,
 * which are what a coarse level knows. Noise that is smoothed on both its sides loses far more variance than noise
 * smoothed on one. It is an identity at any mass, whether the series converges or not.
 */
import { tabulate } from '../collections.js';
import { pairedHops } from '../dirac/paired-hops.js';
import type { WilsonOperator } from '../dirac/wilson.js';
import { copy, norm2 } from '../krylov/space.js';
import type { Field } from '../lattice/field.js';
import type { Layout } from '../lattice/layout.js';
import { scaleComponents } from '../lattice/scale-components.js';
import { fillNoise } from '../lattice/site-random.js';
import { transfer } from '../lattice/transfer.js';
import type { Seed } from '../random/seed.js';
import type { NoiseSettings } from './dilution.js';
import { spinExplicit, spinorDilutions } from './dilution.js';
import type { TraceTerm, Values } from './estimator.js';
import type { Contract, Dilution } from './sampling.js';
import { addValues, pieceByPiece, sampledTerm } from './sampling.js';

/** The values of j at which a new term begins. Short terms are cheap, and so take more samples. */
const STAGES = [1, 5, 17, 65];
/** Longer chains carry mostly low modes, which a coarse level takes more cheaply. */
const MOST_STEPS = 8;
/** Of the noise's squared norm: with less left, more hops gain nothing. */
const DAMPED = 1e-4;

function hop(d: WilsonOperator, x: Field, work: Field): void {
  d.applyHopping([work], [x]);
  d.applyInverseSiteTerm([x], [work]);
}

/** 2J. J is at most the shortest extent, and stops where the hops no longer damp. */
export function usefulHops(d: WilsonOperator, seed: Seed): number {
  const { space } = d;
  const [x, work] = [fillNoise(space.create(), 'z4', seed), space.create()];
  const most = Math.min(MOST_STEPS, ...d.layout.lattice.extents);
  let [steps, left] = [0, 1];
  for (; steps < most && left > DAMPED; steps++) {
    hop(d, x, work);
    hop(d, x, work);
    const next = norm2(space, x) / space.dimension;
    if (!(next < left)) break;
    left = next;
  }
  return 2 * steps;
}

/** An even number of hops joins no two parities, so two colours gain nothing. An explicit spin trace is tried instead. */
function dilutionsOfHops(layout: Layout, noise: NoiseSettings): Dilution<Field>[] {
  const all = spinorDilutions(layout, noise);
  return noise.probing === 'auto' && noise.dilution.length === 0
    ? [all[0], spinExplicit(layout, noise), ...all.slice(2)]
    : all;
}

export interface HoppingExpansion {
  readonly terms: TraceTerm[];
  /** In place of the contraction, it makes an estimate of D⁻¹ one of the rest. It takes fields in any layout. */
  readonly contractRest: Contract<Field>;
}

/** `contract` is for the layout of `d`. */
export function hoppingExpansion(
  d: WilsonOperator,
  hops: number,
  contract: Contract<Field>,
  noise: NoiseSettings,
): HoppingExpansion {
  const [{ space, layout }, steps] = [d, hops / 2];
  const [pairs, signs] = [tabulate(2, () => [space.create(), space.create()]), d.chiralSigns()];
  const place = (out: Field, x: Field): unknown => (x.layout === layout ? copy(space, out, x) : transfer(out, x));

  const contractSteps = (from: number, to: number): Contract<Field> =>
    function (givenLeft, givenRight) {
      // The left vector is carried along as γ₅ times itself.
      place(pairs[1][0], givenLeft);
      scaleComponents(pairs[0][0], pairs[1][0], signs);
      place(pairs[0][1], givenRight);
      const values: Values[] = [];
      for (let j = 0; j < to; j++) {
        const [now, before] = [pairs[j % 2], pairs[1 - (j % 2)]];
        if (j > 0) pairedHops(d, now, before);
        if (j < from) continue;
        scaleComponents(before[0], now[0], signs);
        values.push(contract(before[0], now[1]));
      }
      return values.reduce(addValues);
    };

  const termOf = (name: string, dilutions: Dilution<Field>[], from: number, to: number): TraceTerm =>
    sampledTerm(
      name,
      { space, batch: 1, dilutions },
      (out, x) => d.applyInverseSiteTerm(out, x),
      contractSteps(from, to),
    );
  // A⁻¹ joins no two sites, so spin and colour dilution sum it exactly.
  const [local] = spinorDilutions(layout, { noise: 'z4', dilution: ['spin', 'colour'], probing: 1 });
  const diluted = dilutionsOfHops(layout, noise).map(pieceByPiece);
  const stages = STAGES.filter((from) => from < steps).map((from, k) => {
    const to = Math.min(steps, STAGES.at(k + 1) ?? Infinity);
    return termOf(`hops ${2 * from}-${2 * to - 2}`, diluted, from, to);
  });
  return {
    terms: [...stages, termOf('no hop', [{ ...local, isComplete: true }], 0, 1)],
    contractRest: contractSteps(steps, steps + 1),
  };
}
