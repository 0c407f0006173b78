/** The two passes of Ŝ = A − H A⁻¹ H for the Wilson operator, each with its site term fused into the hops. */
import { memoize } from '../collections.js';
import type { Field } from '../lattice/field.js';
import type { Layout } from '../lattice/layout.js';
import { siteKernel } from '../lattice/site.js';
import { addHops } from './hopping.js';
import type { HoppingLinks } from './hopping-links.js';
import { hoppingLinksOn } from './hopping-links.js';
import type { Form, SiteTerm } from './site-term.js';
import { siteTermOn } from './site-term.js';
import { spinorsOn, zeroSpinor } from './spin.js';

/** Runs backwards, so that each pass begins with the links that the other has left in the cache. */
const eliminateKernel = memoize((layout: Layout, form: Form, adjoint: boolean) => {
  const spinors = spinorsOn(layout);
  const signature = {
    odd: spinors,
    x: spinors,
    u: hoppingLinksOn(layout, 'compact'),
    inverse: siteTermOn(layout, form, adjoint),
  };
  return siteKernel(
    'eliminate',
    layout,
    signature,
    (site, { odd, x, u, inverse }) =>
      odd.set(site, inverse(site, addHops(zeroSpinor(layout), site, { u, psi: (y) => x.at(y), adjoint })).scale(-1)),
    { backwards: true },
  );
});

const reduceKernel = memoize((layout: Layout, form: Form, adjoint: boolean) => {
  const spinors = spinorsOn(layout);
  const signature = {
    out: spinors,
    x: spinors,
    odd: spinors,
    u: hoppingLinksOn(layout, 'compact'),
    a: siteTermOn(layout, form, adjoint),
  };
  return siteKernel('reduce', layout, signature, (site, { out, x, odd, u, a }) =>
    out.set(site, addHops(a(site, x.at(site)), site, { u, psi: (y) => odd.at(y), adjoint })),
  );
});

export interface WilsonParts {
  readonly links: HoppingLinks;
  readonly siteTerm: SiteTerm;
  readonly inverseSiteTerm: SiteTerm;
  readonly isAdjoint: boolean;
}

/** odd = −A⁻¹ H x, for x on the even sites. */
export function eliminate(odd: Field, x: Field, { links: u, inverseSiteTerm: inverse, isAdjoint }: WilsonParts): void {
  eliminateKernel(x.layout, inverse.form, isAdjoint)('odd', { odd, x, u, inverse });
}

/** out = A x + H odd. */
export function reduce(out: Field, x: Field, odd: Field, { links: u, siteTerm: a, isAdjoint }: WilsonParts): void {
  reduceKernel(x.layout, a.form, isAdjoint)('even', { out, x, odd, u, a });
}
