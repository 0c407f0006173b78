/** Observables of the links alone. */
import type { Estimate } from '../../statistics/autocorrelation.js';
import { estimateMean } from '../../statistics/autocorrelation.js';
import { estimate } from '../text-table.js';
import { gaugeObservable } from './definition.js';

const plaquette = gaugeObservable<object, { plaquette: number }, { plaquette: Estimate }>({
  options: {},
  resolve: () => ({}),
  defining: [],
  axes: {},
  measure: ({ configuration }) => ({ plaquette: configuration.plaquette }),
  summarise: (values) => ({ plaquette: estimateMean(values.map((value) => value.plaquette)) }),
  title: () => 'plaquette',
  text: (result) => `P = ${estimate(result.plaquette)}`,
});

export const GAUGE_OBSERVABLES = { plaquette };
