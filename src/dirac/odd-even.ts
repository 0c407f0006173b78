/**
 * Odd-even reduction. H joins only sites of opposite parity, so D δ = r comes down to the even sites:
 *   Ŝ δ_e = r_e − H A⁻¹ r_o,   Ŝ = A − H A⁻¹ H,   δ_o = A⁻¹ (r_o − H δ_e).
 * The residual of the reduced system is that of the whole one. All extents must be even.
 */
import { MINUS_ONE, ONE } from '../dense/complex.js';
import type { Improve, Method } from '../krylov/solver.js';
import type { LinearOperator } from '../krylov/space.js';
import { addScaled } from '../krylov/space.js';
import type { Field } from '../lattice/field.js';
import type { Stencil } from './stencil.js';

export function schurComplement(d: Stencil): LinearOperator<Field> {
  const odd = d.spaceOn('odd').create();
  return {
    space: d.spaceOn('even'),
    apply(out, x) {
      d.applyHopping(odd, x);
      d.applyInverseSiteTerm(odd, odd);
      d.applyHopping(out, odd);
      d.applySiteTerm(out, x, -1, out);
    },
  };
}

/** Runs a method on Ŝ. The method is also shown the operator that Ŝ came from. */
export function oddEven<D extends Stencil>(
  method: (schur: LinearOperator<Field>, d: D) => Improve<Field>,
): Method<Field, D> {
  return (d) => {
    const improve = method(schurComplement(d), d);
    const [whole, evens, odds] = [d.space, d.spaceOn('even'), d.spaceOn('odd')];
    const delta = whole.create();
    const [even, odd] = [delta.half('even'), delta.half('odd')];
    return (x, r, goal) => {
      d.applyInverseSiteTerm(odd, r.half('odd'));
      d.applyHopping(even, odd);
      const reduced2 = addScaled(evens, r.half('even'), MINUS_ONE, even);
      evens.zero(even);
      const iterations = reduced2 > 0 ? improve(even, r.half('even'), goal) : 0;

      d.applyHopping(odd, even);
      odds.combine(odd, [ONE, MINUS_ONE], [r.half('odd'), odd]);
      d.applyInverseSiteTerm(odd, odd);
      addScaled(whole, x, ONE, delta);
      return iterations;
    };
  };
}
