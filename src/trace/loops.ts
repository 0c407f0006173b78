/**
 * The contractions for L_Γ(t) = Σ_x tr Γ D⁻¹(x, x), by time slice and for each Γ.
 * With γ₅Γ†γ₅ = sΓ, γ₅-hermiticity gives L_Γ(−μ) = s L_Γ(μ)*. So one part of L_Γ is even in μ, the real one if s = 1, and
 * the other is odd. Without a twisted mass the odd part is zero, and its noise is dropped. With one it is also
 *   ½ tr Γ (D(μ)⁻¹ − D(−μ)⁻¹) = −iμ ⟨φ† γ₅Γ φ⟩,   φ = D⁻¹η,
 * the one-end trick: Boucaud et al., "Dynamical twisted mass fermions with light quarks: simulation and analysis details".
 */
import { memoize } from '../collections.js';
import type { GammaName } from '../dirac/gamma.js';
import { gammaMatrix, gammaNames } from '../dirac/gamma.js';
import { spinorsOn } from '../dirac/spin.js';
import { Matrix } from '../kernel/matrix.js';
import { countWork } from '../krylov/work.js';
import type { Field } from '../lattice/field.js';
import type { Layout } from '../lattice/layout.js';
import { timeSliceKernel } from '../lattice/time-slices.js';
import type { Contract } from './sampling.js';

/** 0 if the real part of L_Γ is the one that is even in μ, and 1 if the imaginary part is. */
export function evenPart(name: GammaName): number {
  const letters = name.split('g').slice(1);
  return name !== 'identity' && letters[0] !== '5' && letters[1] !== '5' ? 1 : 0;
}

/** left† Γ right or left† γ₅Γ right, as [Γ][real, imaginary][t]. */
const bilinears = memoize((layout: Layout, withGamma5: boolean) => {
  const { dimension } = layout.lattice;
  const first = gammaMatrix(dimension, withGamma5 ? 'g5' : 'identity');
  const gammas = gammaNames(dimension).map((name) => first.mul(gammaMatrix(dimension, name)));
  const signature = { left: spinorsOn(layout), right: spinorsOn(layout) };
  return timeSliceKernel('bilinears', layout, signature, Matrix.zero(gammas.length, 1), (total, x, { left, right }) => {
    const outer = right.at(x).mul(left.at(x).adjoint());
    return total.add(Matrix.column(gammas.map((gamma) => gamma.adjoint().dot(outer))));
  });
});

export interface LoopChoice {
  readonly mu: number;
  /** Takes the odd part from the right vector alone, which must then be one solution. */
  readonly oneEnd: boolean;
  /** If given, the one trace of this Γ over all slices. Otherwise the traces are numbered as [Γ][t]. */
  readonly whole?: GammaName | undefined;
}

export function loopContraction(layout: Layout, { mu, oneEnd, whole }: LoopChoice): Contract<Field> {
  const { dimension, timeExtent } = layout.lattice;
  const names = gammaNames(dimension);
  const chosen = (whole ? [whole] : names).map((name) => ({ g: names.indexOf(name), even: evenPart(name) }));
  return (left, right) => {
    const plain = bilinears(layout, false)({ left, right });
    const square = oneEnd ? bilinears(layout, true)({ left: right, right }) : undefined;
    countWork(4 * (dimension + 1) * right.components * layout.lattice.volume * (square ? 2 : 1));
    const values = new Float64Array(whole ? 2 : 2 * names.length * timeExtent);
    for (const { g, even } of chosen) {
      const [evenAt, oddAt] = [(2 * g + even) * timeExtent, (2 * g + 1 - even) * timeExtent];
      for (let t = 0; t < timeExtent; t++) {
        const out = whole ? 0 : 2 * (g * timeExtent + t);
        values[out + even] += plain[evenAt + t];
        if (mu !== 0) values[out + 1 - even] += square ? (even ? mu : -mu) * square[evenAt + t] : plain[oddAt + t];
      }
    }
    return values;
  };
}
