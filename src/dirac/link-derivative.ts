/**
 * Derivatives with respect to the links, U → exp(ω_a T_a) U, of Re Y† D X and of ln |det A| on the odd sites. The clover
 * term enters both as Σ Re tr G_μν(x) Q_μν(x) with anti-Hermitian G, so the G of all terms are gathered first, and the
 * leaves Q are differentiated once. Jansen and Liu, "Implementation of Symanzik's improvement program for simulations
 * of dynamical Wilson fermions in lattice QCD".
 */
import { memoize, tabulate } from '../collections.js';
import type { AlgebraField } from '../gauge/algebra.js';
import { algebraOn } from '../gauge/algebra.js';
import { addLeavesDerivative, planeFields, planeFieldsOn, planes } from '../gauge/field-strength.js';
import type { GaugeField } from '../gauge/gauge-field.js';
import { groupOf, linksOn } from '../gauge/gauge-field.js';
import { Matrix } from '../kernel/matrix.js';
import { real } from '../kernel/parameters.js';
import type { Real } from '../kernel/values.js';
import type { Field } from '../lattice/field.js';
import type { Layout } from '../lattice/layout.js';
import type { FieldView, Site } from '../lattice/site.js';
import { siteKernel } from '../lattice/site.js';
import { CLOVER_FACTOR, planeSpin } from './clover.js';
import { hoppingLinksOn } from './hopping-links.js';
import type { Form } from './site-term.js';
import { blocksOn } from './site-term.js';
import type { Spinor } from './spin.js';
import { chiralBlock, chiralities, spinorsOn } from './spin.js';
import type { WilsonOperator } from './wilson.js';

const hoppingKernel = memoize((layout: Layout) => {
  const spinors = spinorsOn(layout);
  const signature = {
    force: algebraOn(layout),
    u: linksOn(layout),
    hops: hoppingLinksOn(layout, 'compact'),
    left: spinors,
    right: spinors,
    weight: real,
  };
  return siteKernel('hopping_derivative', layout, signature, (x, { force, u, hops, left, right, weight }) => {
    for (let mu = 0; mu < x.dimension; mu++) {
      /** The trace over spin of (1 + sign γ_μ) a(x+μ) b(x)†. */
      const outer = (sign: number, a: FieldView<Spinor>, b: FieldView<Spinor>): Matrix => {
        const half = (psi: Spinor): Matrix => {
          const [upper, lower] = chiralities(psi);
          return upper.addProduct(chiralBlock(x.dimension, mu).scale(sign), lower).transpose();
        };
        const ahead = x.forward(mu).evaluate((y) => half(a.at(y)));
        return ahead.mul(half(b.at(x)).adjoint());
      };
      const loops = u.at(x, mu).mul(outer(-1, right, left).add(outer(1, left, right)));
      force.addProjection(x, mu, loops, weight.mul(hops.factor(x, 2 * mu)));
    }
  });
});

/** Adds the G of weight × Re tr δA B, where B has one block for each chirality. */
function gather(layout: Layout, x: Site, gathered: FieldView<Matrix>[], blocks: Matrix[], weight: Real): void {
  const { colours } = groupOf(layout);
  planes(x.dimension).forEach(([mu, nu], plane) => {
    const terms = blocks.flatMap((block, chirality) => {
      const spin = planeSpin(x.dimension, mu, nu, chirality);
      return tabulate(spin.rows ** 2, (k) => {
        const [s, t] = [Math.floor(k / spin.rows), k % spin.rows];
        return Matrix.build(colours, colours, (i, j) => block.at(s * colours + i, t * colours + j).mul(spin.at(t, s)));
      });
    });
    const traced = terms.reduce((total, term) => total.add(term));
    gathered[plane].set(x, gathered[plane].at(x).addScaled(weight, traced.sub(traced.adjoint())));
  });
}

const bilinearKernel = memoize((layout: Layout) => {
  const signature = {
    gathered: planeFieldsOn(layout),
    left: spinorsOn(layout),
    right: spinorsOn(layout),
    weight: real,
  };
  return siteKernel('clover_bilinear', layout, signature, (x, { gathered, left, right, weight }) => {
    const [lefts, rights] = [left, right].map((psi) =>
      chiralities(psi.at(x)).map((half) => Matrix.column(half.flat())),
    );
    const blocks = rights.map((column, chirality) => column.mul(lefts[chirality].adjoint()));
    gather(layout, x, gathered, blocks, weight);
  });
});

const determinantKernel = memoize((layout: Layout, form: Form) => {
  const signature = { gathered: planeFieldsOn(layout), inverse: blocksOn(layout, form), weight: real };
  return siteKernel('clover_determinant', layout, signature, (x, { gathered, inverse, weight }) =>
    gather(layout, x, gathered, [inverse.at(x, 0).matrix, inverse.at(x, 1).matrix], weight),
  );
});

const gatheredOn = memoize((layout: Layout) => planeFields(layout));

export interface Differentiable {
  /** weight × Re left† D right, for whole fields. */
  bilinear(weight: number, left: Field, right: Field): void;
  /** weight × Σ ln |det A(x)| over the odd sites. */
  oddLogDeterminant(weight: number): void;
}

/** Adds to `force` the derivative of the sum of the terms that `list` names. `d` must be on the links `u`. */
export function addLinkDerivative(
  force: AlgebraField,
  u: GaugeField,
  d: WilsonOperator,
  list: (terms: Differentiable) => void,
): void {
  const [{ layout }, { csw }, inverse] = [u, d.fermion, d.inverseSiteTerm];
  const gathered = csw === 0 ? [] : gatheredOn(layout);
  for (const { data } of gathered) data.fill(0);
  list({
    bilinear(weight, left, right) {
      hoppingKernel(layout)('all', { force, u, hops: d.links, left, right, weight });
      if (csw !== 0) bilinearKernel(layout)('all', { gathered, left, right, weight });
    },
    oddLogDeterminant(weight) {
      if (csw !== 0) determinantKernel(layout, inverse.form)('odd', { gathered, inverse: inverse.blocks, weight });
    },
  });
  if (csw !== 0) addLeavesDerivative(force, u, gathered, CLOVER_FACTOR * csw);
}
