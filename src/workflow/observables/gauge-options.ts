/** The options of gauge.ts. They stand apart since options.ts, which that file needs, joins them to the rest. */
import { option } from '../option-types.js';
import * as type from '../option-types.js';

export const LINK_SMEARING_OPTIONS = {
  linkSmearing: option(
    type.choice('none', 'ape', 'stout'),
    'none, ape or stout (default none; for Wilson loops in four dimensions ape)',
  ),
  linkSmearingSteps: option(type.integer(1, 1e5), 'the steps of link smearing (default 10)'),
  linkSmearingWeight: option(
    type.fraction,
    'α of ape (default 0.5, or 0.25 in two dimensions) or ρ of stout (default 0.1)',
  ),
  smearedLinks: option(type.choice('all', 'spatial'), 'all (default), or spatial (default for Wilson loops)'),
};

export const GAUGE_FIXING_OPTIONS = {
  gauge: option(type.choice('landau', 'coulomb'), 'the gauge to fix: landau (default of gauge-fixing) or coulomb'),
  gaugeMethod: option(
    type.choice('multigrid', 'overrelaxation'),
    'gauge fixing: multigrid (default for the Landau gauge of u1, and only for that) or overrelaxation',
  ),
  gaugeTol: option(type.fraction, 'gauge fixing: the mean square divergence θ to reach (default 1e-14)'),
  gaugeSweeps: option(type.integer(1), 'gauge fixing: give up after this many sweeps or cycles (default 100000)'),
};

export const WILSON_LOOP_OPTIONS = {
  maxR: option(type.integer(1), 'wilson-loops: the largest width (default half the lattice, at most 12)'),
  maxT: option(type.integer(1), 'wilson-loops: the largest length in time (default half the lattice, at most 12)'),
};

export const FLOW_OPTIONS = {
  flowAction: option(type.choice('wilson', 'symanzik'), 'flow: wilson (default) or symanzik'),
  flowTime: option(type.positive, 'flow: where to stop (default L²/25 for the shortest extent L, within 1 to 12)'),
  flowStep: option(type.positive, 'flow: the step of the Runge-Kutta integration (default 0.05)'),
  flowEvery: option(type.integer(1), 'flow: steps from one recorded point to the next (default 1)'),
};

/** Of the whole family. */
export const GAUGE_OPTIONS = {
  ...LINK_SMEARING_OPTIONS,
  ...WILSON_LOOP_OPTIONS,
  ...FLOW_OPTIONS,
  ...GAUGE_FIXING_OPTIONS,
};
