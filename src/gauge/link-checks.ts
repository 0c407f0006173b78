/** What can be wrong with links that come from a file. */
import { memoize } from '../collections.js';
import { Cx } from '../kernel/complex.js';
import { accumulate } from '../kernel/control.js';
import { Matrix } from '../kernel/matrix.js';
import { real } from '../kernel/parameters.js';
import type { Real } from '../kernel/values.js';
import type { Layout } from '../lattice/layout.js';
import { siteKernel } from '../lattice/site.js';
import type { GaugeField } from './gauge-field.js';
import { groupOf, linksOn } from './gauge-field.js';

/** Well above the rounding of 32-bit links, and well below any damage. */
const FAR = 1e-4;

export interface LinkSurvey {
  /** The mean of Re tr U / N. */
  readonly linkTrace: number;
  /** The root mean square of ‖U − U'‖, where U' is U put back on the group. */
  readonly distanceFromGroup: number;
  /** Counts of the links that are far from unitary, and from the group. One that is not finite counts in both. */
  readonly notUnitary: number;
  readonly notInGroup: number;
}

const surveyKernel = memoize((layout: Layout) => {
  const group = groupOf(layout);
  const isFar = (distance2: Real): Real => distance2.lessThan(FAR ** 2).select(0, 1);
  return siteKernel('survey_links', layout, { u: linksOn(layout) }, (x, { u }) =>
    accumulate(0, x.dimension, Matrix.zero(2, 1), (total, mu) => {
      const link = u.at(x, mu);
      const distance2 = link.sub(group.project(link)).norm2();
      const unitarity2 = link.mul(link.adjoint()).sub(Matrix.identity(group.colours)).norm2();
      return total.add(
        Matrix.column([new Cx(link.trace().re, distance2), new Cx(isFar(unitarity2), isFar(distance2))]),
      );
    }).parts(),
  );
});

export function surveyLinks(u: GaugeField): LinkSurvey {
  const links = u.layout.lattice.volume * u.layout.lattice.dimension;
  const [traces, distances2, notUnitary, notInGroup] = surveyKernel(u.layout)('all', { u });
  const linkTrace = traces / (links * groupOf(u.layout).colours);
  return { linkTrace, distanceFromGroup: Math.sqrt(distances2 / links), notUnitary, notInGroup };
}

const flipKernel = memoize((layout: Layout) =>
  siteKernel('flip_boundary', layout, { u: linksOn(layout), lastSlice: real }, (x, { u, lastSlice }) => {
    const time = x.dimension - 1;
    u.set(x, u.at(x, time).scale(x.index().toReal().lessThan(lastSlice).select(1, -1)), time);
  }),
);

/** Negates the time links of the last slice, where some programs keep the fermions' antiperiodic sign. */
export function flipBoundarySign(u: GaugeField): void {
  const { volume, timeExtent } = u.layout.lattice;
  flipKernel(u.layout)('all', { u, lastSlice: volume - volume / timeExtent });
}
