/**
 * Wilson operator with clover term and twisted mass μ in d = 2 or 4 dimensions, lattice units, κ = 1 / (2(d + m₀)):
 *   (Dψ)(x) = (d + m₀ + iμγ₅ + clover) ψ(x) − ½ Σ_ν [(1 − γ_ν) U_ν(x) ψ(x+ν) + (1 + γ_ν) U_ν(x−ν)† ψ(x−ν)]
 * The operator keeps its own copy of the links, which must lie on the group; later changes to U reach it only by `moveTo`.
 * Tested: a plain dense formula, D(μ)† = γ₅ D(−μ) γ₅, gauge covariance, the free field.
 */
import { lazy, memoize, pool } from '../collections.js';
import { complex } from '../dense/complex.js';
import { InputError, RunError } from '../errors.js';
import { planeFields } from '../gauge/field-strength.js';
import type { GaugeField } from '../gauge/gauge-field.js';
import type { Apply, VectorSpace } from '../krylov/space.js';
import { countWork } from '../krylov/work.js';
import { batchKernel, fieldsOf } from '../lattice/batch.js';
import type { Field } from '../lattice/field.js';
import { fieldSpace } from '../lattice/field.js';
import { haloOn, overlapping } from '../lattice/halo.js';
import type { Layout, Region } from '../lattice/layout.js';
import { transfer } from '../lattice/transfer.js';
import { setCloverBlocks } from './clover.js';
import type { Hop } from './hopping.js';
import { addHops, applyHopping, hoppingFlops, spinorHalo } from './hopping.js';
import type { Boundary, HoppingLinks, LinkStorage } from './hopping-links.js';
import { hoppingLinks, hoppingLinksIn, hoppingLinksOn, setHoppingLinks } from './hopping-links.js';
import { schurPass } from './schur-kernels.js';
import type { Form, InverseSiteTerm, SiteTerm } from './site-term.js';
import { applySiteTerm, blockField, invertSiteTerm, siteTermFlops, siteTermIn, siteTermOn } from './site-term.js';
import { spinorComponents, zeroSpinor } from './spin.js';
import type { Fields } from './stencil.js';
import { Stencil } from './stencil.js';

export interface Fermion {
  readonly mass: number;
  readonly csw: number;
  readonly mu: number;
  /** In time. Space is periodic. */
  readonly boundary: Boundary;
}

const wholeKernel = memoize((layout: Layout, storage: LinkStorage, form: Form, adjoint: boolean) => {
  const spinors = fieldsOf(zeroSpinor(layout));
  const signature = {
    out: spinors,
    psi: spinors,
    u: hoppingLinksOn(layout, storage),
    a: siteTermOn(layout, form, adjoint),
    halo: haloOn(layout),
  };
  return batchKernel('dirac', layout, signature, (x, k, { out, psi, u, a, halo }) => {
    const source = psi(k);
    const hop: Hop = { u, psi: (y, upcoming) => source.at(y, 0, upcoming()), adjoint, halo, column: k };
    out(k).set(x, addHops(a(x, source.at(x)), x, hop), 0, x.next());
  });
});

/** A larger operator comes from main memory, which feeds the simpler, separate passes better. */
const MAX_FUSED_DIMENSION = 200_000;

const strengthsOn = memoize((layout: Layout) => planeFields(layout));

const bytesOf = ({ data }: Field): Buffer => Buffer.from(data.buffer, data.byteOffset, data.byteLength);

const isRegular = ({ logDeterminant }: InverseSiteTerm): boolean =>
  Number.isFinite(logDeterminant.even + logDeterminant.odd);

export class WilsonOperator extends Stencil {
  /** How often its links have changed. */
  moves = 0;

  private constructor(
    readonly fermion: Fermion,
    readonly links: HoppingLinks,
    /** All three rows, kept in double precision to confirm residuals. */
    private readonly fullLinks: HoppingLinks | undefined,
    readonly siteTerm: SiteTerm,
    readonly inverseSiteTerm: InverseSiteTerm,
    private readonly isAdjoint = false,
  ) {
    super(links.rows.layout);
  }

  static on(u: GaugeField, { mass, csw, mu, boundary }: Fermion): WilsonOperator {
    const shift = complex(u.layout.lattice.dimension + mass, mu);
    const form = csw === 0 ? 'none' : 'hermitian';
    const siteTerm: SiteTerm = { form, blocks: blockField(u.layout, form), shift };
    if (csw !== 0) setCloverBlocks(siteTerm.blocks, u, csw);
    const inverse = invertSiteTerm(siteTerm);
    if (!isRegular(inverse)) {
      throw new InputError(`at mass ${mass} the operator's diagonal is singular; choose another mass`);
    }
    const [links, fullLinks] = [hoppingLinks(u, boundary, 'compact'), hoppingLinks(u, boundary, 'full')];
    return new WilsonOperator({ mass, csw, mu, boundary }, links, fullLinks, siteTerm, inverse);
  }

  /** The links that it is on. A copy in another layout has none. */
  get gaugeField(): GaugeField {
    if (!this.fullLinks) throw new Error('a copy of an operator has no gauge field');
    return this.fullLinks.rows;
  }

  /** Puts it on other links, in place and together with its copies and their adjoints. It costs little if they are the same. */
  moveTo(u: GaugeField): this {
    const { fermion, links, siteTerm, inverseSiteTerm } = this;
    if (!u.layout.lattice.partition.ranks.any(!bytesOf(this.gaugeField).equals(bytesOf(u)))) return this;
    this.moves++;
    this.gaugeField.data.set(u.data);
    setHoppingLinks(links, u, fermion.boundary);
    if (fermion.csw !== 0) {
      setCloverBlocks(siteTerm.blocks, u, fermion.csw, strengthsOn(u.layout));
      Object.assign(inverseSiteTerm, invertSiteTerm(siteTerm, inverseSiteTerm));
      if (!isRegular(inverseSiteTerm))
        throw new RunError('the clover term has become singular; raise --steps or the mass');
    }
    for (const copy of this.allVersions().filter((version) => version !== this)) {
      transfer(copy.links.rows, links.rows);
      transfer(copy.siteTerm.blocks, siteTerm.blocks);
      transfer(copy.inverseSiteTerm.blocks, inverseSiteTerm.blocks);
    }
    return this;
  }

  readonly adjoint = lazy((): WilsonOperator => {
    const { fermion, links, fullLinks, siteTerm, inverseSiteTerm, isAdjoint } = this;
    return new WilsonOperator(fermion, links, fullLinks, siteTerm, inverseSiteTerm, !isAdjoint);
  });

  spaceOn(region: Region): VectorSpace<Field> {
    return fieldSpace(this.layout, spinorComponents(this.layout), region);
  }

  readonly apply = (out: Fields, psi: Fields): void => {
    const { layout, siteTerm: a, fullLinks: u = this.links } = this;
    const [run, halo] = [wholeKernel(layout, u.storage, a.form, this.isAdjoint), spinorHalo(u, psi, this.isAdjoint)];
    overlapping(halo, (zone) => run(out, { out, psi, u, a, halo }, zone));
    countWork(out.length * this.flops);
  };

  get flops(): number {
    return this.layout.lattice.volume * (hoppingFlops(this.layout) + siteTermFlops(this.siteTerm));
  }

  applyHopping(outs: Fields, x: Fields): void {
    applyHopping(outs, this.links, x, this.isAdjoint);
  }

  applySiteTerm(outs: Fields, x: Fields, factor: number, y: Fields): void {
    outs.forEach((out, k) => applySiteTerm(this.siteTerm, this.isAdjoint, { out, psi: x[k], factor, phi: y[k] }));
  }

  applyInverseSiteTerm(outs: Fields, x: Fields): void {
    outs.forEach((out, k) =>
      applySiteTerm(this.inverseSiteTerm, this.isAdjoint, { out, psi: x[k], factor: 0, phi: x[k] }),
    );
  }

  /** odd = −A⁻¹ H x, for x on the even sites. */
  eliminate(odds: Fields, xs: Fields): void {
    schurPass('eliminate', this.isAdjoint, { outs: odds, xs, ys: xs, links: this.links, term: this.inverseSiteTerm });
  }

  /** If `scaled`, it is A⁻¹Ŝ. */
  override fusedSchur(scaled = false): Apply<Field> | undefined {
    const [{ partition }, { links, isAdjoint }, space] = [this.layout.lattice, this, this.spaceOn('odd')];
    if (this.space.dimension / partition.boxes.volume > MAX_FUSED_DIMENSION) return undefined;
    const odds = pool(() => space.create());
    const [pass, term] = scaled
      ? (['reduce_scaled', this.inverseSiteTerm] as const)
      : (['reduce', this.siteTerm] as const);
    const apply = (outs: Fields, xs: Fields): void => {
      const ys = odds(xs.length);
      this.eliminate(ys, xs);
      schurPass(pass, isAdjoint, { outs, xs, ys, links, term });
    };
    return (outs, xs) => {
      // Together the columns share messages, and one at a time each finds its odd sites in the cache.
      if (partition.isSplit) apply(outs, xs);
      else outs.forEach((out, k) => apply([out], [xs[k]]));
      countWork(outs.length * this.flops);
    };
  }

  chiralSigns(): Float64Array {
    const components = spinorComponents(this.layout);
    return new Float64Array(components).fill(1).fill(-1, components / 2);
  }

  protected copyIn(layout: Layout): WilsonOperator {
    const [term, inverse] = [siteTermIn(this.siteTerm, layout), siteTermIn(this.inverseSiteTerm, layout)];
    return new WilsonOperator(
      this.fermion,
      hoppingLinksIn(this.links, layout),
      undefined,
      term,
      inverse,
      this.isAdjoint,
    );
  }
}
