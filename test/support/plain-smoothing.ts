/** Smearing, flow and Wilson loops on plain gauge fields, as the papers write them. */
import { add, c, dagger, exponential, identity, minus, mul, norm, phase, plus, range, scale } from './plain-algebra.js';
import { sub, times, total, trace } from './plain-algebra.js';
import { coloursIn, gaugeOf } from './plain-gauge.js';
import { shifted, sitesOf } from './plain-lattice.js';

/** The product along straight legs [μ, signed length]. */
function line({ extents, links }, start, ...legs) {
  let site = start;
  const factors = legs.flatMap(([mu, length]) =>
    range(Math.abs(length)).map(() => {
      const from = site;
      site = shifted(extents, site, mu, Math.sign(length));
      return length > 0 ? links[from][mu] : dagger(links[site][mu]);
    }),
  );
  return mul(...factors);
}

/** The paths of three links from x to x + μ. */
function staples(u, x, mu, axes) {
  const others = range(axes).filter((nu) => nu !== mu);
  return others.flatMap((nu) => [1, -1].map((side) => line(u, x, [nu, side], [mu, 1], [nu, -side])));
}

export function inAlgebra(m) {
  const a = scale(0.5, sub(m, dagger(m)));
  return m.length === 1 ? a : sub(a, scale(trace(a), scale(1 / 3, identity(3))));
}

function determinant([a, b, d]) {
  const minor = (p, q) => minus(times(b[p], d[q]), times(b[q], d[p]));
  return range(3).reduce((sum, k) => plus(sum, times(a[k], minor((k + 1) % 3, (k + 2) % 3))), c(0));
}

/** By the Newton-Schulz iteration, which needs no inverse. */
function polarPart(m) {
  let x = scale(1 / norm(m), m);
  while (norm(sub(mul(dagger(x), x), identity(m.length))) > 1e-14)
    x = sub(scale(1.5, x), scale(0.5, mul(x, dagger(x), x)));
  if (m.length === 1) return x;
  const { re, im } = determinant(x);
  return scale(phase(-Math.atan2(im, re) / 3), x);
}

export function plainSmearingStep(u, method, weight, axes) {
  return gaugeOf(u.extents, (x, mu) => {
    const link = u.links[x][mu];
    if (mu >= axes) return link;
    const paths = staples(u, x, mu, axes);
    return method === 'ape'
      ? polarPart(add(scale(1 - weight, link), scale(weight / paths.length, add(...paths))))
      : mul(exponential(scale(weight, inAlgebra(mul(add(...paths), dagger(link))))), link);
  });
}

export function plainWilsonLoop(u, r, t) {
  const time = u.extents.length - 1;
  const traces = sitesOf(u.extents).flatMap((x) =>
    range(time).map((i) => trace(line(u, x, [i, r], [time, t], [i, -r], [time, -t])).re),
  );
  return total(traces) / (traces.length * coloursIn(u.extents));
}

/** The mean of Re tr U / N over the first directions, and the mean square of the divergence of their A. */
export function plainGaugeCondition(u, axes) {
  const [sites, colours] = [sitesOf(u.extents), coloursIn(u.extents)];
  const divergence = (x) =>
    add(
      ...range(axes).map((mu) => sub(inAlgebra(u.links[x][mu]), inAlgebra(u.links[shifted(u.extents, x, mu, -1)][mu]))),
    );
  return {
    functional:
      total(sites.flatMap((x) => range(axes).map((mu) => trace(u.links[x][mu]).re))) / (sites.length * axes * colours),
    theta: total(sites.map((x) => norm(divergence(x)) ** 2)) / (sites.length * colours),
  };
}
