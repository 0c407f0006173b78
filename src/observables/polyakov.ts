/** The Polyakov loop: the mean over space of tr Π_t U_t(x, t) / N. */
import { memoize } from '../collections.js';
import type { Complex } from '../dense/complex.js';
import { complex } from '../dense/complex.js';
import type { GaugeField } from '../gauge/gauge-field.js';
import { groupOf } from '../gauge/gauge-field.js';
import { numberedLinksOn, oneLane } from '../gauge/numbered-links.js';
import { accumulate } from '../kernel/control.js';
import { kernel } from '../kernel/kernel.js';
import { Matrix } from '../kernel/matrix.js';
import { int } from '../kernel/parameters.js';
import type { Layout } from '../lattice/layout.js';

const loopSum = memoize((layout: Layout) => {
  const { dimension } = layout.lattice;
  return kernel(
    'polyakov',
    oneLane(layout),
    { u: numberedLinksOn(layout), slices: int, slice: int },
    (x, { u, slices, slice }) =>
      accumulate(0, slices, Matrix.identity(groupOf(layout).colours), (line, t) =>
        line.mul(
          u.get(
            t
              .mul(slice)
              .add(x)
              .mul(dimension)
              .add(dimension - 1),
          ),
        ),
      )
        .trace()
        .parts(),
  );
});

export function polyakovLoop(u: GaugeField): Complex {
  const { volume, timeExtent } = u.layout.lattice;
  const slice = volume / timeExtent;
  const [re, im] = loopSum(u.layout)(slice, { u, slices: timeExtent, slice }).map(
    (total) => total / (slice * groupOf(u.layout).colours),
  );
  return complex(re, im);
}
