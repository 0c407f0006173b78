/**
 * Wilson operator with clover term and twisted mass μ in d = 2 or 4 dimensions, lattice units, κ = 1 / (2(d + m₀)):
 *   (Dψ)(x) = (d + m₀ + iμγ₅ + clover) ψ(x) − ½ Σ_ν [(1 − γ_ν) U_ν(x) ψ(x+ν) + (1 + γ_ν) U_ν(x−ν)† ψ(x−ν)]
 * The operator keeps its own copy of the links, with the boundary signs; later changes to U do not reach it.
 * Tested: a plain dense formula, D(μ)† = γ₅ D(−μ) γ₅, gauge covariance, the free field.
 */
import { complex } from '../dense/complex.js';
import { InputError } from '../errors.js';
import type { GaugeField } from '../gauge/gauge-field.js';
import type { VectorSpace } from '../krylov/space.js';
import type { Field } from '../lattice/field.js';
import { fieldSpace } from '../lattice/field.js';
import type { Layout, Region } from '../lattice/layout.js';
import { copyInLayout } from '../lattice/transfer.js';
import { cloverBlocks } from './clover.js';
import type { Boundary } from './hopping.js';
import { applyHopping, hoppingLinks } from './hopping.js';
import type { InverseSiteTerm, SiteTerm } from './site-term.js';
import { applySiteTerm, blockField, invertSiteTerm, siteTermIn } from './site-term.js';
import { spinorComponents } from './spin.js';
import { Stencil } from './stencil.js';

export interface Fermion {
  readonly mass: number;
  readonly csw: number;
  readonly mu: number;
  /** In time. Space is periodic. */
  readonly boundary: Boundary;
}

export class WilsonOperator extends Stencil {
  private constructor(
    readonly links: GaugeField,
    readonly siteTerm: SiteTerm,
    readonly inverseSiteTerm: InverseSiteTerm,
    private readonly isAdjoint = false,
  ) {
    super(links.layout);
  }

  static on(u: GaugeField, { mass, csw, mu, boundary }: Fermion): WilsonOperator {
    const shift = complex(u.layout.lattice.dimension + mass, mu);
    const siteTerm: SiteTerm =
      csw === 0
        ? { form: 'none', blocks: blockField(u.layout, 'none'), shift }
        : { form: 'hermitian', blocks: cloverBlocks(u, csw), shift };
    const inverse = invertSiteTerm(siteTerm);
    if (!Number.isFinite(inverse.logDeterminant.even + inverse.logDeterminant.odd)) {
      throw new InputError(`at mass ${mass} the operator's diagonal is singular; choose another mass`);
    }
    return new WilsonOperator(hoppingLinks(u, boundary), siteTerm, inverse);
  }

  adjoint(): WilsonOperator {
    return new WilsonOperator(this.links, this.siteTerm, this.inverseSiteTerm, !this.isAdjoint);
  }

  spaceOn(region: Region): VectorSpace<Field> {
    return fieldSpace(this.layout, spinorComponents(this.layout), region);
  }

  applyHopping(out: Field, x: Field): void {
    applyHopping(out, this.links, x, this.isAdjoint);
  }

  applySiteTerm(out: Field, psi: Field, factor: number, phi: Field): void {
    applySiteTerm(this.siteTerm, this.isAdjoint, { out, psi, factor, phi });
  }

  applyInverseSiteTerm(out: Field, psi: Field): void {
    applySiteTerm(this.inverseSiteTerm, this.isAdjoint, { out, psi, factor: 0, phi: psi });
  }

  chiralSigns(): Float64Array {
    const components = spinorComponents(this.layout);
    return new Float64Array(components).fill(1).fill(-1, components / 2);
  }

  copyIn(layout: Layout): WilsonOperator {
    const [term, inverse] = [siteTermIn(this.siteTerm, layout), siteTermIn(this.inverseSiteTerm, layout)];
    return new WilsonOperator(copyInLayout(this.links, layout), term, inverse, this.isAdjoint);
  }
}
