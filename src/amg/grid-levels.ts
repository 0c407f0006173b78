/**
 * The levels of a matrix on a rectangular grid, numbered with the first axis fastest: every axis is halved until one point
 * is left, and the interpolation is a product of one for each axis. Any extents will do.
 */
import { product, tabulate } from '../collections.js';
import type { SparseMatrix } from '../sparse/matrix.js';
import { assemble } from './gallery/assembly.js';
import type { Level, Parts } from './parts.js';
import { partsFor } from './presets.js';

export interface Grid {
  readonly extents: readonly number[];
  /** Otherwise the values just outside are zero. */
  readonly periodic: boolean;
  /** `constant` joins pairs of points along each axis. */
  readonly interpolation: 'linear' | 'constant';
}

/** For each point, the coarse points that it takes its value from. */
type Weights = (readonly [coarse: number, weight: number])[][];

interface Halving {
  /** Which points stay. */
  readonly kept: readonly number[];
  readonly weights: Weights;
}

/** Joins intervals in pairs. An odd number leaves the longest possible one alone, which keeps them all alike. */
function keptNodes(nodes: readonly number[]): number[] {
  const length = (k: number): number => nodes[k + 1] - nodes[k];
  const evens = tabulate(Math.ceil(nodes.length / 2), (k) => 2 * k);
  if (nodes.length % 2 === 1) return evens;
  const alone = evens.reduce((best, k) => (length(k) > length(best) ? k : best));
  return [...evens.filter((k) => k <= alone), ...evens.filter((k) => k >= alone).map((k) => k + 1)];
}

/** `places` are where the points of this level lie on the finest. */
function halving(places: readonly number[], extent: number, { periodic, interpolation }: Grid): Halving {
  const count = places.length;
  if (interpolation === 'constant' || count === 1)
    return { kept: tabulate(Math.ceil(count / 2), (k) => 2 * k), weights: places.map((_, k) => [[k >> 1, 1]]) };
  // The last node is the first one again, or else both lie outside.
  const [nodes, outside] = periodic ? [[...places, extent], 0] : [[-1, ...places, extent], 1];
  const kept = keptNodes(nodes);
  const [numbers, coarse] = [new Map(kept.map((node, k) => [node, k - outside])), kept.length - 1 - outside];
  const from = (node: number, weight: number): Weights[0] => {
    const number = numbers.get(node) ?? -1;
    return periodic ? [[number % coarse, weight]] : number >= 0 && number < coarse ? [[number, weight]] : [];
  };
  const weights = places.map((place, point) => {
    const k = point + outside;
    if (numbers.has(k)) return from(k, 1);
    const share = (place - nodes[k - 1]) / (nodes[k + 1] - nodes[k - 1]);
    return [...from(k - 1, 1 - share), ...from(k + 1, share)];
  });
  return { kept: kept.slice(outside, -1).map((node) => node - outside), weights };
}

function tensorProduct(axes: readonly Halving[]): SparseMatrix {
  const [rows, columns] = (['weights', 'kept'] as const).map((key) => product(axes.map((axis) => axis[key].length)));
  const matrix = assemble(rows, product(axes.map(({ weights }) => weights.flat().length)), false, (add) => {
    const fill = (axis: number, row: number, column: number, factor: number): void => {
      if (axis < 0) return add(row, column, factor);
      const { weights, kept } = axes[axis];
      weights.forEach((sources, point) => {
        for (const [coarse, weight] of sources)
          fill(axis - 1, row * weights.length + point, column * kept.length + coarse, factor * weight);
      });
    };
    fill(axes.length - 1, 0, 0, 1);
  });
  return { ...matrix, columns };
}

export class GridLevels {
  /** By level, then by axis. */
  private readonly halvings: Halving[][] = [];
  /** The extents of each level. */
  private readonly shapes: (readonly number[])[];

  constructor(grid: Grid) {
    this.shapes = [grid.extents];
    for (let places = grid.extents.map((n) => tabulate(n, (x) => x)); places.some(({ length }) => length > 1);) {
      const axes = places.map((own, axis) => halving(own, grid.extents[axis], grid));
      places = places.map((own, axis) => axes[axis].kept.map((point) => own[point]));
      this.halvings.push(axes);
      this.shapes.push(places.map(({ length }) => length));
    }
  }

  /** For each point of a level, the sum over the axes of a function of its coordinate. */
  private summed({ depth }: Level, term: (x: number, axis: number) => number): Int32Array {
    return this.shapes[depth].reduce((inner: Int32Array, extent, axis) => {
      const terms = tabulate(extent, (x) => term(x, axis));
      const { length } = inner;
      return new Int32Array(length * extent).map((_, i) => inner[i % length] + terms[Math.floor(i / length)]);
    }, new Int32Array(1));
  }

  /** A level's points, by their corner in the cells of two points a side. Bit μ of a corner is coordinate μ mod 2. */
  byCorners(level: Level, corners: readonly number[]): Int32Array {
    const cornerOf = this.summed(level, (x, axis) => (x % 2) << axis);
    const order = new Int32Array(cornerOf.length);
    let count = 0;
    for (const corner of corners) cornerOf.forEach((own, point) => own === corner && (order[count++] = point));
    return order;
  }

  parts(): Parts {
    const parts = partsFor('ruge-stueben', { strength: 'none', coarsestSize: 1 });
    return {
      ...parts,
      coarsening: (level) => {
        const kept = this.halvings[level.depth].map((axis) => new Set(axis.kept));
        const missing = this.summed(level, (x, axis) => Number(!kept[axis].has(x)));
        return { coarse: missing.map((count) => Number(count === 0)) };
      },
      interpolation: ({ depth }) => tensorProduct(this.halvings[depth]),
    };
  }
}
