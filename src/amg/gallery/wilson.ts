/**
 * The Wilson operator in two dimensions as a sparse matrix, with γ_x = σ₁, γ_t = σ₂ and γ₅ = σ₃:
 *   (Dψ)(x) = a(x) ψ(x) − ½ Σ_μ [(1 − γ_μ) U_μ(x) ψ(x + μ) + (1 + γ_μ) conj U_μ(x − μ) ψ(x − μ)],   a = 2 + m₀ or any diagonal.
 * Spin runs fastest, then x, then t.
 */
import type { Vector } from '../../dense/arrays.js';
import type { SparseMatrix } from '../../sparse/matrix.js';
import { assemble } from './assembly.js';

/** `links` is in the order [site][μ][re, im]. The hops across the end of time are multiplied by `timeSign`. */
export function wilsonMatrix(
  [width, length]: readonly number[],
  links: Float64Array,
  diagonal: Vector,
  timeSign = 1,
): SparseMatrix {
  const sites = width * length;
  return assemble(2 * sites, 18 * sites, true, (add) => {
    /** (1 − s γ_μ) (re + i im), from one site to another. */
    const hop = (to: number, from: number, mu: number, s: number, re: number, im: number): void => {
      for (let spin = 0; spin < 2; spin++) {
        const turn = spin === 0 ? s : -s;
        add(2 * to + spin, 2 * from + spin, re, im);
        add(2 * to + spin, 2 * from + 1 - spin, mu === 0 ? -s * re : -turn * im, mu === 0 ? -s * im : turn * re);
      }
    };
    for (let i = 0; i < 2 * sites; i++) add(i, i, diagonal.re[i], diagonal.im?.[i]);
    for (let x = 0; x < sites; x++) {
      for (let mu = 0; mu < 2; mu++) {
        const next = mu === 0 ? x - (x % width) + ((x + 1) % width) : (x + width) % sites;
        const factor = mu === 1 && next < width ? -0.5 * timeSign : -0.5;
        const re = factor * links[4 * x + 2 * mu];
        const im = factor * links[4 * x + 2 * mu + 1];
        hop(x, next, mu, 1, re, im);
        hop(next, x, mu, -1, re, -im);
      }
    }
  });
}
