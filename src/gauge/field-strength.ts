/**
 * The clover field strength Q_μν − Q_μν†, where Q_μν(x) is the sum of the four plaquettes around x in the μν plane,
 * the first being U_μ(x) U_ν(x+μ) U_μ(x+ν)† U_ν(x)†. Sheikholeslami and Wohlert, "Improved continuum limit lattice
 * action for QCD with Wilson fermions".
 */
import { memoize, tabulate } from '../collections.js';
import { Matrix } from '../kernel/matrix.js';
import { int } from '../kernel/parameters.js';
import { Field } from '../lattice/field.js';
import type { Layout } from '../lattice/layout.js';
import type { Site } from '../lattice/site.js';
import { fieldOf, siteKernel } from '../lattice/site.js';
import type { GaugeField } from './gauge-field.js';
import { groupOf, linksOn } from './gauge-field.js';
import { lowerStaple, upperStaple } from './wilson-action.js';

/** The pairs μ < ν. */
export function planes(dimension: number): [number, number][] {
  return tabulate(dimension, (nu) => tabulate(nu, (mu): [number, number] => [mu, nu])).flat();
}

const leavesKernel = memoize((layout: Layout) => {
  const out = fieldOf(Matrix.zero(groupOf(layout).colours));
  return siteKernel(
    'field_strength',
    layout,
    { out, u: linksOn(layout), mu: int, nu: int },
    (x, { out, u, mu, nu }) => {
      // The lower leaves run backwards here, which under Q − Q† is a change of sign.
      const staples = (y: Site): Matrix => upperStaple(u, y, mu, nu).sub(lowerStaple(u, y, mu, nu));
      const q = u
        .at(x, mu)
        .mul(staples(x))
        .add(x.backward(mu).evaluate((y) => staples(y).mul(u.at(y, mu))));
      out.set(x, q.sub(q.adjoint()));
    },
  );
});

export function fieldStrength(u: GaugeField, mu: number, nu: number): Field {
  const out = new Field(u.layout, 2 * groupOf(u.layout).colours ** 2);
  leavesKernel(u.layout)('all', { out, u, mu, nu });
  return out;
}
