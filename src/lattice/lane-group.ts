/**
 * Which sites share a vector. Lane l holds the site x + T_l, where the T_l form a group of lattice translations that
 * keep the parity. The neighbours of the sites in one vector then fill another vector, in an order that is a row of
 * the group's addition table. On 16⁴ this is the usual split into sub-lattices; on 6⁴, whose halves are odd, diagonal
 * translations such as (3, 3, 0, 0) still give eight lanes.
 */
import { sum, tabulate } from '../collections.js';
import type { Geometry } from './geometry.js';

/** The translations t with 2t = g, where a translation is named by the site that it takes the origin to. */
function halves(geometry: Geometry, g: number): number[][] {
  const all = tabulate(2 ** geometry.dimension, (bits) =>
    geometry.extents.map((extent, mu) => (geometry.coordinate(g, mu) + ((bits >> mu) & 1) * extent) / 2),
  );
  return all.filter((t) => t.every(Number.isInteger));
}

/** A group of at most `maxLanes` allowed translations, doubled for as long as one can be added, a preferred one if possible. */
export function laneGroup(
  geometry: Geometry,
  maxLanes: number,
  allowed: (t: number[]) => boolean,
  preferred: (t: number[]) => boolean,
): number[] {
  const axesMoved = (t: number[]): number => t.filter((distance) => distance > 0).length;
  let group = [0];
  while (2 * group.length <= maxLanes) {
    const members = new Set(group);
    const candidates = group
      .flatMap((g) => halves(geometry, g).sort((a, b) => axesMoved(a) - axesMoved(b) || sum(b) - sum(a)))
      .filter((t) => !members.has(geometry.site(t)) && sum(t) % 2 === 0);
    const next = candidates.find((t) => preferred(t) && allowed(t)) ?? candidates.find(allowed);
    if (!next) break;
    group = [...group, ...group.map((g) => geometry.translate(g, next))];
  }
  return group;
}

/** Row g holds, for each lane l, the lane of T_g + T_l. */
export function additionTable(geometry: Geometry, group: readonly number[]): Int32Array {
  return Int32Array.from(
    group.flatMap((g) => group.map((l) => group.indexOf(geometry.translate(g, geometry.coordinates(l))))),
  );
}
