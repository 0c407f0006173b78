/**
 * Sources for propagators. Each is a unit matrix in spin times colour vectors on one time slice of V sites:
 *   point     a unit vector on one site, for each colour
 *   Gaussian  those vectors, smeared
 *   wall      g(x)† e_c / √V, a constant in the gauge that g leads to
 *   noise     Z₄ noise / √V in space and colour, the same for each spin, so that S S† estimates the mean over all point
 *             sources of the slice for every Γ. Boyle et al., "Use of stochastic sources for the lattice determination
 *             of light quark physics".
 */
import { memoize } from '../collections.js';
import { groupOf, matrixField } from '../gauge/gauge-field.js';
import { Cx } from '../kernel/complex.js';
import { loop } from '../kernel/control.js';
import { Matrix } from '../kernel/matrix.js';
import { int, real } from '../kernel/parameters.js';
import type { Field } from '../lattice/field.js';
import type { Layout } from '../lattice/layout.js';
import { fieldOf, siteKernel } from '../lattice/site.js';
import { fillNoise } from '../lattice/site-random.js';
import type { Seed } from '../random/seed.js';
import type { Smear } from './gaussian-smearing.js';
import type { Columns } from './propagator.js';

/** Columns run over the spins and colours of the origin, and then over those of the sites after it. */
export function pointSource(out: Field, column: number): Field {
  const perSite = out.components / 2;
  out.data.fill(0);
  out.set(Math.floor(column / perSite), 2 * (column % perSite), 1);
  return out;
}

export function pointColumns(layout: Layout, position: readonly number[]): Columns {
  const count = layout.lattice.dimension * groupOf(layout).colours;
  return { count, fill: (out, column) => pointSource(out, count * layout.lattice.site(position) + column) };
}

/** Puts one row of a colour matrix into one spin, on the sites whose number lies between `from` and `to`. */
const sliceKernel = memoize((layout: Layout) => {
  const [{ colours }, spins] = [groupOf(layout), layout.lattice.dimension];
  const vector = Matrix.zero(1, colours);
  const fields = { out: fieldOf(vector, spins), rows: fieldOf(vector, colours) };
  const signature = { ...fields, spin: int, row: int, from: real, to: real, re: real, im: real };
  return siteKernel('slice_source', layout, signature, (x, { out, rows, spin, row, from, to, re, im }) => {
    const index = x.index().toReal();
    const inside = index.greaterThan(from).and(index.lessThan(to)).select(1, 0);
    const value = rows.at(x, row).map((entry) => new Cx(entry.re.mul(re), entry.im.mul(im)).scale(inside));
    loop(0, spins, (s) => out.set(x, value.scale(s.equals(spin).toReal()), s));
  });
});

/** `re` and `im` are the factors on the real and on the imaginary parts of the rows. */
function sliceColumns(
  rows: Field,
  time: number,
  { count, re, im }: { count: number; re: number; im: number },
): Columns {
  const { layout } = rows;
  const sites = sliceVolume(layout);
  const [from, to] = [time * sites - 0.5, (time + 1) * sites - 0.5];
  return {
    count: layout.lattice.dimension * count,
    fill: (out, column) =>
      sliceKernel(layout)('all', {
        out,
        rows,
        spin: Math.floor(column / count),
        row: column % count,
        from,
        to,
        re,
        im,
      }),
  };
}

function sliceVolume({ lattice }: Layout): number {
  return lattice.volume / lattice.timeExtent;
}

/** Smearing does not see the spin, so one field serves all columns. */
export function gaussianColumns(layout: Layout, position: readonly number[], smear: Smear): Columns {
  const [rows, { colours }, { lattice }] = [matrixField(layout), groupOf(layout), layout];
  for (let c = 0; c < colours; c++) rows.set(lattice.site(position), 2 * c * (colours + 1), 1);
  smear(rows);
  return sliceColumns(rows, position[lattice.dimension - 1], { count: colours, re: 1, im: 1 });
}

export function wallColumns(transformation: Field, time: number): Columns {
  const { layout } = transformation;
  const size = sliceVolume(layout) ** -0.5;
  return sliceColumns(transformation, time, { count: groupOf(layout).colours, re: size, im: -size });
}

export function noiseColumns(layout: Layout, time: number, seed: Seed): Columns {
  const size = sliceVolume(layout) ** -0.5;
  return sliceColumns(fillNoise(matrixField(layout), 'z4', seed), time, { count: 1, re: size, im: size });
}
