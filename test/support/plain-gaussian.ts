/** The free field on a square with zeros outside, and its exact susceptibility. Shares no code with src/. */
import { range, total } from './plain-algebra.js';

/** The five-point matrix on side² sites, as triplets. */
export function fivePoints(side) {
  const entries = range(side * side).flatMap((i) => {
    const [x, y] = [i % side, Math.floor(i / side)];
    const neighbours = [x > 0 && i - 1, x < side - 1 && i + 1, y > 0 && i - side, y < side - 1 && i + side];
    return [[i, i, 4], ...neighbours.filter((j) => j !== false).map((j) => [i, j, -1])];
  });
  const [row, column, re] = range(3).map((k) => entries.map((entry) => entry[k]));
  return { row, column, re };
}

/** 1ᵀA⁻¹1 / L⁴ on (L − 1)² sites, from the sine modes. */
export function exactSusceptibility(size) {
  const angles = range(size / 2).map((k) => ((2 * k + 1) * Math.PI) / (2 * size));
  const term = (p, q) => 1 / (Math.tan(p) * Math.tan(q)) ** 2 / (Math.sin(p) ** 2 + Math.sin(q) ** 2);
  return total(angles.flatMap((p) => angles.map((q) => term(p, q)))) / size ** 6;
}
