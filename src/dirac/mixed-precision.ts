/** Iterative refinement: a method runs in single precision, and the solver around it corrects in double. */
import { pool } from '../collections.js';
import { complex } from '../dense/complex.js';
import type { Improve, Method } from '../krylov/solver.js';
import type { LinearOperator, VectorSpace } from '../krylov/space.js';
import { addMultiple, copy, norm2 } from '../krylov/space.js';
import type { Field } from '../lattice/field.js';
import type { Layout } from '../lattice/layout.js';
import { transfer } from '../lattice/transfer.js';
import type { Stencil } from './stencil.js';

/** The reduction that single precision can deliver before its recurrences part from the true residual. */
const DEEPEST_REDUCTION = 2e-6;
/** Aiming a little low saves a last, short run that would start again from nothing. */
const MARGIN = 0.9;

/** Runs `method` on the single-precision version of an operator on `space`. */
export function refinedFrom<A extends LinearOperator<Field>>(
  single: A,
  method: Method<Field, A>,
  space: VectorSpace<Field>,
): Improve<Field> {
  const improve = method(single);
  const work = pool(() => ({ x: single.space.create(), r: single.space.create() }));
  return (columns) => {
    const scaled = work(columns.length).map((own, k) => {
      const { r, goal } = columns[k];
      const norm = Math.sqrt(norm2(space, r));
      // Scaled first, as its own size may lie outside the range of single precision.
      copy(space, r, r, 1 / norm);
      transfer(own.r, r);
      single.space.zero(own.x);
      const residualNorm = Math.max((MARGIN * goal.residualNorm) / norm, DEEPEST_REDUCTION);
      return { ...own, norm, goal: { ...goal, residualNorm } };
    });
    const iterations = improve(scaled);
    columns.forEach(({ x, r }, k) => addMultiple(space, x, complex(scaled[k].norm), transfer(r, scaled[k].x)));
    return iterations;
  };
}

export function inSinglePrecision<D extends Stencil>(method: Method<Field, D>, layout?: Layout): Method<Field, D> {
  return (d) => refinedFrom(d.in(layout ?? d.layout.lattice.layout({ precision: 'single' })), method, d.space);
}
