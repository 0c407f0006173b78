/** ln |det A| = Σ ln r_kk from A = QR, by Gram-Schmidt on the columns. It takes n² entries and 8n³ operations. */
import type { LinearOperator } from './space.js';
import { orthonormalise } from './space.js';

export function logAbsDeterminant<V>(a: LinearOperator<V>): number {
  const { space } = a;
  const unit = space.create();
  const basis: V[] = [];
  let total = 0;
  for (let k = 0; k < space.dimension; k++) {
    const column = space.create();
    space.basisVector(unit, k);
    a.apply([column], [unit]);
    total += Math.log(orthonormalise(space, column, basis)[k].re);
    basis.push(column);
  }
  return total;
}
