/**
 * b·∇u + c u = 1 on the unit square with no inflow, by upwind discontinuous Galerkin on N × N squares. c is 10⁴ in the
 * centred square of side ½, and 10⁻⁴ outside. Degree 0 is the plain upwind scheme. Degree 1 has each square's four corner
 * values as consecutive unknowns, and its matrices are tensor products of those on a line.
 */
import type { Problem } from './assembly.js';
import { assemble } from './assembly.js';

/** On a cell of width 1, for flow to the right: the mass, the derivative with the inflow jump, and the upwind cell's part. */
const LINE = [
  { mass: [1], own: [1], upwind: [-1] },
  { mass: [1 / 3, 1 / 6, 1 / 6, 1 / 3], own: [0.5, 0.5, -0.5, 0.5], upwind: [0, -1, 0, 0] },
];

export interface TransportOptions {
  readonly size: number;
  readonly degree?: number | undefined;
  /** Of b to the x axis. */
  readonly angle?: number | undefined;
}

export function upwindTransport({ size, degree = 0, angle = (3 * Math.PI) / 16 }: TransportOptions): Problem {
  const [order, { mass, own, upwind }] = [degree + 1, LINE[degree]];
  const [block, h] = [order * order, 1 / size];
  const [alongX, alongY] = [Math.cos(angle), Math.sin(angle)].map((speed) => {
    const oriented = (entries: number[]): number[] =>
      (speed < 0 ? entries.toReversed() : entries).map((entry) => entry * Math.abs(speed) * h);
    return { own: oriented(own), upwind: oriented(upwind), step: speed < 0 ? 1 : -1 };
  });
  const n = block * size * size;
  const matrix = assemble(n, 3 * block * n, false, (add) => {
    for (let i = 0; i < n; i++) {
      const [cell, p] = [Math.floor(i / block), i % block];
      const [x, y] = [cell % size, Math.floor(cell / size)];
      const isInside = [x, y].every((index) => Math.abs((index + 0.5) * h - 0.5) < 0.25);
      const exists = (index: number): boolean => index >= 0 && index < size;
      for (let q = 0; q < block; q++) {
        const [kx, ky] = [(p % order) * order + (q % order), Math.floor(p / order) * order + Math.floor(q / order)];
        const absorption = (isInside ? 1e4 : 1e-4) * h * h * mass[kx] * mass[ky];
        if (exists(y + alongY.step)) add(i, (cell + size * alongY.step) * block + q, mass[kx] * alongY.upwind[ky]);
        if (exists(x + alongX.step)) add(i, (cell + alongX.step) * block + q, alongX.upwind[kx] * mass[ky]);
        add(i, cell * block + q, alongX.own[kx] * mass[ky] + mass[kx] * alongY.own[ky] + absorption);
      }
    }
  });
  return { matrix, rhs: { re: new Float64Array(n).fill((h * h) / block) } };
}
