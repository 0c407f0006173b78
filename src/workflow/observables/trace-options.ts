/** The options of traces.ts. They stand apart since options.ts, which that file needs, joins them to the rest. */
import { option } from '../option-types.js';
import * as type from '../option-types.js';

export const ESTIMATOR_OPTIONS = {
  method: option(type.choice('mlmc', 'hutchinson', 'exact'), 'the trace estimator (default mlmc)'),
  gamma: option(type.choice('identity', 'gamma5'), 'Γ in tr Γ D⁻¹ (default identity)'),
  accuracy: option(type.positive, 'stop at this relative error'),
  error: option(type.positive, 'stop at this absolute error (default, with no --accuracy: 3e-4 times the size of D)'),
  maxSamples: option(type.integer(20), 'give up after this many samples on one level (default 100000)'),
};

/** Of the whole family. */
export const TRACE_OPTIONS = { ...ESTIMATOR_OPTIONS };
