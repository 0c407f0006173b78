/**
 * tr(G X), for several matrices G at once, as the mean of η†G Xη over noise with ⟨ηη†⟩ = 1: Hutchinson, "A stochastic
 * estimator of the trace of the influence matrix for Laplacian smoothing splines". Dilution cuts η into parts that are
 * solved one by one, which removes the entries of G X between them from the variance. Complete dilution of noise of
 * modulus 1 is the exact sum.
 */
import { batches, pool, tabulate } from '../collections.js';
import type { Apply, VectorSpace } from '../krylov/space.js';
import type { Seed } from '../random/seed.js';
import type { Scheme, TraceTerm, Values } from './estimator.js';

/** left† G right, for each G. */
export type Contract<V> = (left: V, right: V) => Values;

/** A part of the noise lies in one group and one piece. No G connects two pieces, so a group is contracted at once. */
export interface Dilution<V> {
  readonly groups: number;
  readonly pieces: number;
  readonly isComplete: boolean;
  fillNoise(out: V, seed: Seed): void;
  /** Adds to `out` what lies in a group and a piece of v. One that is not given stands for all. */
  addPart(out: V, v: V, group: number | undefined, piece: number | undefined): void;
}

/** For a contraction that does connect the pieces. */
export function pieceByPiece<V>(dilution: Dilution<V>): Dilution<V> {
  const { groups, pieces } = dilution;
  const addPart: Dilution<V>['addPart'] = (out, v, part) =>
    part === undefined
      ? dilution.addPart(out, v, undefined, undefined)
      : dilution.addPart(out, v, part % groups, Math.floor(part / groups));
  return { ...dilution, groups: groups * pieces, pieces: 1, addPart };
}

export interface NoisySpace<V> {
  readonly space: VectorSpace<V>;
  /** The columns that are best solved at a time. */
  readonly batch: number;
  /** From the coarsest to the finest. */
  readonly dilutions: readonly Dilution<V>[];
}

export function addValues(total: Values | undefined, values: Values): Values {
  return total ? total.map((value, k) => value + values[k]) : values;
}

/** The term tr(G X). */
export function sampledTerm<V>(
  name: string,
  { space, batch, dilutions }: NoisySpace<V>,
  x: Apply<V>,
  contract: Contract<V>,
): TraceTerm {
  const [noises, sources, solutions, gathered] = tabulate(4, () => pool(() => space.create()));

  function schemeOf(dilution: Dilution<V>): Scheme {
    const { groups, pieces, isComplete } = dilution;
    const part = (out: V, noise: V, group: number, piece?: number): V => {
      space.zero(out);
      dilution.addPart(out, noise, group, piece);
      return out;
    };
    const groupsAtOnce = Math.max(1, Math.floor(batch / pieces));

    /** Each item is one group of one noise vector. */
    async function contracted(
      items: { noise: V; group: number }[],
      solved: (count: number) => Promise<void>,
    ): Promise<Values[]> {
      const images = (pieces > 1 ? gathered : solutions)(items.length);
      if (pieces > 1) for (const image of images) space.zero(image);
      for (const numbers of batches(0, items.length * pieces, batch)) {
        const [b, out] = [sources(numbers.length), solutions(numbers.length)];
        const parts = numbers.map((n) => ({ item: Math.floor(n / pieces), piece: n % pieces }));
        parts.forEach(({ item, piece }, k) => part(b[k], items[item].noise, items[item].group, piece));
        x(out, b);
        if (pieces > 1) parts.forEach(({ item, piece }, k) => dilution.addPart(images[item], out[k], undefined, piece));
        await solved(numbers.length);
      }
      return items.map(({ noise, group }, k) => contract(part(sources(1)[0], noise, group), images[k]));
    }

    return {
      solves: groups * pieces,
      isExact: isComplete,
      batch: Math.max(1, Math.floor(groupsAtOnce / groups)),
      async sample(seeds, solved) {
        const [etas, totals] = [noises(seeds.length), [] as Values[]];
        etas.forEach((eta, s) => dilution.fillNoise(eta, seeds[s]));
        for (const numbers of batches(0, seeds.length * groups, groupsAtOnce)) {
          const owners = numbers.map((n) => Math.floor(n / groups));
          const items = numbers.map((n, k) => ({ noise: etas[owners[k]], group: n % groups }));
          for (const [k, values] of (await contracted(items, solved)).entries())
            totals[owners[k]] = addValues(totals.at(owners[k]), values);
        }
        return totals;
      },
    };
  }
  return { name, dimension: space.dimension, schemes: dilutions.map(schemeOf) };
}
