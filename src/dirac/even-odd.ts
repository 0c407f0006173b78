/**
 * Even-odd reduction. H joins only sites of opposite parity, so D δ = r comes down to the even sites:
 *   Ŝ δ_e = r_e − H A⁻¹ r_o,   Ŝ = A − H A⁻¹ H,   δ_o = A⁻¹ (r_o − H δ_e).
 * The residual of the reduced system is that of the whole one. All extents must be even.
 */
import { pool } from '../collections.js';
import { MINUS_ONE, ONE } from '../dense/complex.js';
import type { Improve, Method } from '../krylov/solver.js';
import type { Apply, LinearOperator } from '../krylov/space.js';
import { addMultiple, addScaled, setCombination } from '../krylov/space.js';
import type { Field } from '../lattice/field.js';
import type { Parity } from '../lattice/layout.js';
import type { Fields, Stencil } from './stencil.js';

/** H A⁻¹ H on the even sites. */
export function twoHops(d: Stencil): Apply<Field> {
  const space = d.spaceOn('odd');
  const work = pool(() => space.create());
  return (out, x) => {
    const odd = work(x.length);
    d.applyHopping(odd, x);
    d.applyInverseSiteTerm(odd, odd);
    d.applyHopping(out, odd);
  };
}

export function schurComplement(d: Stencil): LinearOperator<Field> {
  const [space, fused] = [d.spaceOn('even'), d.fusedSchur?.()];
  if (fused) return { space, apply: fused };
  const hops = twoHops(d);
  return {
    space,
    apply(out, x) {
      hops(out, x);
      d.applySiteTerm(out, x, -1, out);
    },
  };
}

const halves = (fields: Fields, parity: Parity): Field[] => fields.map((field) => field.half(parity));

/** Runs a method on Ŝ. The method is also shown the operator that Ŝ came from. */
export function evenOdd<D extends Stencil>(
  method: (schur: LinearOperator<Field>, d: D) => Improve<Field>,
): Method<Field, D> {
  return (d) => {
    const improve = method(schurComplement(d), d);
    const [whole, evens, odds] = [d.space, d.spaceOn('even'), d.spaceOn('odd')];
    const work = pool(() => whole.create());
    return (columns) => {
      const [deltas, residuals] = [work(columns.length), columns.map(({ r }) => r)];
      const [even, odd, oddResiduals] = [halves(deltas, 'even'), halves(deltas, 'odd'), halves(residuals, 'odd')];
      d.applyInverseSiteTerm(odd, oddResiduals);
      d.applyHopping(even, odd);
      const reduced = columns.map(({ r, goal }, k) => ({ x: even[k], r: r.half('even'), goal }));
      const open = reduced.filter(({ x, r }) => addScaled(evens, r, MINUS_ONE, x) > 0);
      even.forEach((x) => evens.zero(x));
      const iterations = open.length > 0 ? improve(open) : [];

      d.applyHopping(odd, even);
      odd.forEach((x, k) => setCombination(odds, x, [ONE, MINUS_ONE], [oddResiduals[k], x]));
      d.applyInverseSiteTerm(odd, odd);
      columns.forEach(({ x }, k) => addMultiple(whole, x, ONE, deltas[k]));
      return reduced.map((column) => iterations[open.indexOf(column)] ?? 0);
    };
  };
}
