/**
 * Hadron correlators on each site, from the propagators S_u and S_d of quarks with the twisted masses +μ and −μ.
 *
 * A meson O = d̄ Γ u has O† = ū Γ̄ d with Γ̄ = γ_t Γ† γ_t. As S_d(0, x) = γ₅ S_u(x, 0)† γ₅, one propagator is enough:
 *   ⟨O(x) O'†(0)⟩ = −tr γ₅ Γ S Γ̄' γ₅ S†.
 * The nucleon N = ε_abc (u_aᵀ G d_b) u_c, with G = Cγ₅ and C = γ_y γ_t, has the matrix in spin
 *   ⟨N(x) N̄(0)⟩ = Σ_cc' S_u^cc' (tr Q^cc' + Q^cc'),   Q^cc' = ε_abc ε_a'b'c' (G S_d^bb' G†)ᵀ S_u^aa'.
 * Tested: Wick's theorem term by term on a dense inverse, gauge invariance, the free field.
 */
import { memoize, tabulate } from '../collections.js';
import type { GammaName } from '../dirac/gamma.js';
import { gammaMatrix, gammaNames } from '../dirac/gamma.js';
import { groupOf } from '../gauge/gauge-field.js';
import { Cx } from '../kernel/complex.js';
import { accumulate } from '../kernel/control.js';
import { Matrix } from '../kernel/matrix.js';
import type { Parameter } from '../kernel/parameters.js';
import { bundle, derived, int, viewed } from '../kernel/parameters.js';
import { Int, Real } from '../kernel/values.js';
import { fieldOrigins } from '../lattice/batch.js';
import { Field } from '../lattice/field.js';
import type { Layout } from '../lattice/layout.js';
import type { Site } from '../lattice/site.js';
import { fieldOf, FieldView, siteKernel } from '../lattice/site.js';
import type { Propagator } from './propagator.js';

interface PropagatorView {
  readonly sourceColours: Int;
  /** The matrix in spin between colour a at x and colour b of the source. */
  readonly at: (x: Site, a: Int, b: Int) => Matrix;
}

function propagatorOn(layout: Layout): Parameter<Propagator, PropagatorView> {
  const [spins, { colours }] = [layout.lattice.dimension, groupOf(layout)];
  const parts = derived(bundle({ origin: fieldOrigins, sourceColours: int }), (columns: Propagator) => ({
    origin: columns,
    sourceColours: columns.length / spins,
  }));
  return viewed(parts, ({ origin, sourceColours }) => ({
    sourceColours,
    at(x, a, b) {
      const column = (spin: number): FieldView<Cx> =>
        new FieldView(origin(sourceColours.mul(spin).add(b)).plusVectors(a, 2), Cx.zero, spins * colours);
      const columns = tabulate(spins, column);
      return Matrix.build(spins, spins, (i, j) => columns[j].at(x, i * colours));
    },
  }));
}

/** Some real numbers, as one value of a kernel. */
class Reals {
  constructor(private readonly values: Real[]) {}

  static zero(count: number): Reals {
    return new Reals(tabulate(count, () => Real.of(0)));
  }

  parts(): Real[] {
    return this.values;
  }

  withParts(parts: Real[]): Reals {
    return new Reals(parts);
  }

  /** Adds Re tr a† b_k to number k. */
  addOverlaps(a: Matrix, others: Matrix[]): Reals {
    const left = a.parts();
    const add = (start: Real, k: number): Real =>
      others[k].parts().reduce((total, part, j) => total.add(part.mul(left[j])), start);
    return new Reals(this.values.map(add));
  }
}

/** Each Γ with itself, and then the axial and the vector current with the pseudoscalar. */
export function mesonChannels(dimension: number): (GammaName | 'axial' | 'vector')[] {
  return [...gammaNames(dimension), 'axial', 'vector'];
}

const mesonKernel = memoize((layout: Layout) => {
  const [{ dimension }, { colours }] = [layout.lattice, groupOf(layout)];
  const [g5, gt] = [gammaMatrix(dimension, 'g5'), gammaMatrix(dimension, 'gt')];
  const pairs = mesonChannels(dimension).map((channel) => {
    if (channel === 'axial') return [g5.mul(gt), g5];
    if (channel === 'vector') return [gt.scale(Cx.i.neg()), g5];
    return [gammaMatrix(dimension, channel), gammaMatrix(dimension, channel)];
  });
  const sides = pairs.map(([sink, source]) => [g5.mul(sink).scale(-1), gt.mul(source.adjoint()).mul(gt).mul(g5)]);
  const zero = Reals.zero(sides.length);
  return siteKernel('mesons', layout, { out: fieldOf(zero), quark: propagatorOn(layout) }, (x, { out, quark }) => {
    const sums = accumulate(0, quark.sourceColours.mul(colours), zero, (total, k) => {
      const s = quark.at(x, k.mod(colours), k.div(colours));
      return total.addOverlaps(
        s,
        sides.map(([left, right]) => left.mul(s).mul(right)),
      );
    });
    out.set(x, sums);
  });
});

/** A real component for each of `mesonChannels`. */
export function mesonDensities(quark: Propagator): Field {
  const { layout } = quark[0];
  const out = new Field(layout, mesonChannels(layout.lattice.dimension).length);
  mesonKernel(layout)('all', { out, quark });
  return out;
}

const nucleonKernel = memoize((layout: Layout) => {
  const [g5, gt] = [gammaMatrix(4, 'g5'), gammaMatrix(4, 'gt')];
  const g = gammaMatrix(4, 'gygt').mul(g5);
  const projections = [Matrix.identity(4), g5.scale(Cx.i), gt];
  const zero = Reals.zero(projections.length);
  const signature = { out: fieldOf(zero), up: propagatorOn(layout), down: propagatorOn(layout) };
  /** The a and b of ε_abc = +1, or of −1 if `swapped` is 1. */
  const others = (c: Int, swapped: Int): Int[] => [c.add(1).add(swapped).mod(3), c.add(2).sub(swapped).mod(3)];
  return siteKernel('nucleon', layout, signature, (x, { out, up, down }) => {
    const sums = accumulate(0, 9, zero, (total, pair) => {
      const [c, c0] = [pair.mod(3), pair.div(3)];
      const q = accumulate(0, 4, Matrix.zero(4), (sofar, term) => {
        const [[a, b], [a0, b0]] = [others(c, term.mod(2)), others(c0, term.div(2))];
        const sign = Int.of(1)
          .sub(term.add(term.div(2)).mod(2).mul(2))
          .toReal();
        return sofar.addProduct(
          g
            .mul(down.at(x, b, b0))
            .mul(g.adjoint())
            .transpose()
            .scale(sign),
          up.at(x, a, a0),
        );
      });
      const s = up.at(x, c, c0);
      const right = q.addScaled(q.trace(), Matrix.identity(4));
      return total.addOverlaps(
        right.adjoint(),
        projections.map((projection) => projection.mul(s)),
      );
    });
    out.set(x, sums);
  });
});

/** The real parts of tr C, tr iγ₅ C and tr γ_t C, for C = ⟨N N̄⟩. */
export function nucleonDensities(up: Propagator, down: Propagator): Field {
  const { layout } = up[0];
  const out = new Field(layout, 3);
  nucleonKernel(layout)('all', { out, up, down });
  return out;
}
