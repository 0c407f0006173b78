/**
 * The links as the hopping term reads them. Its speed is set by their bytes, so `compact` SU(3) links keep two rows and
 * rebuild the third. The boundary signs are no part of the links: they go with the factor −½ of each hop in time.
 */
import { memoize } from '../collections.js';
import type { GaugeField } from '../gauge/gauge-field.js';
import { groupOf, linksOn } from '../gauge/gauge-field.js';
import { withThirdRow } from '../gauge/group.js';
import { loop } from '../kernel/control.js';
import { Matrix } from '../kernel/matrix.js';
import type { Parameter } from '../kernel/parameters.js';
import { bundle, real, viewed } from '../kernel/parameters.js';
import { Real } from '../kernel/values.js';
import { Field } from '../lattice/field.js';
import type { Layout } from '../lattice/layout.js';
import type { Site } from '../lattice/site.js';
import { fieldOf, siteKernel } from '../lattice/site.js';
import { copyInLayout } from '../lattice/transfer.js';

export type Boundary = 'antiperiodic' | 'periodic';
export type LinkStorage = 'compact' | 'full';

export interface HoppingLinks {
  readonly storage: LinkStorage;
  readonly rows: Field;
  /** ∓½ for the hop forward in time from each site, and for the hop backward. */
  readonly timeFactors: Field;
}

export interface HoppingLinksView {
  link(x: Site, mu: number, upcoming: Site): Matrix;
  factor(x: Site, direction: number): Real;
}

function storedShape(layout: Layout, storage: LinkStorage): Matrix {
  const { colours } = groupOf(layout);
  return Matrix.zero(storage === 'compact' && colours === 3 ? 2 : colours, colours);
}

export function hoppingLinksOn(layout: Layout, storage: LinkStorage): Parameter<HoppingLinks, HoppingLinksView> {
  const { dimension } = layout.lattice;
  const fields = bundle({
    rows: fieldOf(storedShape(layout, storage), dimension),
    timeFactors: fieldOf(Real.of(0), 2),
  });
  return viewed(fields, ({ rows, timeFactors }) => ({
    link(x, mu, upcoming) {
      const stored = rows.at(x, mu, upcoming);
      return stored.rows < stored.columns ? withThirdRow(stored) : stored;
    },
    factor: (x, direction) => (direction >> 1 === dimension - 1 ? timeFactors.at(x, direction % 2) : Real.of(-0.5)),
  }));
}

const prepareKernel = memoize((layout: Layout, storage: LinkStorage) => {
  const shape = storedShape(layout, storage);
  const signature = {
    rows: fieldOf(shape, layout.lattice.dimension),
    timeFactors: fieldOf(Real.of(0), 2),
    u: linksOn(layout),
    volume: real,
    slice: real,
    sign: real,
  };
  return siteKernel('hopping_links', layout, signature, (x, { rows, timeFactors, u, volume, slice, sign }) => {
    loop(0, x.dimension, (mu) => rows.set(x, u.at(x, mu).sliceRows(0, shape.rows), mu));
    const index = x.index().toReal();
    timeFactors.set(x, index.lessThan(volume.sub(slice)).select(1, sign).mul(-0.5), 0);
    timeFactors.set(x, index.lessThan(slice).select(sign, 1).mul(-0.5), 1);
  });
});

export function hoppingLinks(u: GaugeField, boundary: Boundary, storage: LinkStorage): HoppingLinks {
  const { layout } = u;
  const rows = new Field(layout, layout.lattice.dimension * storedShape(layout, storage).parts().length);
  return setHoppingLinks({ storage, rows, timeFactors: new Field(layout, 2) }, u, boundary);
}

export function setHoppingLinks(out: HoppingLinks, u: GaugeField, boundary: Boundary): HoppingLinks {
  const [{ volume, timeExtent }, sign] = [u.layout.lattice, boundary === 'periodic' ? 1 : -1];
  prepareKernel(u.layout, out.storage)('all', { ...out, u, volume, slice: volume / timeExtent, sign });
  return out;
}

export function hoppingLinksIn({ storage, rows, timeFactors }: HoppingLinks, layout: Layout): HoppingLinks {
  return { storage, rows: copyInLayout(rows, layout), timeFactors: copyInLayout(timeFactors, layout) };
}
