/** A periodic lattice, and its sites in the natural order: x runs fastest and time, which comes last, slowest. */
import { product } from '../collections.js';

export class Geometry {
  readonly dimension: number;
  readonly volume: number;
  readonly strides: number[];

  constructor(readonly extents: readonly number[]) {
    this.dimension = extents.length;
    this.volume = product(extents);
    this.strides = extents.map((_, mu) => product(extents.slice(0, mu)));
  }

  get timeExtent(): number {
    return this.extents[this.dimension - 1];
  }

  /** Whether every step changes the parity. */
  get isBipartite(): boolean {
    return this.extents.every((extent) => extent % 2 === 0);
  }

  coordinate(site: number, mu: number): number {
    return Math.floor(site / this.strides[mu]) % this.extents[mu];
  }

  coordinates(site: number): number[] {
    return this.extents.map((_, mu) => this.coordinate(site, mu));
  }

  /** The site at these non-negative coordinates, wrapped around. */
  site(coordinates: readonly number[]): number {
    return coordinates.reduce((site, x, mu) => site + (x % this.extents[mu]) * this.strides[mu], 0);
  }

  /** The site `distance` ≥ −1 steps along μ. */
  step(site: number, mu: number, distance: number): number {
    const x = this.coordinate(site, mu);
    return site + (((x + distance + this.extents[mu]) % this.extents[mu]) - x) * this.strides[mu];
  }

  translate(site: number, by: readonly number[]): number {
    return by.reduce((moved, distance, mu) => (distance === 0 ? moved : this.step(moved, mu, distance)), site);
  }

  parity(site: number): number {
    let total = 0;
    for (let mu = 0; mu < this.dimension; mu++) total += this.coordinate(site, mu);
    return total % 2;
  }
}

export function formatExtents(extents: readonly number[]): string {
  return extents.join('x');
}
