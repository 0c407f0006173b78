/** Gauge fields as {extents, links[site][μ]}, and every loop as a walk along its links. */
import { add, c, conj, dagger, exponential, gramSchmidt, identity, minus, mul } from './plain-algebra.js';
import { range, scale, times, total, trace } from './plain-algebra.js';
import { shifted, sitesOf } from './plain-lattice.js';
import { randomSource } from './plain-random.js';

export const coloursIn = (extents) => (extents.length === 4 ? 3 : 1);

const [o, l, m, i, j] = [c(0), c(1), c(-1), c(0, 1), c(0, -1)];
// prettier-ignore
const GELL_MANN = [
  [[o, l, o], [l, o, o], [o, o, o]],
  [[o, j, o], [i, o, o], [o, o, o]],
  [[l, o, o], [o, m, o], [o, o, o]],
  [[o, o, l], [o, o, o], [l, o, o]],
  [[o, o, j], [o, o, o], [i, o, o]],
  [[o, o, o], [o, o, l], [o, l, o]],
  [[o, o, o], [o, o, j], [o, i, o]],
  scale(1 / Math.sqrt(3), [[l, o, o], [o, l, o], [o, o, c(-2)]]),
];
/** iλ_a/2, in the order in which momenta are stored. */
const SU3_GENERATORS = [1, 2, 6, 7, 4, 5, 3, 8].map((a) => scale(c(0, 0.5), GELL_MANN[a - 1]));

export const generatorsIn = (extents) => (extents.length === 4 ? SU3_GENERATORS : [[[i]]]);

/** exp Σ ω_a T_a. */
export const groupElement = (extents, omega) =>
  exponential(add(...generatorsIn(extents).map((generator, a) => scale(omega[a], generator))));

/** Orthonormal rows, the last of three chosen to make the determinant 1. */
export function ontoGroup(link) {
  if (link.length === 1) return gramSchmidt(link);
  const [a, b] = gramSchmidt(link.slice(0, 2));
  const minor = (p, q) => conj(minus(times(a[p], b[q]), times(a[q], b[p])));
  return [a, b, [minor(1, 2), minor(2, 0), minor(0, 1)]];
}

export function gaugeOf(extents, link) {
  return { extents, links: sitesOf(extents).map((site) => extents.map((_, mu) => link(site, mu))) };
}

export const unitGauge = (extents) => gaugeOf(extents, () => identity(coloursIn(extents)));

/** The smaller the roughness, the nearer the links are to 1. */
export function randomGauge(extents, roughness = 3) {
  const [random, n] = [randomSource(`links ${extents}`), coloursIn(extents)];
  return gaugeOf(extents, () => ontoGroup(add(identity(n), scale(roughness, random.matrix(n)))));
}

export function randomTransformation(extents) {
  const random = randomSource('transformation');
  return sitesOf(extents).map(() => ontoGroup(random.matrix(coloursIn(extents))));
}

/** U_μ(x) → g(x) U_μ(x) g(x+μ)†. */
export const transformed = ({ extents, links }, g) =>
  gaugeOf(extents, (x, mu) => mul(g[x], links[x][mu], dagger(g[shifted(extents, x, mu, 1)])));

const up = (mu) => ({ mu, sign: 1 });
const down = (mu) => ({ mu, sign: -1 });

function walk({ extents, links }, start, ...steps) {
  let site = start;
  const factors = steps.map(({ mu, sign }) => {
    const from = site;
    site = shifted(extents, site, mu, sign);
    return sign > 0 ? links[from][mu] : dagger(links[site][mu]);
  });
  return mul(...factors);
}

export function plainPlaquette(u) {
  const traces = sitesOf(u.extents).flatMap((x) =>
    u.extents.flatMap((_, mu) => range(mu).map((nu) => trace(walk(u, x, up(mu), up(nu), down(mu), down(nu))).re)),
  );
  return total(traces) / (traces.length * coloursIn(u.extents));
}

/** The sum of the plaquettes that begin with the link U_μ(x). */
export function loopsThrough(u, x, mu) {
  const others = range(u.extents.length).filter((nu) => nu !== mu);
  return add(
    ...others.map((nu) => walk(u, x, up(mu), up(nu), down(mu), down(nu))),
    ...others.map((nu) => walk(u, x, up(mu), down(nu), down(mu), up(nu))),
  );
}

/** Q_μν(x): four leaves, all turning the same way. */
export function cloverLeaves(u, x, mu, nu) {
  return add(
    walk(u, x, up(mu), up(nu), down(mu), down(nu)),
    walk(u, x, up(nu), down(mu), down(nu), up(mu)),
    walk(u, x, down(mu), down(nu), up(mu), up(nu)),
    walk(u, x, down(nu), up(mu), up(nu), down(mu)),
  );
}

export function plainRectangle(u) {
  const traces = sitesOf(u.extents).flatMap((x) =>
    u.extents.flatMap((_, mu) =>
      range(u.extents.length)
        .filter((nu) => nu !== mu)
        .map((nu) => trace(walk(u, x, up(mu), up(mu), up(nu), down(mu), down(mu), down(nu))).re),
    ),
  );
  return total(traces) / (traces.length * coloursIn(u.extents));
}
