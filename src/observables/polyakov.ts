/** The Polyakov loop: the mean over space of tr Π_t U_t(x, t) / N. */
import { memoize } from '../collections.js';
import type { Complex } from '../dense/complex.js';
import { complex } from '../dense/complex.js';
import type { GaugeField } from '../gauge/gauge-field.js';
import { groupOf } from '../gauge/gauge-field.js';
import { numberedLinksOn, oneLane } from '../gauge/numbered-links.js';
import { accumulate, variable, when } from '../kernel/control.js';
import { kernel } from '../kernel/kernel.js';
import { Matrix } from '../kernel/matrix.js';
import { Records } from '../kernel/memory.js';
import { int, reals } from '../kernel/parameters.js';
import type { Int } from '../kernel/values.js';
import type { Layout } from '../lattice/layout.js';

/** Puts the time links of this rank's box in front of each line, and sums the traces. */
const extendKernel = memoize((layout: Layout) => {
  const [{ dimension }, one] = [layout.lattice, Matrix.identity(groupOf(layout).colours)];
  const signature = { u: numberedLinksOn(layout), lines: reals(), isFirst: int, slices: int, slice: int };
  return kernel('polyakov', oneLane(layout), signature, (x, { u, lines, isFirst, slices, slice }) => {
    const linkAt = (t: Int): Matrix =>
      u.get(
        t
          .mul(slice)
          .add(x)
          .mul(dimension)
          .add(dimension - 1),
      );
    const line = variable(accumulate(0, slices, one, (sofar, t) => sofar.mul(linkAt(t))));
    const stored = new Records(lines, one);
    when(isFirst.equals(0), () => line.update((own) => own.mul(stored.get(x))));
    stored.set(x, line.get());
    return line.get().trace().parts();
  });
});

export function polyakovLoop(u: GaugeField): Complex {
  const [{ partition, dimension, volume, timeExtent }, { colours }] = [u.layout.lattice, groupOf(u.layout)];
  const [slices, boxes] = [partition.box.timeExtent, partition.boxes.timeExtent];
  const slice = partition.box.volume / slices;
  let lines: Float64Array = new Float64Array(2 * colours ** 2 * slice);
  let traces = extendKernel(u.layout)(slice, { u, lines, isFirst: 1, slices, slice });
  // The lines go once round the ranks, and each of these ends with the whole loop.
  for (let k = 1; k < boxes; k++) {
    [lines] = partition.fromNeighbours(dimension - 1, [lines]);
    traces = extendKernel(u.layout)(slice, { u, lines, isFirst: 0, slices, slice });
  }
  const [re, im] = partition.sum(traces).map((total) => total / ((boxes * volume * colours) / timeExtent));
  return complex(re, im);
}
