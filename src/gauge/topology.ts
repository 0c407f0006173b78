/** The topology of U(1) fields in two dimensions: Q = Σ θ_p / 2π, with each plaquette's angle in (−π, π]. */
import { memoize } from '../collections.js';
import { Cx } from '../kernel/complex.js';
import { Real } from '../kernel/values.js';
import { hermitianCg } from '../krylov/multi-shift-cg.js';
import { requireConverged, solver } from '../krylov/solver.js';
import type { LinearOperator } from '../krylov/space.js';
import { Field, fieldSpace } from '../lattice/field.js';
import type { Layout } from '../lattice/layout.js';
import { fieldOf, siteKernel } from '../lattice/site.js';
import type { AlgebraField } from './algebra.js';
import { algebraField } from './algebra.js';
import type { GaugeField } from './gauge-field.js';
import { linksOn } from './gauge-field.js';
import { halfAngle } from './group.js';
import { upperStaple } from './plaquettes.js';

const halfAngleSum = memoize((layout: Layout) =>
  siteKernel('charge', layout, { u: linksOn(layout) }, (x, { u }) => [
    halfAngle(
      u
        .at(x, 0)
        .mul(upperStaple(u, x, 0, 1))
        .at(0),
    ),
  ]),
);

export function geometricCharge(u: GaugeField): number {
  return Math.round(halfAngleSum(u.layout)('all', { u })[0] / Math.PI) + 0;
}

function minusLaplacian(layout: Layout): LinearOperator<Field> {
  const run = siteKernel('laplacian', layout, { out: fieldOf(Cx.zero), f: fieldOf(Cx.zero) }, (x, { out, f }) =>
    out.set(
      x,
      [0, 1, 2, 3].reduce((total, direction) => total.sub(f.at(x.neighbour(direction))), f.at(x).scale(4)),
    ),
  );
  return {
    space: fieldSpace(layout, 2, 'all'),
    apply: (outs, fs) => outs.forEach((out, k) => run('all', { out, f: fs[k] })),
  };
}

/**
 * The smallest link angles that add 2π/V to every plaquette, and so one unit to Q. They circle the plaquette at the
 * origin, which gets a further −2π that the links cannot tell from nothing: A = (∂_t G, −∂_x G), −ΔG = 2π (1/V − δ).
 */
export const unitWinding = memoize((layout: Layout): AlgebraField => {
  const [laplacian, { volume }] = [minusLaplacian(layout), layout.lattice];
  const [potential, density] = [new Field(layout, 2), new Field(layout, 2)];
  for (const site of layout.numberInSlot) density.set(site, 0, 2 * Math.PI * (1 / volume - Number(site === 0)));
  requireConverged(
    solver(laplacian, hermitianCg<Field>, { tolerance: 1e-11, maxIterations: volume })([potential], [density]),
  );

  const angles = algebraField(layout);
  siteKernel('curl', layout, { out: fieldOf(Real.of(0), 2), g: fieldOf(Cx.zero) }, (x, { out, g }) => {
    out.set(x, g.at(x).re.sub(g.at(x.backward(1)).re), 0);
    out.set(x, g.at(x.backward(0)).re.sub(g.at(x).re), 1);
  })('all', { out: angles, g: potential });
  return angles;
});
