/**
 * On-axis Wilson loops W(r, t) = ⟨Re tr U_(r×t)⟩ / N, averaged over positions and spatial axes i. Every line grows by
 * steps to a nearest neighbour. With S_r(x) the straight line from x to x + r î, and B_r(x) = U_t(x + r î),
 *   A_0 = S_r,   A_t(x) = U_t(x) A_(t−1)(x + t̂) B_r(x)†
 * is the staple of height t over that line, and W(r, t) = ⟨Re tr A_t S_r†⟩ / N.
 */
import { memoize, tabulate } from '../collections.js';
import type { GaugeField } from '../gauge/gauge-field.js';
import { groupOf, linksOn, matricesOn, matrixField } from '../gauge/gauge-field.js';
import { Matrix } from '../kernel/matrix.js';
import { bundle, int } from '../kernel/parameters.js';
import type { Layout } from '../lattice/layout.js';
import { siteKernel } from '../lattice/site.js';
import type { ReportProgress } from '../progress.js';

const kernels = memoize((layout: Layout) => {
  const [u, field, time] = [linksOn(layout), matricesOn(layout), layout.lattice.dimension - 1];
  const sides = bundle({ line: field, farLink: field });
  return {
    begin: siteKernel('begin_line', layout, { out: sides, u }, (x, { out, u }) => {
      out.line.set(x, Matrix.identity(groupOf(layout).colours));
      out.farLink.set(x, u.at(x, time));
    }),
    widen: siteKernel('widen_loop', layout, { out: sides, old: sides, u, axis: int }, (x, { out, old, u, axis }) => {
      out.line.set(x, u.at(x, axis).mul(old.line.at(x.forward(axis))));
      out.farLink.set(x, old.farLink.at(x.forward(axis)));
    }),
    raise: siteKernel('raise_loop', layout, { out: field, old: field, sides, u }, (x, { out, old, sides, u }) => {
      const staple = u
        .at(x, time)
        .mul(old.at(x.forward(time)))
        .mul(sides.farLink.at(x).adjoint());
      out.set(x, staple);
      return [sides.line.at(x).dot(staple).re];
    }),
  };
});

/** W(r, t) as [r − 1][t − 1]. */
export async function wilsonLoops(
  u: GaugeField,
  { maxR, maxT }: { readonly maxR: number; readonly maxT: number },
  progress?: ReportProgress,
): Promise<number[][]> {
  const { layout } = u;
  const { begin, widen, raise } = kernels(layout);
  const axes = layout.lattice.dimension - 1;
  const count = axes * layout.lattice.volume * groupOf(layout).colours;
  const loops = tabulate(maxR, () => tabulate(maxT, () => 0));
  let [sides, spare] = tabulate(2, () => ({ line: matrixField(layout), farLink: matrixField(layout) }));
  for (let axis = 0; axis < axes; axis++) {
    begin('all', { out: sides, u });
    for (const [r, row] of loops.entries()) {
      widen('all', { out: spare, old: sides, u, axis });
      [sides, spare] = [spare, sides];
      // Until the next widening, the spare fields hold the staples in turn.
      let old = sides.line;
      for (let t = 0; t < maxT; t++) {
        const out = t % 2 === 0 ? spare.line : spare.farLink;
        row[t] += raise('all', { out, old, sides, u })[0] / count;
        old = out;
      }
      await progress?.(axis * maxR + r + 1, axes * maxR);
    }
  }
  return loops;
}
