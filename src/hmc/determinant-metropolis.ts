/**
 * Metropolis sweeps over U(1) links with the weight exp(−S) Π |det D|^flavours itself: no pseudofermions, no step size
 * and no solver's tolerance. Each sweep inverts D afresh, so that it depends on the links and the seed alone.
 */
import { memoize, sum, tabulate } from '../collections.js';
import type { Complex } from '../dense/complex.js';
import { abs, abs2, add, complex, conjugate, multiply, scale, ZERO } from '../dense/complex.js';
import { LocalDeterminant } from '../dirac/local-determinant.js';
import { schurComplement } from '../dirac/even-odd.js';
import type { Fermion } from '../dirac/wilson.js';
import { WilsonOperator } from '../dirac/wilson.js';
import { RunError } from '../errors.js';
import type { GaugeAction } from '../gauge/action.js';
import type { GaugeField } from '../gauge/gauge-field.js';
import type { Update } from '../gauge/local-update.js';
import { RECTANGLE_STAPLES } from '../gauge/rectangles.js';
import { logAbsDeterminant } from '../krylov/determinant.js';
import type { Geometry } from '../lattice/geometry.js';
import { fromNatural, toNatural } from '../lattice/transfer.js';
import type { EnergyTerm } from './action-term.js';

/** Its `csw` must be 0. */
export type ExactQuark = Fermion & { readonly flavours: number };

/** A sound inverse has about 1e-14. */
const LARGEST_RESIDUAL = 1e-7;

/** The paths that close a link to a loop: `m` and `n` step forward along it and across it, `M` and `N` backward. */
const STAPLES = { plaquette: ['nMN', 'NMn'], rectangle: RECTANGLE_STAPLES };

/** For each link, the links of each staple. One that is walked backward stands as ~k. */
const staplesOn = memoize((lattice: Geometry, loop: keyof typeof STAPLES): number[][][] =>
  tabulate(2 * lattice.volume, (k) =>
    STAPLES[loop].map((path) => {
      let site = lattice.step(k >> 1, k % 2, 1);
      return path.split('').map((step) => {
        const [axis, from] = [/m/i.test(step) ? k % 2 : 1 - (k % 2), site];
        const isForward = step === step.toLowerCase();
        site = lattice.step(from, axis, isForward ? 1 : -1);
        return isForward ? 2 * from + axis : ~(2 * site + axis);
      });
    }),
  ),
);

/** The gauge action depends on link k as −Re U times this. */
function weightedStaples(lattice: Geometry, links: readonly Complex[], k: number, { beta, c1 }: GaugeAction): Complex {
  const along = (path: number[]): Complex =>
    path.map((j) => (j < 0 ? conjugate(links[~j]) : links[j])).reduce(multiply);
  const total = (loop: keyof typeof STAPLES, weight: number): Complex =>
    weight === 0 ? ZERO : scale(staplesOn(lattice, loop)[k].map(along).reduce(add), weight);
  return add(total('plaquette', beta * (1 - 8 * c1)), total('rectangle', beta * c1));
}

function linksOf(u: GaugeField): Complex[] {
  const parts = toNatural(u);
  return tabulate(parts.length / 2, (k) => complex(parts[2 * k], parts[2 * k + 1]));
}

function setLinks(u: GaugeField, links: readonly Complex[]): void {
  u.data.set(fromNatural(u.layout, Float64Array.from(links.flatMap(({ re, im }) => [re, im]))).data);
}

/** One sweep, with `hits` proposals for each link. They cost little, since the inverse follows only the last one. */
export function determinantMetropolis(action: GaugeAction, quarks: readonly ExactQuark[], hits: number): Update {
  // About half of the proposals are then accepted.
  const widest = Math.min(Math.PI, 3 / Math.sqrt(Math.abs(2 * action.beta * (1 - 5 * action.c1))));
  return (u, seed) => {
    const [{ backend, lattice }, links, uniform] = [u.layout, linksOf(u), seed.for('determinant').stream()];
    const determinants = quarks.map((quark) => new LocalDeterminant(backend, lattice, links, quark));
    let accepted = 0;
    links.forEach((old, k) => {
      const [staples, changes] = [weightedStaples(lattice, links, k, action), determinants.map((d) => d.change(k))];
      const logWeightOf = (link: Complex): number =>
        multiply(link, staples).re +
        sum(changes.map((change, q) => (quarks[q].flavours / 2) * Math.log(abs2(change.ratio(link)))));
      let logWeight = logWeightOf(old);
      for (let hit = 0; hit < hits; hit++) {
        const angle = widest * (2 * uniform() - 1);
        const turned = multiply(links[k], complex(Math.cos(angle), Math.sin(angle)));
        const link = scale(turned, 1 / abs(turned));
        const proposed = logWeightOf(link);
        if (uniform() < Math.exp(proposed - logWeight))
          [links[k], logWeight, accepted] = [link, proposed, accepted + 1];
      }
      if (links[k] !== old) for (const change of changes) change.accept(links[k]);
    });
    if (!determinants.every((d) => d.residual() <= LARGEST_RESIDUAL))
      throw new RunError(
        "the sea quarks' operator is singular on these links; use another --start or mass, in a new --out",
      );
    setLinks(u, links);
    return { acceptance: accepted / (hits * links.length) };
  };
}

/** −flavours ln |det D| but for a constant, for moves of the whole lattice. */
export function determinantTerm(quark: ExactQuark, start: GaugeField): EnergyTerm {
  const d = WilsonOperator.on(start, quark);
  return { energy: (u) => -quark.flavours * logAbsDeterminant(schurComplement(d.moveTo(u))) };
}
