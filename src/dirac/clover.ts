/**
 * The clover term −(c_sw/32) Σ_(μ≠ν) γ_μ γ_ν (Q_μν − Q_μν†). It is Hermitian and keeps the chirality, since
 * γ_μ γ_ν = diag(s_μ s_ν†, s_μ† s_ν).
 */
import { memoize } from '../collections.js';
import { fieldStrength, planes } from '../gauge/field-strength.js';
import type { GaugeField } from '../gauge/gauge-field.js';
import { groupOf } from '../gauge/gauge-field.js';
import { Matrix } from '../kernel/matrix.js';
import { list, real } from '../kernel/parameters.js';
import type { Field } from '../lattice/field.js';
import type { Layout } from '../lattice/layout.js';
import { fieldOf, siteKernel } from '../lattice/site.js';
import { blockField, blocksOn, StoredBlock } from './site-term.js';
import { chiralBlock } from './spin.js';

function kronecker(spin: Matrix, colour: Matrix): Matrix {
  const n = colour.rows;
  return Matrix.build(spin.rows * n, spin.rows * n, (i, j) =>
    spin.at(Math.floor(i / n), Math.floor(j / n)).mul(colour.at(i % n, j % n)),
  );
}

const cloverKernel = memoize((layout: Layout) => {
  const { dimension } = layout.lattice;
  const strengths = list(fieldOf(Matrix.zero(groupOf(layout).colours)), planes(dimension).length);
  return siteKernel('clover', layout, { out: blocksOn(layout, 'hermitian'), strengths, csw: real }, (x, args) => {
    for (const chirality of [0, 1]) {
      const terms = planes(dimension).map(([mu, nu], plane) => {
        const [sMu, sNu] = [chiralBlock(dimension, mu), chiralBlock(dimension, nu)];
        const spin = chirality === 0 ? sMu.mul(sNu.adjoint()) : sMu.adjoint().mul(sNu);
        return kronecker(spin, args.strengths[plane].at(x));
      });
      const block = terms.reduce((total, term) => total.add(term)).scale(args.csw.mul(-1 / 16));
      args.out.set(x, new StoredBlock('hermitian', block), chirality);
    }
  });
});

export function cloverBlocks(u: GaugeField, csw: number): Field {
  const out = blockField(u.layout, 'hermitian');
  const strengths = planes(u.layout.lattice.dimension).map(([mu, nu]) => fieldStrength(u, mu, nu));
  cloverKernel(u.layout)('all', { out, strengths, csw });
  return out;
}
