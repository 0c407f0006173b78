/** Hadron correlators. */
import { sum } from '../../collections.js';
import { pionCorrelator } from '../../observables/pion.js';
import type { Estimate } from '../../statistics/autocorrelation.js';
import { estimateMean } from '../../statistics/autocorrelation.js';
import { estimate, table } from '../text-table.js';
import type { QuarkContext } from './definition.js';
import { quarkObservable } from './definition.js';
import type { PionValue, SourceParameters } from './hadron-values.js';

/** How far above the tolerance a time slice's share of the solution must lie for the residual to vouch for it. */
const TAIL_MARGIN = 100;

async function measurePion({ inverter, progress }: QuarkContext): Promise<PionValue> {
  const pion = await pionCorrelator(inverter.d, (columns) => inverter.solver(columns), progress);
  const { tol } = inverter.parameters;
  const t = pion.findIndex((value) => Math.sqrt(value / sum(pion)) < TAIL_MARGIN * tol);
  if (t >= 0) {
    inverter.warn(
      `from t = ${t} on, the pion correlator is too small for the residual ${tol} to control it, and may be wrong; lower --tol`,
    );
  }
  return { pion };
}

const pion = quarkObservable<SourceParameters, PionValue, { pion: Estimate[] }>({
  options: {},
  resolve: (_, extents) => ({ source: 'point', positions: [extents.map(() => 0)], sink: 'point' }),
  defining: ['source', 'positions', 'sink'],
  axes: { pion: ['t'] },
  measure: measurePion,
  summarise: (values) => ({ pion: values[0].pion.map((_, t) => estimateMean(values.map((value) => value.pion[t]))) }),
  title: () => 'pion correlator',
  text: (result) => table([['t', 'C(t)'], ...result.pion.map((value, t) => [t, estimate(value)])]),
});

export const HADRON_OBSERVABLES = { pion };
