/** A rank's box cut into equal blocks, coloured so that no two blocks of one colour touch, in it or across its faces. */
import { sum, tabulate } from '../collections.js';
import { Geometry } from './geometry.js';

/** A ring is coloured 0, 1, 0, 1, …, with a 2 to close an odd one. */
function ringColour(x: number, length: number): number {
  return x > 0 && x % 2 === 0 && x === length - 1 ? 2 : x % 2;
}

export class Tiling {
  /** The lattice whose sites are the blocks. */
  readonly coarse: Geometry;
  readonly block: Geometry;
  /** Red and black do, unless an odd number of blocks closes a ring. */
  readonly colours: number;
  /** What this rank adds to every colour, so that all ranks store their blocks alike. */
  readonly colourShift: number;
  private readonly grid: readonly number[];

  constructor(
    private readonly fine: Geometry,
    blockExtents: readonly number[],
    { grid, place }: Record<'grid' | 'place', readonly number[]> = { grid: fine.extents.map(() => 1), place: [] },
  ) {
    this.block = new Geometry(blockExtents);
    this.coarse = new Geometry(fine.extents.map((extent, mu) => extent / blockExtents[mu]));
    const rings = this.coarse.extents.map((count, mu) => count * grid[mu]);
    this.colours = rings.some((count) => count > 1 && count % 2 === 1) ? 3 : 2;
    this.colourShift = sum(place.map((x, mu) => (this.coarse.extents[mu] % 2) * ringColour(x, grid[mu])));
    this.grid = grid;
  }

  /** The colours along the axes add. */
  colour(block: number): number {
    const ringColours = this.coarse
      .coordinates(block)
      .map((x, mu) => (this.grid[mu] > 1 ? x % 2 : ringColour(x, this.coarse.extents[mu])));
    return sum(ringColours) % this.colours;
  }

  blockOf(site: number): number {
    return this.coarse.site(this.block.extents.map((size, mu) => Math.floor(this.fine.coordinate(site, mu) / size)));
  }

  *sitesOf(block: number): Generator<number, void> {
    const corner = this.fine.site(this.coarse.coordinates(block).map((x, mu) => x * this.block.extents[mu]));
    for (let k = 0; k < this.block.volume; k++) {
      let site = corner;
      for (let mu = 0; mu < this.fine.dimension; mu++) site += this.block.coordinate(k, mu) * this.fine.strides[mu];
      yield site;
    }
  }

  /** The first of each set of blocks that these translations take into one another, colour by colour. */
  firstOfEachOrbit(translations: readonly (readonly number[])[]): number[] {
    const blocks = tabulate(this.coarse.volume, (block) => block).filter((block) => {
      const [corner] = this.sitesOf(block);
      return translations.every((t) => this.blockOf(this.fine.translate(corner, t)) >= block);
    });
    return blocks.sort((a, b) => this.colour(a) - this.colour(b));
  }

  /** Whether a translation takes every block to a block of the same colour. */
  isSymmetry(translation: readonly number[]): boolean {
    const inBlocks = translation.map((distance, mu) => distance / this.block.extents[mu]);
    if (!inBlocks.every(Number.isInteger)) return false;
    for (let block = 0; block < this.coarse.volume; block++) {
      if (this.colour(this.coarse.translate(block, inBlocks)) !== this.colour(block)) return false;
    }
    return true;
  }
}
