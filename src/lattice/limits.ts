/** The lattices that can be held, checked before anything is allocated. */
import { product } from '../collections.js';
import { InputError } from '../errors.js';
import { formatExtents } from './geometry.js';
import { boxFor } from './rank-grid.js';
import { ranks } from './ranks.js';

export const MAX_EXTENT = 4096;
/** Kernels address the elements of a field with 32 bits. */
const MAX_SITES = 2 ** 24;
/** So do files the links of the whole lattice. */
const MAX_SITES_IN_ALL = 2 ** 29;

/** Says what is wrong with these extents, if anything. */
export function extentsProblem(extents: readonly number[]): string | undefined {
  if (extents.length !== 2 && extents.length !== 4) {
    return `has ${extents.length} extents; give four (x, y, z, t) for SU(3) or two (x, t) for U(1)`;
  }
  const bad = extents.find((extent) => !(extent >= 2 && extent <= MAX_EXTENT && extent % 2 === 0));
  return bad === undefined ? undefined : `has the extent ${bad}; every extent must be even, from 2 to ${MAX_EXTENT}`;
}

export function formatBytes(bytes: number): string {
  const power = Math.min(5, Math.floor(Math.log10(Math.max(1, bytes)) / 3));
  return `${Number((bytes / 1000 ** power).toPrecision(3))} ${['bytes', 'kB', 'MB', 'GB', 'TB', 'PB'][power]}`;
}

/** Of one rank. */
export function memoryLimit(): number {
  return ranks().memoryBytes;
}

export function requireRoom(job: string, extents: readonly number[], bytesPerSite: number): void {
  const [sites, isSplit] = [product(boxFor(extents)), ranks().size > 1];
  const need = `${job} on ${formatExtents(extents)} needs about ${formatBytes(sites * bytesPerSite)} of memory${isSplit ? ' on each rank' : ''}`;
  if (sites * bytesPerSite > memoryLimit()) {
    throw new InputError(
      `${need}, and ${isSplit ? 'a rank' : 'this machine'} has ${formatBytes(memoryLimit())}; use a smaller lattice, or more machines with mpirun`,
    );
  }
  if (sites > MAX_SITES)
    throw new InputError(`${need} and has ${sites} sites; one process holds at most ${MAX_SITES}, so use more ranks`);
  if (product(extents) > MAX_SITES_IN_ALL)
    throw new InputError(`${formatExtents(extents)} has over ${MAX_SITES_IN_ALL} sites; use a smaller lattice`);
}
