/**
 * Gaussian smearing of quark fields, in space only:
 *   ψ(x) → [ψ(x) + α Σ_k (U_k(x) ψ(x+k) + U_k(x−k)† ψ(x−k))] / (1 + 2(d − 1)α).
 * On unit links n steps spread a point to the variance 2nα / (1 + 2(d − 1)α) along each axis. The step is Hermitian and
 * gauge covariant. Güsken, "A study of smearing techniques for hadron correlation functions".
 */
import { memoize } from '../collections.js';
import type { GaugeField } from '../gauge/gauge-field.js';
import { groupOf, linksOn } from '../gauge/gauge-field.js';
import { accumulate } from '../kernel/control.js';
import { Matrix } from '../kernel/matrix.js';
import { real } from '../kernel/parameters.js';
import { Field } from '../lattice/field.js';
import type { Layout } from '../lattice/layout.js';
import { fieldOf, siteKernel } from '../lattice/site.js';

const stepKernel = memoize((layout: Layout, rows: number) => {
  const zero = Matrix.zero(rows, groupOf(layout).colours);
  const signature = { out: fieldOf(zero), psi: fieldOf(zero), u: linksOn(layout), own: real, perHop: real };
  return siteKernel('gaussian_step', layout, signature, (x, { out, psi, u, own, perHop }) => {
    // Colour runs along the rows, so links act from the right, transposed.
    const hops = accumulate(0, x.dimension - 1, zero, (total, k) =>
      total
        .addProduct(psi.at(x.forward(k)), u.at(x, k).transpose())
        .add(x.backward(k).evaluate((y) => psi.at(y).mul(u.at(y, k).adjoint().transpose()))),
    );
    out.set(x, psi.at(x).scale(own).addScaled(perHop, hops));
  });
});

/** Smears in place a field that has any number of colour vectors on each site. */
export type Smear = (psi: Field) => void;

export function gaussianSmearing(u: GaugeField, steps: number, alpha: number): Smear {
  const { layout } = u;
  const own = 1 / (1 + 2 * (layout.lattice.dimension - 1) * alpha);
  let spare: Field | undefined;
  return (field) => {
    if (spare?.components !== field.components) spare = new Field(layout, field.components);
    const step = stepKernel(layout, field.components / (2 * groupOf(layout).colours));
    let [psi, out] = [field, spare];
    for (let k = 0; k < steps; k++) {
      step('all', { out, psi, u, own, perHop: alpha * own });
      [psi, out] = [out, psi];
    }
    if (psi !== field) field.data.set(psi.data);
  };
}
