/**
 * Fields in the Lie algebra, such as momenta and forces: real coordinates π_a on each link, which move it as
 * dU/dτ = (Σ π_a T_a) U. With the generators of group.ts and the kinetic energy ½ Σ π_a², τ is normalised as in openQCD.
 */
import { memoize } from '../collections.js';
import { loop } from '../kernel/control.js';
import type { Matrix } from '../kernel/matrix.js';
import type { Parameter } from '../kernel/parameters.js';
import { real, viewed } from '../kernel/parameters.js';
import type { IntLike } from '../kernel/values.js';
import { Int, Real } from '../kernel/values.js';
import type { VectorSpace } from '../krylov/space.js';
import { norm2 } from '../krylov/space.js';
import { Field, fieldSpace } from '../lattice/field.js';
import type { Layout } from '../lattice/layout.js';
import type { Site } from '../lattice/site.js';
import { fieldOf, siteKernel } from '../lattice/site.js';
import type { GaugeField } from './gauge-field.js';
import { groupOf, linksOn } from './gauge-field.js';
import { linearCombination } from './group.js';

/** Coordinate a of direction μ is component μ × generators + a. */
export type AlgebraField = Field;

function componentsOn(layout: Layout): number {
  return layout.lattice.dimension * groupOf(layout).generators.length;
}

export function algebraField(layout: Layout): AlgebraField {
  return new Field(layout, componentsOn(layout));
}

/** For combinations with real coefficients. */
export const algebraSpace = memoize((layout: Layout): VectorSpace<AlgebraField> =>
  fieldSpace(layout, componentsOn(layout), 'all'),
);

export interface AlgebraView {
  /** factor × Σ π_a T_a. */
  element(x: Site, mu: IntLike, factor: Real): Matrix;
  /** Adds factor × Re tr T_a M to each π_a, and returns Σ_a (Re tr T_a M)². */
  addProjection(x: Site, mu: IntLike, m: Matrix, factor: Real): Real;
}

export function algebraOn(layout: Layout): Parameter<AlgebraField, AlgebraView> {
  const { generators } = groupOf(layout);
  const component = (mu: IntLike, a: number): Int => Int.of(mu).mul(generators.length).add(a);
  return viewed(fieldOf(Real.of(0), componentsOn(layout)), (field) => ({
    element: (x, mu, factor) =>
      linearCombination(
        generators.map((_, a) => field.at(x, component(mu, a)).mul(factor)),
        generators,
      ),
    addProjection(x, mu, m, factor) {
      const projections = generators.map((generator) => generator.mul(m).trace().re);
      projections.forEach((p, a) => field.set(x, field.at(x, component(mu, a)).add(p.mul(factor)), component(mu, a)));
      return Real.sum(projections.map((p) => p.square()));
    },
  }));
}

export function kineticEnergy(momenta: AlgebraField): number {
  return norm2(algebraSpace(momenta.layout), momenta) / 2;
}

const driftKernel = memoize((layout: Layout) => {
  const signature = { u: linksOn(layout), momenta: algebraOn(layout), step: real };
  return siteKernel('drift', layout, signature, (x, { u, momenta, step }) =>
    loop(0, x.dimension, (mu) => {
      const rotation = groupOf(layout).exp(momenta.element(x, mu, step));
      u.set(x, rotation.mul(u.at(x, mu)), mu);
    }),
  );
});

/** U → exp(step · π) U. */
export function drift(u: GaugeField, momenta: AlgebraField, step: number): void {
  driftKernel(u.layout)('all', { u, momenta, step });
}
