/**
 * −∇·(a K ∇u) + d u = f on the unit square, cut into N × N cells, with x the fastest index and Dirichlet nodes left out.
 * K has the eigenvalue 1 along the direction at `angle` to the x axis, and ε across it. Each equation is multiplied by h².
 */
import { sum } from '../../collections.js';
import type { Problem } from './assembly.js';
import { assemble } from './assembly.js';

/** A function of the position. */
export type Profile = (x: number, y: number) => number;

export interface DiffusionOptions {
  readonly size: number;
  readonly epsilon?: number | undefined;
  readonly angle?: number | undefined;
  /** d. A Helmholtz problem has −k². */
  readonly reaction?: number | undefined;
  /** `mixed` is Dirichlet in x and Neumann in y. */
  readonly sides?: 'dirichlet' | 'mixed' | 'neumann' | undefined;
  /** a, taken at the middle of each cell. */
  readonly coefficient?: Profile | undefined;
  /** f. */
  readonly source?: Profile | undefined;
}

const one: Profile = () => 1;

/** With Neumann sides all round, the default source has no mean, and the mean of any other is taken out. */
function withSource(
  matrix: Problem['matrix'],
  options: DiffusionOptions,
  position: (i: number) => [number, number],
): Problem {
  const isSingular = options.sides === 'neumann' && !options.reaction;
  const { size, source = isSingular ? (x) => Math.cos(Math.PI * x) : one } = options;
  const re = new Float64Array(matrix.rows).map((_, i) => source(...position(i)) / size ** 2);
  const mean = isSingular ? re.reduce((total, value) => total + value) / re.length : 0;
  return { matrix, rhs: { re: isSingular ? re.map((value) => value - mean) : re } };
}

/** Three, five or seven points, with Dirichlet sides. ε acts along y. The coefficient is taken at the middle of each edge. */
export function finiteDifferences(options: DiffusionOptions, dimensions = 2): Problem {
  const { size, epsilon = 1, reaction = 0, coefficient = one } = options;
  const [side, n] = [size - 1, (size - 1) ** dimensions];
  const strides = [1, side, side * side].slice(0, dimensions);
  const node = (i: number, axis: number): number =>
    axis < dimensions ? (Math.floor(i / strides[axis]) % side) + 1 : 0;
  const matrix = assemble(n, (2 * dimensions + 1) * n, false, (add) => {
    for (let i = 0; i < n; i++) {
      const [x, y] = [node(i, 0), node(i, 1)];
      const edge = (axis: number, step: number): number =>
        (axis === 1 ? epsilon : 1) *
        coefficient((x + (axis === 0 ? step : 0)) / size, (y + (axis === 1 ? step : 0)) / size);
      let diagonal = reaction / size ** 2;
      for (let axis = dimensions - 1; axis >= 0; axis--) {
        diagonal += edge(axis, -0.5) + edge(axis, 0.5);
        if (node(i, axis) > 1) add(i, i - strides[axis], -edge(axis, -0.5));
      }
      add(i, i, diagonal);
      for (let axis = 0; axis < dimensions; axis++)
        if (node(i, axis) < side) add(i, i + strides[axis], -edge(axis, 0.5));
    }
  });
  return withSource(matrix, options, (i) => [node(i, 0) / size, node(i, 1) / size]);
}

/** A square's matrices for ∂x∂x, ∂y∂y, ∂x∂y + ∂y∂x and 1, between its corners p and q: bit 0 is east, and bit 1 north. */
type Element = (p: number, q: number) => [xx: number, yy: number, xy: number, mass: number];

const slope = (bit: number): number => (bit ? 1 : -1);

const bilinear: Element = (p, q) => {
  const [px, py, qx, qy] = [p & 1, p & 2, q & 1, q & 2];
  const [massX, massY] = [px === qx ? 1 / 3 : 1 / 6, py === qy ? 1 / 3 : 1 / 6];
  const cross = (slope(px) * slope(qy) + slope(py) * slope(qx)) / 4;
  return [slope(px) * slope(qx) * massY, slope(py) * slope(qy) * massX, cross, massX * massY];
};

/** The gradients of the corners' hat functions on the two triangles that share the south-west to north-east diagonal. */
const TRIANGLES: Partial<Record<number, [number, number]>>[] = [
  { 0: [-1, 0], 1: [1, -1], 3: [0, 1] },
  { 0: [0, -1], 2: [-1, 1], 3: [1, 0] },
];

const linear: Element = (p, q) => {
  const pairs = TRIANGLES.flatMap(({ [p]: u, [q]: v }) => (u && v ? [[...u, ...v]] : []));
  const total = (term: (gradients: number[]) => number): number => sum(pairs.map(term)) / 2;
  return [
    total(([ux, , vx]) => ux * vx),
    total(([, uy, , vy]) => uy * vy),
    total(([ux, uy, vx, vy]) => ux * vy + uy * vx),
    total(() => (p === q ? 1 / 6 : 1 / 12)),
  ];
};

export function finiteElements(kind: 'q1' | 'p1', options: DiffusionOptions): Problem {
  const { size, epsilon = 1, angle = 0, reaction = 0, sides = 'dirichlet', coefficient = one } = options;
  const [c, s] = [Math.cos(angle), Math.sin(angle)];
  const local = Array.from({ length: 16 }, (_, k) => (kind === 'q1' ? bilinear : linear)(k >> 2, k & 3));
  const stiffness = local.map(
    ([xx, yy, xy]) => (c * c + epsilon * s * s) * xx + (epsilon * c * c + s * s) * yy + (1 - epsilon) * c * s * xy,
  );
  const [firstX, firstY] = [sides === 'neumann' ? 0 : 1, sides === 'dirichlet' ? 1 : 0];
  const [width, height] = [size + 1 - 2 * firstX, size + 1 - 2 * firstY];
  const unknown = (x: number, y: number): number =>
    x < firstX || y < firstY || x > size - firstX || y > size - firstY ? -1 : x - firstX + width * (y - firstY);
  const matrix = assemble(width * height, 16 * size * size, false, (add) => {
    for (let cell = 0; cell < size * size; cell++) {
      const [x, y] = [cell % size, Math.floor(cell / size)];
      const a = coefficient((x + 0.5) / size, (y + 0.5) / size);
      const corners = [unknown(x, y), unknown(x + 1, y), unknown(x, y + 1), unknown(x + 1, y + 1)];
      for (let k = 0; k < 16; k++) {
        const [i, j] = [corners[k >> 2], corners[k & 3]];
        if (i >= 0 && j >= 0) add(i, j, a * stiffness[k] + (reaction * local[k][3]) / size ** 2);
      }
    }
  });
  return withSource(matrix, options, (i) => [((i % width) + firstX) / size, (Math.floor(i / width) + firstY) / size]);
}

/** One unknown for each cell. An inner face carries the harmonic mean of its cells' a, and a Dirichlet face 2a. */
export function finiteVolumes(options: DiffusionOptions): Problem {
  const { size, epsilon = 1, reaction = 0, sides = 'dirichlet', coefficient = one } = options;
  const middle = (i: number): [number, number] => [((i % size) + 0.5) / size, (Math.floor(i / size) + 0.5) / size];
  const matrix = assemble(size * size, 5 * size * size, false, (add) => {
    const a = new Float64Array(size * size).map((_, i) => coefficient(...middle(i)));
    a.forEach((own, i) => {
      let diagonal = reaction / size ** 2;
      const face = (isInner: boolean, j: number, weight: number, isDirichlet: boolean): void => {
        const flux = isInner ? (weight * 2 * own * a[j]) / (own + a[j]) : isDirichlet ? weight * 2 * own : 0;
        diagonal += flux;
        if (isInner) add(i, j, -flux);
      };
      face(i >= size, i - size, epsilon, sides === 'dirichlet');
      face(i % size > 0, i - 1, 1, sides !== 'neumann');
      face(i % size < size - 1, i + 1, 1, sides !== 'neumann');
      face(i + size < a.length, i + size, epsilon, sides === 'dirichlet');
      add(i, i, diagonal);
    });
  });
  return withSource(matrix, options, middle);
}
