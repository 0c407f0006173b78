/** Test data that does not come from the generator under test. */
import seedrandom from 'seedrandom';
import { c, matrix, range } from './plain-algebra.js';

/** Numbers uniform in (−1, 1), fixed by the label. */
export function randomSource(label) {
  const generator = seedrandom.alea(label);
  const real = () => 2 * generator.double() - 1;
  const complex = () => c(real(), real());
  return {
    real,
    complex,
    reals: (length) => new Float64Array(length).map(real),
    vector: (length) => range(length).map(complex),
    matrix: (rows, columns = rows) => matrix(rows, columns, complex),
  };
}
