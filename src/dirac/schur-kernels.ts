/** The passes that make up Ŝ = A − H A⁻¹ H for the Wilson operator, each with a site term fused into the hops. */
import { memoize } from '../collections.js';
import { columnOf, haloOn, overlapping } from '../lattice/halo.js';
import type { Layout } from '../lattice/layout.js';
import { siteKernel } from '../lattice/site.js';
import { addHops, spinorHalo } from './hopping.js';
import type { HoppingLinks } from './hopping-links.js';
import { hoppingLinksOn } from './hopping-links.js';
import type { Form, SiteTerm } from './site-term.js';
import { siteTermOn } from './site-term.js';
import { spinorsOn, zeroSpinor } from './spin.js';
import type { Fields } from './stencil.js';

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
    halo: haloOn(layout),
  };
  return siteKernel(
    pass,
    layout,
    signature,
    (site, { out, x, y, links, term, halo }) => {
      const start = pass === 'reduce' ? term(site, x.at(site)) : zeroSpinor(layout);
      const hops = addHops(start, site, { u: links, psi: (neighbour) => y.at(neighbour), adjoint, halo });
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
  { outs, xs, ys, links, term }: Record<'outs' | 'xs' | 'ys', Fields> & { links: HoppingLinks; term: SiteTerm },
): void {
  const [{ layout, region }, halo] = [outs[0], spinorHalo(links, ys, adjoint)];
  const run = passKernel(layout, pass, term.form, adjoint);
  overlapping(halo, (zone) =>
    outs.forEach((out, k) => run(region, { out, x: xs[k], y: ys[k], links, term, halo: columnOf(halo, k) }, zone)),
  );
}
