/** The passes that make up Ŝ = A − H A⁻¹ H for the Wilson operator, each with a site term fused into the hops. */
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

/** With the site term B: out = −B H y, out = B x + H y, and out = x + B H y. */
type Pass = 'eliminate' | 'reduce' | 'reduce_scaled';

const passKernel = memoize((layout: Layout, pass: Pass, form: Form, adjoint: boolean) => {
  const spinors = spinorsOn(layout);
  const signature = {
    out: spinors,
    x: spinors,
    y: spinors,
    links: hoppingLinksOn(layout, 'compact'),
    term: siteTermOn(layout, form, adjoint),
  };
  return siteKernel(
    pass,
    layout,
    signature,
    (site, { out, x, y, links, term }) => {
      const start = pass === 'reduce' ? term(site, x.at(site)) : zeroSpinor(layout);
      const hops = addHops(start, site, { u: links, psi: (neighbour) => y.at(neighbour), adjoint });
      if (pass === 'reduce') out.set(site, hops);
      else out.set(site, pass === 'eliminate' ? term(site, hops).scale(-1) : term(site, hops).add(x.at(site)));
    },
    // So each pass begins with the links that the one before has left in the cache.
    { backwards: pass === 'eliminate' },
  );
});

export function schurPass(
  pass: Pass,
  adjoint: boolean,
  args: { out: Field; x: Field; y: Field; links: HoppingLinks; term: SiteTerm },
): void {
  passKernel(args.out.layout, pass, args.term.form, adjoint)(args.out.region, args);
}
