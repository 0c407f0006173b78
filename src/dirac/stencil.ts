/** A nearest-neighbour operator D = A + H, with A on the site and H between sites: the Dirac operator on any level. */
import type { Apply, Batch, LinearOperator, VectorSpace } from '../krylov/space.js';
import type { Field } from '../lattice/field.js';
import type { Layout, Region } from '../lattice/layout.js';

export type Fields = Batch<Field>;

/** Each method acts on the region of `out`. The fields of a batch all have the same region. */
export abstract class Stencil implements LinearOperator<Field> {
  /** Shared by this operator and its copies. */
  private versions = new Map<Layout, Stencil>();

  constructor(readonly layout: Layout) {}

  abstract spaceOn(region: Region): VectorSpace<Field>;
  /** Of one application. */
  abstract readonly flops: number;
  /** On whole fields. */
  abstract readonly apply: (out: Fields, x: Fields) => void;
  /** out = Hx, where `out` does not overlap x. */
  abstract applyHopping(out: Fields, x: Fields): void;
  /** out = Ax + factor·y, where any of the fields may be the same. */
  abstract applySiteTerm(out: Fields, x: Fields, factor: number, y: Fields): void;
  abstract applyInverseSiteTerm(out: Fields, x: Fields): void;
  /** A − H A⁻¹ H on the even sites, if there is a faster way to that than through the methods above. */
  fusedSchur?(): Apply<Field> | undefined;
  /** The sign of γ₅ on each real component. */
  abstract chiralSigns(): Float64Array;
  protected abstract copyIn(layout: Layout): Stencil;

  get space(): VectorSpace<Field> {
    return this.spaceOn('all');
  }

  /** This operator and its copies. */
  protected allVersions(): this[] {
    return [...this.versions.set(this.layout, this).values()] as this[];
  }

  /** The same operator in another layout or precision. Copies are kept. */
  in(layout: Layout): this {
    if (!this.versions.set(this.layout, this).has(layout)) {
      const copy = this.copyIn(layout);
      copy.versions = this.versions.set(layout, copy);
    }
    return this.versions.get(layout) as this;
  }
}
