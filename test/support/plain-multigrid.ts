/** Aggregation and Schwarz smoothing on plain spinor fields. `blocks` lists the sites of each block. */
import { add, dot, gramSchmidt, lu, mul, identity, norm, scale, sub } from './plain-algebra.js';
import { GAMMA5, inRows } from './plain-dirac.js';
import { parityOf } from './plain-lattice.js';

/** A coarse field is phi[block][k], with the columns of positive chirality first. */
export function plainProlongator(blocks, testVectors) {
  const spins = testVectors[0][0].length;
  const projectors = [1, -1].map((sign) => scale(0.5, add(identity(spins), scale(sign, GAMMA5[spins]))));
  const columns = blocks.map((sites) =>
    projectors.flatMap((projector) => gramSchmidt(testVectors.map((v) => sites.map((x) => mul(projector, v[x]))))),
  );
  return {
    restrict(psi) {
      const parts = blocks.map((sites) => sites.map((x) => psi[x]));
      return parts.map((part, b) => columns[b].map((column) => dot(column, part)));
    },
    prolong(phi) {
      const psi = [];
      blocks.forEach((sites, b) => {
        const part = add(...columns[b].map((column, k) => scale(phi[b][k], column)));
        sites.forEach((x, n) => (psi[x] = part[n]));
      });
      return psi;
    },
  };
}

/** Dψ without the hops from one block to another. */
export function withinBlocks(dirac, blocks, psi) {
  const out = dirac.siteTerm(psi);
  for (const sites of blocks) {
    const inside = (y) => sites.includes(y) && psi[y];
    for (const x of sites) out[x] = add(out[x], dirac.hoppingAt(x, inside));
  }
  return out;
}

/** Solves a block's equation by LU. */
export function exactBlockSolve(dirac, sites, source) {
  const solution = lu(dirac.dense(sites)).solve(source.flat(2));
  return inRows(inRows(solution, dirac.colours), dirac.extents.length);
}

/**
 * Minimal-residual steps on (1 − K²) x_e = g_e + K g_o, with K = −A⁻¹H and g = A⁻¹f; then x_o = g_o + K x_e.
 * The last step repeats the factor of the one before.
 */
export const minimalResidual = (steps) => (dirac, sites, source, guess) => {
  const part = (parity, v) => v.map((value, n) => scale(Number(parityOf(dirac.extents, sites[n]) === parity), value));
  const inverse = (v) => sites.map((x, n) => dirac.inverseSiteTermAt(x, v[n]));
  const k = (v) => scale(-1, inverse(sites.map((x) => dirac.hoppingAt(x, (y) => v[sites.indexOf(y)]))));
  const reduced = (v) => sub(v, k(k(v)));

  const g = inverse(source);
  let even = part('even', guess);
  let residual = sub(part('even', add(g, k(g))), reduced(even));
  for (let [step, alpha] = [1, 1]; step <= steps && norm(residual) > 0; step++) {
    const image = reduced(residual);
    if (step < steps) alpha = scale(norm(image) ** -2, dot(image, residual));
    even = add(even, scale(alpha, residual));
    residual = sub(residual, scale(alpha, image));
  }
  return add(even, part('odd', g), k(even));
};

/** Visits the blocks in the order given, each with the rest of the solution held fixed. */
export function plainSchwarz(dirac, blocks, guess, source, solveBlock) {
  const solution = [...guess];
  for (const sites of blocks) {
    const outside = (y) => !sites.includes(y) && solution[y];
    const local = sites.map((x) => sub(source[x], dirac.hoppingAt(x, outside)));
    const current = sites.map((x) => solution[x]);
    solveBlock(dirac, sites, local, current).forEach((value, n) => (solution[sites[n]] = value));
  }
  return solution;
}
