/**
 * The momenta of HMC: real coordinates π_a on each link, with kinetic energy ½ Σ π_a² and equation of motion
 * dU/dτ = (Σ π_a T_a) U. With the generators of gauge/group.ts, τ is normalised as in openQCD.
 */
import { memoize } from '../collections.js';
import type { GaugeField } from '../gauge/gauge-field.js';
import { groupOf, linksOn } from '../gauge/gauge-field.js';
import { linearCombination } from '../gauge/group.js';
import { loop } from '../kernel/control.js';
import type { Parameter } from '../kernel/parameters.js';
import { real } from '../kernel/parameters.js';
import { Real } from '../kernel/values.js';
import { norm2 } from '../krylov/space.js';
import { Field, fieldSpace } from '../lattice/field.js';
import type { Layout } from '../lattice/layout.js';
import type { FieldView } from '../lattice/site.js';
import { fieldOf, siteKernel } from '../lattice/site.js';

/** Coordinate a of direction μ is component μ × generators + a. */
export type AlgebraField = Field;

function componentsOn(layout: Layout): number {
  return layout.lattice.dimension * groupOf(layout).generators.length;
}

export function algebraField(layout: Layout): AlgebraField {
  return new Field(layout, componentsOn(layout));
}

export function algebraOn(layout: Layout): Parameter<AlgebraField, FieldView<Real>> {
  return fieldOf(Real.of(0), componentsOn(layout));
}

export function kineticEnergy(momenta: AlgebraField): number {
  return norm2(fieldSpace(momenta.layout, momenta.components, 'all'), momenta) / 2;
}

const driftKernel = memoize((layout: Layout) => {
  const group = groupOf(layout);
  const signature = { u: linksOn(layout), momenta: algebraOn(layout), step: real };
  return siteKernel('drift', layout, signature, (x, { u, momenta, step }) =>
    loop(0, x.dimension, (mu) => {
      const angles = group.generators.map((_, a) => momenta.at(x, mu.mul(group.generators.length).add(a)).mul(step));
      u.set(x, group.exp(linearCombination(angles, group.generators)).mul(u.at(x, mu)), mu);
    }),
  );
});

/** U → exp(step · π) U. */
export function drift(u: GaugeField, momenta: AlgebraField, step: number): void {
  driftKernel(u.layout)('all', { u, momenta, step });
}
