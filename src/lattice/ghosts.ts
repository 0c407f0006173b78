/**
 * The cells beyond a rank's box. A step out of the box comes back in on the other side, and has passed into the next
 * rank on the way, in some lanes or all. So a *ghost* is a cell of the box, with a rank for each lane to take it from.
 * Ghosts are numbered on from the box's cells. All ranks have the same layout, and so the same ghosts.
 */
import { memoize, tabulate } from '../collections.js';
import type { Layout, Region } from './layout.js';
import { neighbourOf } from './layout.js';

/** How far a formula reads: one step; one along each of two axes; or two along one of them. */
export const REACHES = ['faces', 'edges', 'wide'] as const;
export type Reach = (typeof REACHES)[number];

/** Ghosts whose lanes come from the same ranks. Those of even cells are first. */
export interface Segment {
  readonly ranges: Record<Region, readonly [number, number]>;
  /** Each other rank that has some of the lanes, by its distance in boxes. */
  readonly sources: readonly { readonly offset: readonly number[]; readonly lanes: Int32Array }[];
}

export interface Ghosts {
  /** For each, the cell that it is a copy of and, on a face, the direction of the step that leads to it. */
  readonly cells: Int32Array;
  readonly directions: Int32Array;
  readonly segments: readonly Segment[];
  /** Whether each comes from a single rank in all its lanes. */
  readonly areWhole: boolean;
  /** As the layout's, for cells and ghosts. */
  readonly neighbours: Int32Array;
}

/** `offsets` has a number for each lane, whose digits are the distance along each axis plus `MIDDLE`. */
interface Place {
  readonly cell: number;
  readonly offsets: readonly number[];
}

interface Ghost extends Place {
  readonly pattern: string;
  readonly direction: number;
}

const [BASE, MIDDLE] = [7, 3];

const offsetOf = (code: number, dimension: number): number[] =>
  tabulate(dimension, (mu) => (Math.floor(code / BASE ** mu) % BASE) - MIDDLE);

function step(layout: Layout, { cell, offsets }: Place, direction: number): Place {
  const [{ box, grid }, { lanes, siteInSlot, slotOfSite }, mu] = [layout.lattice.partition, layout, direction >> 1];
  const [sign, edge] = direction % 2 === 0 ? [1, box.extents[mu] - 1] : [-1, 0];
  const moved = offsets.slice();
  let slot = 0;
  for (let lane = 0; lane < lanes; lane++) {
    const site = siteInSlot[cell * lanes + lane];
    slot = slotOfSite[neighbourOf(box, site, direction)];
    moved[slot % lanes] = offsets[lane] + (grid[mu] > 1 && box.coordinate(site, mu) === edge ? sign * BASE ** mu : 0);
  }
  return { cell: Math.floor(slot / lanes), offsets: moved };
}

function segmentsOf(layout: Layout, ghosts: readonly Ghost[], here: number): Segment[] {
  const starts = [...ghosts.keys()].filter((g) => g === 0 || ghosts[g].pattern !== ghosts[g - 1].pattern);
  return starts.map((from, k) => {
    const [to, { offsets }] = [starts.at(k + 1) ?? ghosts.length, ghosts[from]];
    const middle = from + ghosts.slice(from, to).filter(({ cell }) => cell < layout.evenCells).length;
    const sources = [...new Set(offsets)]
      .filter((code) => code !== here)
      .map((code) => ({
        offset: offsetOf(code, layout.lattice.dimension),
        lanes: Int32Array.from([...offsets.keys()].filter((lane) => offsets[lane] === code)),
      }));
    return { ranges: { all: [from, to], even: [from, middle], odd: [middle, to] }, sources };
  });
}

export const ghostsOf = memoize((layout: Layout, reach: Reach): Ghosts => {
  const { lattice, lanes, cells } = layout;
  const directions = tabulate(2 * lattice.dimension, (direction) => direction);
  const here = tabulate(lattice.dimension, (mu) => MIDDLE * BASE ** mu).reduce((a, b) => a + b);
  const [unmoved, found] = [tabulate(lanes, () => here), new Map<string, Ghost>()];
  const isOwn = ({ offsets }: Place): boolean => offsets.every((code) => code === here);
  const keyOf = ({ cell, offsets }: Place): string => `${cell} ${offsets.join()}`;
  const visit = (from: Place, direction: number): void => {
    const place = step(layout, from, direction);
    if (!isOwn(place) && !found.has(keyOf(place)))
      found.set(keyOf(place), { ...place, direction, pattern: place.offsets.join() });
  };

  const cutDirections = directions.filter((direction) => lattice.partition.grid[direction >> 1] > 1);
  for (let cell = 0; cell < cells; cell++) for (const d of cutDirections) visit({ cell, offsets: unmoved }, d);
  if (reach === 'wide') for (const ghost of [...found.values()]) visit(ghost, ghost.direction);
  for (const ghost of reach === 'faces' ? [] : [...found.values()])
    for (const d of cutDirections) if (d >> 1 !== ghost.direction >> 1) visit(ghost, d);

  const ghosts = [...found.values()].sort((a, b) =>
    a.pattern === b.pattern ? a.cell - b.cell : a.pattern < b.pattern ? -1 : 1,
  );
  const numbers = new Map(ghosts.map((ghost, g) => [keyOf(ghost), cells + g]));
  const neighbours = new Int32Array((cells + ghosts.length + 1) * directions.length);
  neighbours.set(layout.neighbours);
  const link = (number: number, from: Place, direction: number): void => {
    const place = step(layout, from, direction);
    const cell = isOwn(place) ? place.cell : (numbers.get(keyOf(place)) ?? 0);
    const shift = layout.neighbours[from.cell * directions.length + direction] % lanes;
    neighbours[number * directions.length + direction] = cell * lanes + shift;
  };
  for (let cell = 0; cell < cells; cell++) for (const d of cutDirections) link(cell, { cell, offsets: unmoved }, d);
  if (reach !== 'faces') ghosts.forEach((ghost, g) => directions.forEach((d) => link(cells + g, ghost, d)));

  const segments = segmentsOf(layout, ghosts, here);
  return {
    cells: Int32Array.from(ghosts, ({ cell }) => cell),
    directions: Int32Array.from(ghosts, ({ direction }) => direction),
    segments,
    areWhole: segments.every(({ sources }) => sources[0].lanes.length === lanes),
    neighbours,
  };
});

/** The numbers of the ghosts that are copies of a region's cells. */
export const ghostsIn = memoize((layout: Layout, reach: Reach, region: Region): Int32Array =>
  Int32Array.from(
    ghostsOf(layout, reach).segments.flatMap(({ ranges: { [region]: range } }) =>
      tabulate(range[1] - range[0], (k) => range[0] + k),
    ),
  ),
);

/** The cells that have a ghost for a neighbour are the boundary. */
export type Zone = 'interior' | 'boundary';

export function perZone<T>(build: (zone: Zone) => T): Record<Zone, T> {
  return { interior: build('interior'), boundary: build('boundary') };
}

export const cellsOfZone = memoize((layout: Layout, region: Region, zone: Zone, backwards: boolean): Int32Array => {
  const [{ neighbours }, { lanes, cells, evenCells }] = [ghostsOf(layout, 'faces'), layout];
  const directions = 2 * layout.lattice.dimension;
  const inTurn = region === 'all' && cells === 2 * evenCells;
  const all = tabulate(layout.cellCount(region), (k) =>
    inTurn ? (k >> 1) + (k % 2) * evenCells : layout.firstCell(region) + k,
  );
  const isBoundary = (cell: number): boolean =>
    neighbours.subarray(cell * directions, (cell + 1) * directions).some((slot) => slot >= cells * lanes);
  const chosen = Int32Array.from(all.filter((cell) => isBoundary(cell) === (zone === 'boundary')));
  return backwards ? chosen.reverse() : chosen;
});
