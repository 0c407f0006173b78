/** Every kind of fermion term, built on a gauge field. */
import { WilsonOperator } from '../../src/dirac/wilson.js';
import { hasenbuschRatio, oneFlavour, twoFlavours } from '../../src/hmc/fermion-terms.js';
import { multigridSettings } from '../../src/multigrid/settings.js';

export const WILSON = { mass: 0.1, csw: 0, mu: 0, boundary: 'antiperiodic' };
export const CLOVER = { ...WILSON, csw: 1.3 };
export const TWISTED = { ...CLOVER, mu: 0.2 };

export function quarkOn(u, fermion, { region = 'even', name = 'auto', tolerance = 1e-13, maxIterations } = {}) {
  const multigrid = multigridSettings(u.layout.lattice.extents, {});
  const solver = { name, tolerance: { action: tolerance, force: tolerance }, maxIterations, multigrid };
  return { d: WilsonOperator.on(u, fermion), region, solver };
}

export const RATIONAL = { range: [0.02, 14], error: 1e-3 };

/** Lists of terms whose weight is |det D| to the power `flavours`. */
export const SEAS = [
  { name: 'plain', fermion: WILSON, region: 'all', flavours: 2, termsOf: (quark) => [twoFlavours(quark)] },
  {
    name: 'plain twisted clover',
    fermion: TWISTED,
    region: 'all',
    flavours: 2,
    termsOf: (quark) => [twoFlavours(quark)],
  },
  { name: 'even-odd clover', fermion: CLOVER, region: 'even', flavours: 2, termsOf: (quark) => [twoFlavours(quark)] },
  {
    name: 'Hasenbusch twisted clover',
    fermion: TWISTED,
    region: 'even',
    flavours: 2,
    termsOf: (quark) => [hasenbuschRatio(quark, 0, 0.7), hasenbuschRatio(quark, 0.7, 2), twoFlavours(quark, 2)],
  },
  {
    name: 'rational clover',
    fermion: CLOVER,
    region: 'even',
    flavours: 1,
    termsOf: (quark) => [oneFlavour(quark, RATIONAL)],
  },
];

export const seaTerms = ({ fermion, region, termsOf }, u, options) =>
  termsOf(quarkOn(u, fermion, { region, ...options }));
