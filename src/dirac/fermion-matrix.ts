/** The matrix M whose determinant pseudofermions stand for: D on all sites, or Ŝ on the even ones, with det D = det A_odd det Ŝ. */
import { memoize } from '../collections.js';
import { complex, ONE } from '../dense/complex.js';
import type { LinearOperator, OperatorWithAdjoint } from '../krylov/space.js';
import { copy, inSequence, setCombination } from '../krylov/space.js';
import type { Field } from '../lattice/field.js';
import { schurComplement } from './even-odd.js';
import type { WilsonOperator } from './wilson.js';

export type MatrixRegion = 'even' | 'all';

export const fermionMatrix = memoize((d: WilsonOperator, region: MatrixRegion): OperatorWithAdjoint<Field> => {
  const [matrix, adjoint] = [d, d.adjoint()].map((operator) =>
    region === 'all' ? operator : schurComplement(operator),
  );
  return { space: matrix.space, apply: matrix.apply, applyAdjoint: adjoint.apply };
});

/** M†M + σ, where σ is asked for at each application. */
export function normalOf(m: OperatorWithAdjoint<Field>, shift = (): number => 0): LinearOperator<Field> {
  const [{ space }, product] = [m, productOf(m)];
  return {
    space,
    apply(out, x) {
      product(out, x);
      if (shift() !== 0) out.forEach((y, k) => setCombination(space, y, [ONE, complex(shift())], [y, x[k]]));
    },
  };
}

const productOf = memoize(({ space, apply, applyAdjoint }: OperatorWithAdjoint<Field>) =>
  inSequence(space, apply, applyAdjoint),
);

/** The whole field that D takes to Mx on the region of x, and to zero elsewhere. With both sides so completed, δM is δD. */
export function completed(d: WilsonOperator, whole: Field, x: Field): Field {
  if (x.region === 'all') return x;
  copy(d.spaceOn('even'), whole.half('even'), x);
  d.eliminate([whole.half('odd')], [x]);
  return whole;
}
