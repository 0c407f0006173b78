/**
 * The clover field strength Q_μν − Q_μν†, where Q_μν(x) is the sum of the four plaquettes around x in the μν plane,
 * the first being U_μ(x) U_ν(x+μ) U_μ(x+ν)† U_ν(x)†. Sheikholeslami and Wohlert, "Improved continuum limit lattice
 * action for QCD with Wilson fermions".
 */
import { memoize, tabulate } from '../collections.js';
import type { Matrix } from '../kernel/matrix.js';
import type { Parameter } from '../kernel/parameters.js';
import { int, list, real } from '../kernel/parameters.js';
import type { Field } from '../lattice/field.js';
import type { Layout } from '../lattice/layout.js';
import type { FieldView, Site } from '../lattice/site.js';
import { siteKernel } from '../lattice/site.js';
import type { AlgebraField } from './algebra.js';
import { algebraOn } from './algebra.js';
import type { GaugeField } from './gauge-field.js';
import { linksOn, matricesOn, matrixField } from './gauge-field.js';
import { lowerStaple, upperStaple } from './plaquettes.js';

/** The pairs μ < ν. */
export function planes(dimension: number): [number, number][] {
  return tabulate(dimension, (nu) => tabulate(nu, (mu): [number, number] => [mu, nu])).flat();
}

const leavesKernel = memoize((layout: Layout) => {
  const out = matricesOn(layout);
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

/** A colour matrix on each site, for each plane. */
export function planeFields(layout: Layout): Field[] {
  return planes(layout.lattice.dimension).map(() => matrixField(layout));
}

export function planeFieldsOn(layout: Layout): Parameter<readonly Field[], FieldView<Matrix>[]> {
  return list(matricesOn(layout), planes(layout.lattice.dimension).length);
}

export function fieldStrength(u: GaugeField, mu: number, nu: number, out = matrixField(u.layout)): Field {
  leavesKernel(u.layout)('all', { out, u, mu, nu });
  return out;
}

const derivativeKernel = memoize((layout: Layout) => {
  const g = matricesOn(layout);
  const signature = { force: algebraOn(layout), u: linksOn(layout), g, mu: int, nu: int, factor: real };
  return siteKernel('leaves_derivative', layout, signature, (x, { force, u, g, mu, nu, factor }) => {
    /** The staple a b c, with G put in at each of its two middle corners in turn, and then without. */
    const inserted = (a: Matrix, first: Site, b: Matrix, second: Site, c: Matrix): Matrix[] => {
      const [ab, bc] = [a.mul(b), b.mul(c)];
      return [
        a
          .mul(g.at(first))
          .mul(bc)
          .addProduct(ab.mul(g.at(second)), c),
        ab.mul(c),
      ];
    };
    const [ahead, above, below] = [x.forward(mu), x.forward(nu), x.backward(nu)];
    const [upperInserted, upper] = inserted(
      u.at(ahead, nu),
      ahead.forward(nu),
      u.at(above, mu).adjoint(),
      above,
      u.at(x, nu).adjoint(),
    );
    const [lowerInserted, lower] = inserted(
      u.at(below.forward(mu), nu).adjoint(),
      below.forward(mu),
      u.at(below, mu).adjoint(),
      below,
      u.at(below, nu),
    );
    // The lower leaves run backwards, which for an anti-Hermitian G is a change of sign.
    const staples = upper.sub(lower);
    const total = upperInserted.sub(lowerInserted).addProduct(g.at(ahead), staples).addProduct(staples, g.at(x));
    force.addProjection(x, mu, u.at(x, mu).mul(total), factor);
  });
});

/** Adds the derivative of factor × Σ Re tr G_μν(x) Q_μν(x), over sites and planes, for anti-Hermitian G. */
export function addLeavesDerivative(force: AlgebraField, u: GaugeField, gs: readonly Field[], factor: number): void {
  planes(u.layout.lattice.dimension).forEach(([mu, nu], plane) => {
    derivativeKernel(u.layout)('all', { force, u, g: gs[plane], mu, nu, factor });
    derivativeKernel(u.layout)('all', { force, u, g: gs[plane], mu: nu, nu: mu, factor: -factor });
  });
}
