/**
 * A rank's box of a periodic grid in two dimensions, for real values in plain arrays. An array has a rim of one point
 * around the box, so that the neighbours of entry i are i ± 1 and i ± `stride`.
 */
import type { Partition } from '../lattice/partition.js';

export class BoxGrid {
  readonly width: number;
  readonly height: number;
  readonly stride: number;
  /** Those of the whole grid. */
  readonly extents: readonly number[];
  private readonly origin: readonly number[];

  constructor(
    readonly partition: Partition,
    box = partition.box.extents,
  ) {
    [this.width, this.height] = box;
    this.stride = this.width + 2;
    this.extents = box.map((extent, mu) => extent * partition.grid[mu]);
    this.origin = box.map((extent, mu) => extent * partition.place[mu]);
  }

  zeros(): Float64Array {
    return new Float64Array(this.stride * (this.height + 2));
  }

  /** The entry at these coordinates within the box. */
  entry(x: number, t: number): number {
    return (t + 1) * this.stride + x + 1;
  }

  /** Visits the box in its natural order, with each point's entry and its coordinates on the whole grid. */
  forEach(visit: (i: number, x: number, t: number) => void): void {
    const [left, bottom] = this.origin;
    for (let t = 0; t < this.height; t++)
      for (let x = 0, i = this.entry(0, t); x < this.width; x++, i++) visit(i, left + x, bottom + t);
  }

  /** Over the whole grid. */
  sum(term: (i: number) => number): number {
    let total = 0;
    this.forEach((i) => (total += term(i)));
    return this.partition.sum(Float64Array.of(total))[0];
  }

  /** Σ_t' term(x, t'): over the t' < t of each point of the box, and over all t' for each x of the whole grid. */
  columnSums(term: (i: number, t: number) => number): { below: Float64Array; totals: Float64Array } {
    const [{ grid, place }, [width]] = [this.partition, this.extents];
    const [below, byBox] = [this.zeros(), new Float64Array(grid[1] * width)];
    this.forEach((i, x, t) => {
      below[i] = byBox[place[1] * width + x];
      byBox[place[1] * width + x] += term(i, t);
    });
    this.partition.sum(byBox);
    for (let k = width; k < byBox.length; k++) byBox[k] += byBox[k - width];
    if (place[1] > 0) this.forEach((i, x) => (below[i] += byBox[(place[1] - 1) * width + x]));
    return { below, totals: byBox.subarray(-width) };
  }

  /** Copies the neighbours' values to the rim. The corners come with the second axis. */
  fillRim(values: Float64Array): Float64Array {
    const { width, height, stride, partition } = this;
    for (const mu of [0, 1]) {
      const [across, along, extent, length] = mu === 0 ? [1, stride, width, height + 2] : [stride, 1, height, stride];
      const line = (at: number): Float64Array =>
        new Float64Array(length).map((_, k) => values[at * across + k * along]);
      const lines = partition.fromNeighbours(mu, [line(1), line(extent)]);
      [extent + 1, 0].forEach((at, side) =>
        lines[side].forEach((value, k) => (values[at * across + k * along] = value)),
      );
    }
    return values;
  }
}
