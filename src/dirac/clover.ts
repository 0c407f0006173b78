/**
 * The clover term −(c_sw/32) Σ_(μ≠ν) γ_μ γ_ν (Q_μν − Q_μν†). It is Hermitian and keeps the chirality, since
 * γ_μ γ_ν = diag(s_μ s_ν†, s_μ† s_ν).
 */
import { memoize } from '../collections.js';
import { fieldStrength, planeFields, planeFieldsOn, planes } from '../gauge/field-strength.js';
import type { GaugeField } from '../gauge/gauge-field.js';
import { Matrix } from '../kernel/matrix.js';
import { real } from '../kernel/parameters.js';
import type { Field } from '../lattice/field.js';
import type { Layout } from '../lattice/layout.js';
import { siteKernel } from '../lattice/site.js';
import { blocksOn, StoredBlock } from './site-term.js';
import { chiralBlock } from './spin.js';

function kronecker(spin: Matrix, colour: Matrix): Matrix {
  const n = colour.rows;
  return Matrix.build(spin.rows * n, spin.rows * n, (i, j) =>
    spin.at(Math.floor(i / n), Math.floor(j / n)).mul(colour.at(i % n, j % n)),
  );
}

/** Of each plane μ < ν, beside c_sw. */
export const CLOVER_FACTOR = -1 / 16;

/** γ_μ γ_ν within one chirality. */
export function planeSpin(dimension: number, mu: number, nu: number, chirality: number): Matrix {
  const [sMu, sNu] = [chiralBlock(dimension, mu), chiralBlock(dimension, nu)];
  return chirality === 0 ? sMu.mul(sNu.adjoint()) : sMu.adjoint().mul(sNu);
}

const cloverKernel = memoize((layout: Layout) => {
  const { dimension } = layout.lattice;
  const strengths = planeFieldsOn(layout);
  return siteKernel('clover', layout, { out: blocksOn(layout, 'hermitian'), strengths, csw: real }, (x, args) => {
    for (const chirality of [0, 1]) {
      const terms = planes(dimension).map(([mu, nu], plane) =>
        kronecker(planeSpin(dimension, mu, nu, chirality), args.strengths[plane].at(x)),
      );
      const block = terms.reduce((total, term) => total.add(term)).scale(args.csw.mul(CLOVER_FACTOR));
      args.out.set(x, new StoredBlock('hermitian', block), chirality);
    }
  });
});

/** Fills `out` with Hermitian blocks. `strengths` is work space. */
export function setCloverBlocks(out: Field, u: GaugeField, csw: number, strengths = planeFields(u.layout)): void {
  planes(u.layout.lattice.dimension).forEach(([mu, nu], plane) => fieldStrength(u, mu, nu, strengths[plane]));
  cloverKernel(u.layout)('all', { out, strengths, csw });
}
