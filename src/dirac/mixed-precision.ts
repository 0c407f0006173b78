/** Iterative refinement: a method runs in single precision, and the solver around it corrects in double. */
import { complex } from '../dense/complex.js';
import type { Method } from '../krylov/solver.js';
import { addScaled, copy, norm2 } from '../krylov/space.js';
import type { Field } from '../lattice/field.js';
import type { Layout } from '../lattice/layout.js';
import { transfer } from '../lattice/transfer.js';
import type { Stencil } from './stencil.js';

/** The reduction that single precision can deliver before its recurrences part from the true residual. */
const DEEPEST_REDUCTION = 2e-6;
/** Aiming a little low saves a last, short run that would start again from nothing. */
const MARGIN = 0.9;

export function inSinglePrecision<D extends Stencil>(method: Method<Field, D>, layout?: Layout): Method<Field, D> {
  return (d) => {
    const single = d.in(layout ?? d.layout.lattice.layout({ precision: 'single' }));
    const improve = method(single);
    const [correction, residual] = [single.space.create(), single.space.create()];
    return (x, r, goal) => {
      const norm = Math.sqrt(norm2(d.space, r));
      // Scaled first, as its own size may lie outside the range of single precision.
      copy(d.space, r, r, 1 / norm);
      transfer(residual, r);
      single.space.zero(correction);
      const residualNorm = Math.max((MARGIN * goal.residualNorm) / norm, DEEPEST_REDUCTION);
      const iterations = improve(correction, residual, { ...goal, residualNorm });
      addScaled(d.space, x, complex(norm), transfer(r, correction));
      return iterations;
    };
  };
}
