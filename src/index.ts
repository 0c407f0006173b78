/// <reference types="node" preserve="true" />
/** The library: each function is the command of its name, with the flags as camelCase options and the JSON as result. */
export { InputError, RunError } from './errors.js';
export type { Analysis } from './statistics/analysis-result.js';
export type { CoarseInverseLevel, InverseLevel } from './trace/plain-levels.js';
export { analyze, report } from './workflow/analysis/analyze.js';
export { convert } from './workflow/convert.js';
export type { CustomObservable, Sample } from './workflow/custom-observable.js';
export { measureCustom } from './workflow/custom-observable.js';
export type { GaussianOptions } from './workflow/gaussian-sampler.js';
export { GaussianSampler } from './workflow/gaussian-sampler.js';
export { generate } from './workflow/generate.js';
export { inspect } from './workflow/inspect.js';
export type { Controls } from './workflow/job.js';
export { measure } from './workflow/measure.js';
export { run } from './workflow/run.js';
export { solve } from './workflow/solve.js';
export { storedSeries } from './workflow/stored-series.js';
export { traceOfInverse } from './workflow/trace-of-inverse.js';
export { tune } from './workflow/tune.js';
