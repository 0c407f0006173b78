/** The options of hadrons.ts. They stand apart since options.ts, which that file needs, joins them to the rest. */
import { option } from '../option-types.js';
import * as type from '../option-types.js';
import { GAUGE_FIXING_OPTIONS } from './gauge-options.js';

export const SOURCE_OPTIONS = {
  source: option(type.choice('point', 'gaussian', 'wall', 'noise'), 'hadrons: the kind of source (default point)'),
  position: option(
    type.vectors('0,0,0,4 or 0,0,0,0/4,4,4,8'),
    'hadrons: the coordinates of the source or its time alone, or several with / between (default 0)',
  ),
  sources: option(type.integer(1, 1e4), 'hadrons: sources for each position, evenly spread in time (default 1)'),
  randomOrigin: option(type.flag, 'hadrons: move the sources by another random vector on each configuration'),
  gaussianSteps: option(type.integer(1, 1e4), 'gaussian sources and sinks: steps of smearing (default 20)'),
  gaussianAlpha: option(type.positive, 'gaussian sources and sinks: the weight of a neighbour (default 0.25)'),
  gaussianLinkSteps: option(
    type.integer(0, 1000),
    'gaussian sources and sinks: steps of spatial APE smearing of their links (default 10)',
  ),
  gaugeTol: GAUGE_FIXING_OPTIONS.gaugeTol,
  gaugeSweeps: GAUGE_FIXING_OPTIONS.gaugeSweeps,
  propagators: option(type.path, 'hadrons: a folder to load propagators from, and to save new ones in'),
};

export const PION_OPTIONS = {
  ...SOURCE_OPTIONS,
  sink: option(type.choice('point', 'gaussian'), 'hadrons: the kind of sink (default point)'),
};

export const MESON_OPTIONS = {
  ...PION_OPTIONS,
  momenta: option(
    type.vectors('1,0,0 or 1,0,0/1,1,0'),
    'mesons, nucleon: momenta besides zero, in units of 2π/L, as in 1,0,0/1,1,0',
  ),
};

/** The nucleon's, which are those of the whole family. */
export const HADRON_OPTIONS = {
  ...MESON_OPTIONS,
  twistAngle: option(
    type.anyNumber,
    'nucleon with --mu: ω of the physical basis, in radians (default ±π/2, maximal twist)',
  ),
};
