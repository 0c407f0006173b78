/**
 * The GMRES polynomial as a preconditioner: q(A) = Σ_i θ_i⁻¹ Π_(j<i) (1 − A/θ_j), where the θ are the harmonic Ritz
 * values of d Arnoldi steps, so that 1 − t q(t) vanishes at each. Espinoza-Valverde, Frommer, Ramirez-Hidalgo and
 * Rottmann, "Coarsest-level improvements in multigrid for lattice QCD on large-scale computers", section 3.3.
 */
import { pool, sum } from '../collections.js';
import type { Complex } from '../dense/complex.js';
import { abs, divide, negate, ONE, subtract } from '../dense/complex.js';
import { Arnoldi, plainStep } from './arnoldi.js';
import { harmonicRitzForm } from './recycling.js';
import type { Apply, LinearOperator } from './space.js';
import { addMultiple, copy, setCombination } from './space.js';

/** The largest first, then each as far as can be from those before it. That keeps the partial products small. */
export function lejaOrder(values: readonly Complex[]): Complex[] {
  const [ordered, rest] = [[] as Complex[], [...values]];
  while (rest.length > 0) {
    const merits = rest.map((z) =>
      ordered.length === 0 ? abs(z) : sum(ordered.map((w) => Math.log(abs(subtract(z, w))))),
    );
    ordered.push(...rest.splice(merits.indexOf(Math.max(...merits)), 1));
  }
  return ordered;
}

/** At most `degree` of them, in Leja order. */
export function harmonicRitzValues<V>(a: LinearOperator<V>, start: V, degree: number): Complex[] {
  const [process, step] = [new Arnoldi(a.space), plainStep(a)];
  process.start(start);
  while (process.steps < Math.min(degree, a.space.dimension) && !process.exhausted) step([process]);
  const values = harmonicRitzForm(process)?.eigenvalues.map((reciprocal) => divide(ONE, reciprocal)) ?? [];
  return lejaOrder(values.filter((value) => Number.isFinite(abs(value))));
}

/** Without roots it is the identity. */
export function polynomialInverse<V>({ space, apply }: LinearOperator<V>, roots: readonly Complex[]): Apply<V> {
  const [first = ONE, ...others] = roots.map((root) => divide(ONE, root));
  const [products, images] = [pool(() => space.create()), pool(() => space.create())];
  return (out, x) => {
    const [product, image] = [products(x.length), images(x.length)];
    x.forEach((source, k) => {
      copy(space, product[k], source);
      setCombination(space, out[k], [first], [source]);
    });
    others.forEach((reciprocal, i) => {
      apply(image, product);
      product.forEach((p, k) => {
        addMultiple(space, p, negate(i === 0 ? first : others[i - 1]), image[k]);
        addMultiple(space, out[k], reciprocal, p);
      });
    });
  };
}
