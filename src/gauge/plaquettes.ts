/** The 1×1 loops of the gauge action: their mean and their staples. Wilson, "Confinement of quarks". */
import { memoize } from '../collections.js';
import { accumulate } from '../kernel/control.js';
import { Matrix } from '../kernel/matrix.js';
import { int } from '../kernel/parameters.js';
import type { Int, IntLike } from '../kernel/values.js';
import { Real } from '../kernel/values.js';
import type { Layout } from '../lattice/layout.js';
import type { Site } from '../lattice/site.js';
import { siteKernel } from '../lattice/site.js';
import type { GaugeField, Links } from './gauge-field.js';
import { groupOf, linksOn } from './gauge-field.js';
import { withThirdRow } from './group.js';

type Product = (a: Matrix, b: Matrix, c: Matrix) => Matrix;

const plainProduct: Product = (a, b, c) => a.mul(b).mul(c);

/** For links on the group, where two rows fix the third. */
const groupProduct: Product = (a, b, c) =>
  a.rows === 3 ? withThirdRow(plainProduct(a.sliceRows(0, 2), b, c)) : plainProduct(a, b, c);

/** U_ν(x+μ) U_μ(x+ν)† U_ν(x)†, which closes the link U_μ(x) on the side of +ν. */
export function upperStaple(u: Links, x: Site, mu: IntLike, nu: IntLike, product = plainProduct): Matrix {
  return product(u.at(x.forward(mu), nu), u.at(x.forward(nu), mu).adjoint(), u.at(x, nu).adjoint());
}

/** U_ν(x+μ−ν)† U_μ(x−ν)† U_ν(x−ν), which closes it on the side of −ν. */
export function lowerStaple(u: Links, x: Site, mu: IntLike, nu: IntLike, product = plainProduct): Matrix {
  return x.backward(nu).evaluate((y) => product(u.at(y.forward(mu), nu).adjoint(), u.at(y, mu).adjoint(), u.at(y, nu)));
}

/** Over the planes within the first `axes` directions, of which μ must be one. */
export function stapleSum(u: Links, x: Site, mu: Int, colours: number, axes: IntLike = x.dimension): Matrix {
  return accumulate(1, axes, Matrix.zero(colours), (staples, k) => {
    const nu = mu.add(k).mod(axes);
    return staples.add(upperStaple(u, x, mu, nu, groupProduct)).add(lowerStaple(u, x, mu, nu, groupProduct));
  });
}

/** Over the planes ν < μ with μ ≥ first. */
const plaquetteSum = memoize((layout: Layout) =>
  siteKernel('plaquette', layout, { u: linksOn(layout), first: int }, (x, { u, first }) => [
    accumulate(first, x.dimension, Real.of(0), (total, mu) =>
      accumulate(0, mu, total, (sofar, nu) =>
        sofar.add(
          u
            .at(x, mu)
            .mul(upperStaple(u, x, mu, nu))
            .trace().re,
        ),
      ),
    ),
  ]),
);

function plaquetteCount({ lattice: { volume, dimension } }: Layout): number {
  return (volume * dimension * (dimension - 1)) / 2;
}

/** The mean of Re tr U_p / N. */
export function plaquette(u: GaugeField): number {
  return plaquetteSum(u.layout)('all', { u, first: 1 })[0] / (plaquetteCount(u.layout) * groupOf(u.layout).colours);
}

/** The same mean over the planes that hold the time direction. */
export function temporalPlaquette(u: GaugeField): number {
  const { volume, dimension } = u.layout.lattice;
  const time = dimension - 1;
  return plaquetteSum(u.layout)('all', { u, first: time })[0] / (volume * time * groupOf(u.layout).colours);
}
