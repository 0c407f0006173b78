/** Lattices cut into blocks, for the multigrid kernels. */
import { WilsonOperator } from '../../src/dirac/wilson.js';
import { gaugeOn } from './fields.js';
import { ifThorough } from './thorough.js';

const GENERAL = { mass: 0.5, csw: 1, mu: 0.3, boundary: 'antiperiodic' };
const HERMITIAN = { ...GENERAL, mu: 0 };
const WILSON = { ...GENERAL, csw: 0, boundary: 'periodic' };

/** Each kind of site term and each lane count is a compilation, and those of SU(3) are slow: it gets few cases. */
export const TILINGS = [
  { extents: [4, 4, 4, 4], block: [2, 2, 2, 2], fermion: GENERAL, vectors: 4 },
  ...ifThorough(
    { extents: [4, 4, 4, 8], block: [2, 2, 2, 2], fermion: WILSON, vectors: 8 },
    { extents: [6, 6, 2, 4], block: [2, 3, 2, 1], fermion: HERMITIAN, vectors: 3 },
  ),
  { extents: [16, 16], block: [4, 4], fermion: GENERAL, vectors: 8 },
  { extents: [16, 16], block: [2, 2], fermion: HERMITIAN, vectors: 2 },
  { extents: [10, 6], block: [5, 3], fermion: GENERAL, vectors: 4 },
  { extents: [10, 6], block: [2, 2], fermion: WILSON, vectors: 1 },
  { extents: [10, 6], block: [2, 6], fermion: GENERAL, vectors: 3, precision: 'double' },
  { extents: [2, 8], block: [2, 2], fermion: HERMITIAN, vectors: 2, precision: 'double' },
].map((tiling) => {
  const { extents, block, precision = 'single' } = tiling;
  return { ...tiling, precision, name: `${extents.join('x')} / ${block.join('x')}, ${precision}` };
});

/** The Dirac operator with the blocks in the lanes. */
export function blockedOperator(backend, u, { block, fermion, precision }) {
  const d = WilsonOperator.on(gaugeOn(backend, u), fermion);
  return d.in(d.layout.lattice.layout({ precision, block }));
}
