/** Sites in the natural order, with x running fastest, and plain fields as arrays over them. */
import { range, total } from './plain-algebra.js';

export const volumeOf = (extents) => extents.reduce((volume, extent) => volume * extent, 1);
export const sitesOf = (extents) => range(volumeOf(extents));

export function coordinatesOf(extents, site) {
  let rest = site;
  return extents.map((extent) => {
    const x = rest % extent;
    rest = (rest - x) / extent;
    return x;
  });
}

export function siteAt(extents, coordinates) {
  return extents.reduceRight((site, extent, mu) => site * extent + ((coordinates[mu] + extent) % extent), 0);
}

export function shifted(extents, site, mu, distance) {
  const x = coordinatesOf(extents, site);
  x[mu] += distance;
  return siteAt(extents, x);
}

export const parityOf = (extents, site) => (total(coordinatesOf(extents, site)) % 2 === 0 ? 'even' : 'odd');

/** The sites of each block, with the blocks in the natural order of the coarse lattice. */
export function blocksOf(extents, block) {
  const coarse = extents.map((extent, mu) => extent / block[mu]);
  const blocks = sitesOf(coarse).map(() => []);
  for (const site of sitesOf(extents)) {
    const x = coordinatesOf(extents, site).map((coordinate, mu) => Math.floor(coordinate / block[mu]));
    blocks[siteAt(coarse, x)].push(site);
  }
  return blocks;
}
