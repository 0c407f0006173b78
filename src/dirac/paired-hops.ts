/**
 * One step of the hopping expansion on both sides at once: A⁻†H on the first field and A⁻¹H on the second. A lattice's
 * links and clover blocks come from main memory, and so are read once for both. As H† = γ₅Hγ₅, and A commutes with γ₅,
 * the first is the step of D† on γ₅ times that field.
 */
import { memoize } from '../collections.js';
import { loop, when } from '../kernel/control.js';
import { countWork } from '../krylov/work.js';
import { fieldsOf } from '../lattice/batch.js';
import { haloOn, overlapping } from '../lattice/halo.js';
import type { Layout } from '../lattice/layout.js';
import { siteKernel } from '../lattice/site.js';
import type { Hop } from './hopping.js';
import { addHops, spinorHalo } from './hopping.js';
import { hoppingLinksOn } from './hopping-links.js';
import type { Form } from './site-term.js';
import { siteTermOn } from './site-term.js';
import { zeroSpinor } from './spin.js';
import type { Fields } from './stencil.js';
import type { WilsonOperator } from './wilson.js';

const pairKernel = memoize((layout: Layout, form: Form) => {
  const zero = zeroSpinor(layout);
  const signature = {
    outs: fieldsOf(zero),
    psi: fieldsOf(zero),
    u: hoppingLinksOn(layout, 'compact'),
    first: siteTermOn(layout, form, true),
    second: siteTermOn(layout, form),
    halo: haloOn(layout),
  };
  return siteKernel('paired_hops', layout, signature, (x, { outs, psi, u, first, second, halo }) =>
    loop(0, 2, (column) => {
      const [out, source] = [outs(column), psi(column)];
      const hop: Hop = { u, psi: (y, upcoming) => source.at(y, 0, upcoming()), halo, column };
      const hops = addHops(zero, x, hop);
      [first, second].forEach((term, k) => when(column.equals(k), () => out.set(x, term(x, hops), 0, x.next())));
    }),
  );
});

/** On two whole fields, which `outs` must not overlap. `d` must not be an adjoint. */
export function pairedHops(d: WilsonOperator, outs: Fields, psi: Fields): void {
  const [{ layout, links: u, inverseSiteTerm: term }, halo] = [d, spinorHalo(d.links, psi, false)];
  const run = pairKernel(layout, term.form);
  overlapping(halo, (zone) => run('all', { outs, psi, u, first: term, second: term, halo }, zone));
  countWork(2 * d.flops);
}
