/** Gauge fields. U_μ(x) is the link from x to x + μ; links are periodic, and are kept in double precision. */
import { memoize } from '../collections.js';
import type { Backend, RealArray } from '../kernel/backend.js';
import { loop } from '../kernel/control.js';
import { Matrix } from '../kernel/matrix.js';
import type { Parameter } from '../kernel/parameters.js';
import { Field } from '../lattice/field.js';
import type { Layout } from '../lattice/layout.js';
import { Lattice } from '../lattice/layout.js';
import type { FieldView } from '../lattice/site.js';
import { fieldOf, siteKernel } from '../lattice/site.js';
import { fillNoise } from '../lattice/site-random.js';
import { fromNatural } from '../lattice/transfer.js';
import type { Seed } from '../random/seed.js';
import type { Group } from './group.js';
import { groupIn } from './group.js';

/** A field with one colour matrix for each direction. */
export type GaugeField = Field;
export type Links = FieldView<Matrix>;

export function groupOf({ lattice }: Layout): Group {
  return groupIn(lattice.dimension);
}

export function linksOn(layout: Layout): Parameter<GaugeField, Links> {
  return fieldOf(Matrix.zero(groupOf(layout).colours), layout.lattice.dimension);
}

/** A field with one colour matrix on each site. */
export function matrixField(layout: Layout): Field {
  return new Field(layout, 2 * groupOf(layout).colours ** 2);
}

export function matricesOn(layout: Layout): Parameter<Field, FieldView<Matrix>> {
  return fieldOf(Matrix.zero(groupOf(layout).colours));
}

function gaugeLayout(backend: Backend, extents: readonly number[]): Layout {
  return Lattice.of(backend, extents).layout({ precision: 'double' });
}

export function gaugeFieldBytesPerSite(dimension: number): number {
  return 16 * dimension * groupIn(dimension).colours ** 2;
}

export function emptyGaugeField(layout: Layout, memory?: RealArray): GaugeField {
  return new Field(layout, layout.lattice.dimension * 2 * groupOf(layout).colours ** 2, 'all', memory);
}

/** Gives two fields in turn, for iterations that read the one and write the other. */
export function alternatingGaugeFields(layout: Layout): () => GaugeField {
  const fields: GaugeField[] = [];
  let turn = 0;
  return () => (fields[turn++ % 2] ??= emptyGaugeField(layout));
}

/** A field whose links are still to be set, perhaps in the memory of another of the same volume. */
export function unsetGaugeField(backend: Backend, extents: readonly number[], memory?: RealArray): GaugeField {
  return emptyGaugeField(gaugeLayout(backend, extents), memory);
}

const LINK_MAPS = {
  identity: (group: Group): Matrix => Matrix.identity(group.colours),
  project: (group: Group, link: Matrix): Matrix => group.project(link),
};

const mapLinks = memoize((layout: Layout, name: keyof typeof LINK_MAPS) =>
  siteKernel(`links_${name}`, layout, { u: linksOn(layout) }, (x, { u }) =>
    loop(0, x.dimension, (mu) => u.set(x, LINK_MAPS[name](groupOf(layout), u.at(x, mu)), mu)),
  ),
);

/** Puts every link back on the group, from which rounding lets it drift. */
export function reunitarise(u: GaugeField): GaugeField {
  mapLinks(u.layout, 'project')('all', { u });
  return u;
}

export function coldStart(backend: Backend, extents: readonly number[]): GaugeField {
  const u = unsetGaugeField(backend, extents);
  mapLinks(u.layout, 'identity')('all', { u });
  return u;
}

export function hotStart(backend: Backend, extents: readonly number[], seed: Seed): GaugeField {
  return reunitarise(fillNoise(unsetGaugeField(backend, extents), 'normal', seed));
}

/** `links` is in the natural order: [site][μ][row][column][re, im]. */
export function gaugeFieldFrom(backend: Backend, extents: readonly number[], links: Float64Array): GaugeField {
  return fromNatural(gaugeLayout(backend, extents), links);
}
