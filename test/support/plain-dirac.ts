/**
 * D = d + m₀ − ½ Σ_μ [(1 − γ_μ) U_μ(x) δ(x+μ) + (1 + γ_μ) U_μ(x−μ)† δ(x−μ)]
 *       − (c_sw/32) Σ_(μ≠ν) γ_μ γ_ν (Q_μν − Q_μν†) + iμγ₅,
 * term by term with whole γ matrices. A spinor field is psi[site][spin][colour].
 */
import { add, c, dagger, identity, kronecker, lu, matrix, matVec, mul } from './plain-algebra.js';
import { norm, range, scale, sub, total, transpose } from './plain-algebra.js';
import { cloverLeaves, coloursIn } from './plain-gauge.js';
import { coordinatesOf, parityOf, shifted, sitesOf } from './plain-lattice.js';
import { randomSource } from './plain-random.js';

const [o, l, m, i, j] = [c(0), c(1), c(-1), c(0, 1), c(0, -1)];
// prettier-ignore
export const GAMMA = {
  2: [[[o, l], [l, o]], [[o, j], [i, o]]],
  4: [
    [[o, o, o, j], [o, o, j, o], [o, i, o, o], [i, o, o, o]],
    [[o, o, o, m], [o, o, l, o], [o, l, o, o], [m, o, o, o]],
    [[o, o, j, o], [o, o, o, i], [i, o, o, o], [o, j, o, o]],
    [[o, o, l, o], [o, o, o, l], [l, o, o, o], [o, l, o, o]],
  ],
};
// prettier-ignore
export const GAMMA5 = { 2: [[l, o], [o, m]], 4: mul(...GAMMA[4]) };

export function randomSpinors(extents, label = 'psi') {
  const random = randomSource(label);
  return sitesOf(extents).map(() => random.matrix(extents.length, coloursIn(extents)));
}

/** The field with zeros on the other parity. */
export const onParity = (extents, parity, psi) =>
  psi.map((value, x) => (parityOf(extents, x) === parity ? value : scale(0, value)));

/** Cuts a list into rows of `length` entries. */
export const inRows = (list, length) =>
  range(list.length / length).map((k) => list.slice(k * length, (k + 1) * length));

/** For each site, the 2d terms of its row of H: the site that is read, and the matrices on spin and on colour. */
function hopsOf({ extents, links }, boundary) {
  const d = extents.length;
  return sitesOf(extents).map((x) =>
    range(d).flatMap((mu) =>
      [1, -1].map((step) => {
        const from = shifted(extents, x, mu, step);
        const crosses = mu === d - 1 && coordinatesOf(extents, step > 0 ? from : x)[mu] === 0;
        const sign = crosses && boundary === 'antiperiodic' ? -1 : 1;
        const spin = scale(-sign / 2, sub(identity(d), scale(step, GAMMA[d][mu])));
        return { from, spin, colour: step > 0 ? links[x][mu] : dagger(links[from][mu]) };
      }),
    ),
  );
}

/** Building these takes most of the time, and they are the same for every c_sw. */
const cloverSums = new WeakMap();

/** Σ_(μ≠ν) γ_μ γ_ν (Q_μν − Q_μν†) on each site. */
function cloverSum(u) {
  const d = u.extents.length;
  const planes = range(d).flatMap((mu) => range(d).flatMap((nu) => (mu === nu ? [] : [[mu, nu]])));
  const spins = planes.map(([mu, nu]) => mul(GAMMA[d][mu], GAMMA[d][nu]));
  const atSite = (x) => {
    const strengths = planes.map(([mu, nu]) => cloverLeaves(u, x, mu, nu)).map((q) => sub(q, dagger(q)));
    const colourBlock = (s, t) => add(...strengths.map((strength, k) => scale(spins[k][s][t], strength)));
    return joinBlocks(matrix(d, d, colourBlock));
  };
  if (!cloverSums.has(u)) cloverSums.set(u, sitesOf(u.extents).map(atSite));
  return cloverSums.get(u);
}

const joinBlocks = (blocks) => blocks.flatMap((row) => row[0].map((_, k) => row.flatMap((block) => block[k])));

export class PlainDirac {
  constructor(u, { mass, csw, mu, boundary }) {
    const [d, colours] = [u.extents.length, coloursIn(u.extents)];
    const diagonal = kronecker(add(scale(d + mass, identity(d)), scale(c(0, mu), GAMMA5[d])), identity(colours));
    this.extents = u.extents;
    this.colours = colours;
    this.hops = hopsOf(u, boundary);
    this.siteMatrices = u.links.map((_, x) => (csw ? add(diagonal, scale(-csw / 32, cloverSum(u)[x])) : diagonal));
  }

  /** (Hψ)(x), from those neighbours for which `psi` returns a value. */
  hoppingAt(x, psi) {
    const terms = this.hops[x].flatMap(({ from, spin, colour }) => {
      const value = psi(from);
      return value ? [mul(spin, value, transpose(colour))] : [];
    });
    return add(
      matrix(this.extents.length, this.colours, () => c(0)),
      ...terms,
    );
  }

  hopping(psi) {
    return psi.map((_, x) => this.hoppingAt(x, (y) => psi[y]));
  }

  /** Sends each term back the way it came, so as not to assume γ₅-Hermiticity. */
  adjointHopping(psi) {
    const out = scale(0, psi);
    this.hops.forEach((hops, x) => {
      for (const { from, spin, colour } of hops) {
        out[from] = add(out[from], mul(dagger(spin), psi[x], transpose(dagger(colour))));
      }
    });
    return out;
  }

  siteTerm(psi, adjoint = false) {
    return this.siteMatrices.map((a, x) => inRows(matVec(adjoint ? dagger(a) : a, psi[x].flat()), this.colours));
  }

  factorsAt(x) {
    return ((this.factors ??= [])[x] ??= lu(this.siteMatrices[x]));
  }

  inverseSiteTermAt(x, value) {
    return inRows(this.factorsAt(x).solve(value.flat()), this.colours);
  }

  inverseSiteTerm(psi) {
    return psi.map((value, x) => this.inverseSiteTermAt(x, value));
  }

  siteLogDeterminant(parity) {
    const sites = sitesOf(this.extents).filter((x) => parityOf(this.extents, x) === parity);
    return total(sites.map((x) => this.factorsAt(x).logAbsDeterminant));
  }

  apply(psi) {
    return add(this.siteTerm(psi), this.hopping(psi));
  }

  residual(solution, source) {
    return norm(sub(source, this.apply(solution))) / norm(source);
  }

  /** The rows and columns of these sites, as one dense matrix. */
  dense(sites = sitesOf(this.extents)) {
    const zero = scale(0, this.siteMatrices[0]);
    const coupling = (x, y) =>
      add(
        x === y ? this.siteMatrices[x] : zero,
        ...this.hops[x].filter(({ from }) => from === y).map(({ spin, colour }) => kronecker(spin, colour)),
      );
    return joinBlocks(sites.map((x) => sites.map((y) => coupling(x, y))));
  }
}
