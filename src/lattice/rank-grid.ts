/** How many ranks lie along each axis of a lattice. Each gets an equal box, whose cut extents are even. */
import { product, sum, tabulate } from '../collections.js';
import { InputError } from '../errors.js';
import { formatExtents } from './geometry.js';
import { ranks } from './ranks.js';

/** The numbers of parts that an extent can be cut into, where each must hold whole blocks. */
export function cutsOf(extent: number, block = 1): number[] {
  return tabulate(extent, (k) => k + 1).filter(
    (n) => n === 1 || (extent % (2 * n) === 0 && extent % (block * n) === 0),
  );
}

function gridsOf(extents: readonly number[], count: number): number[][] {
  if (extents.length === 0) return count === 1 ? [[]] : [];
  return cutsOf(extents[0])
    .filter((n) => count % n === 0)
    .flatMap((n) => gridsOf(extents.slice(1), count / n).map((rest) => [n, ...rest]));
}

/** The least surface wins, then the thickest box, then the later axes. */
function bestGrid(extents: readonly number[], count: number): number[] | undefined {
  const volume = product(extents) / count;
  const surface = (grid: number[]): number => sum(grid.map((n, mu) => (n > 1 ? (volume * n) / extents[mu] : 0)));
  const thickness = (grid: number[]): number => Math.min(...grid.map((n, mu) => extents[mu] / n));
  return gridsOf(extents, count)
    .sort((a, b) => surface(a) - surface(b) || thickness(b) - thickness(a))
    .at(0);
}

/** Up to four on either side. */
function countsNear(extents: readonly number[], count: number): number[] {
  const all = extents
    .reduce((counts, extent) => [...new Set(counts.flatMap((n) => cutsOf(extent).map((k) => k * n)))], [1])
    .sort((a, b) => a - b);
  return [...all.filter((n) => n < count).slice(-4), ...all.filter((n) => n > count).slice(0, 4)];
}

export function rankGrid(extents: readonly number[], count: number, chosen?: readonly number[]): readonly number[] {
  const [best, lattice] = [bestGrid(extents, count), formatExtents(extents)];
  if (!best) {
    throw new InputError(
      `${count} ranks cannot divide ${lattice} into equal boxes with even extents; use ${countsNear(extents, count).join(', ')} ranks`,
    );
  }
  if (!chosen) return best;
  const cure = `try --ranks ${formatExtents(best)}, or leave it out`;
  if (chosen.length === extents.length && chosen.every((n, mu) => cutsOf(extents[mu]).includes(n))) return chosen;
  throw new InputError(
    `--ranks ${formatExtents(chosen)} does not cut ${lattice} into boxes with even extents; ${cure}`,
  );
}

/** For the lattices of the present job. */
export function chooseGrid(chosen: readonly number[] | undefined): void {
  const all = ranks();
  if (chosen && product(chosen) !== all.size) {
    throw new InputError(
      `--ranks ${formatExtents(chosen)} makes ${product(chosen)} ranks, and this job has ${all.size}; start it with mpirun -n ${product(chosen)}, or leave --ranks out`,
    );
  }
  all.grid = chosen;
}

/** For a fine lattice in the present job. */
export function gridFor(extents: readonly number[]): readonly number[] {
  const { size, grid } = ranks();
  return size === 1 ? extents.map(() => 1) : rankGrid(extents, size, grid);
}

export function boxFor(extents: readonly number[]): number[] {
  return gridFor(extents).map((n, mu) => extents[mu] / n);
}
