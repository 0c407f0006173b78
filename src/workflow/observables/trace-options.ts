/** The options of traces.ts. They stand apart since options.ts, which that file needs, joins them to the rest. */
import { gammaNames } from '../../dirac/gamma.js';
import { DILUTIONS, MAX_PROBING_BITS, NOISES } from '../../trace/dilution.js';
import { TRACE_METHOD_NAMES } from '../../trace/methods.js';
import { option } from '../option-types.js';
import * as type from '../option-types.js';

const EIGEN_OPTIONS = {
  vectors: option(type.integer(0, 2000), 'low modes to find or to deflate (default 24; hutchinson and probing 0)'),
  eigenTol: option(type.fraction, 'the relative residual of those modes (default 1e-6; inexact ones 0.3)'),
};

export const SPECTRUM_OPERATORS = ['hermitian', 'dirac', 'laplacian'] as const;

export const SPECTRUM_OPTIONS = {
  ...EIGEN_OPTIONS,
  operators: option(
    type.several(type.choice(...SPECTRUM_OPERATORS)),
    'spectrum: any of hermitian+dirac+laplacian, for γ₅D, D and the gauge Laplacian (default all)',
  ),
};

export const ESTIMATOR_OPTIONS = {
  method: option(type.choice(...TRACE_METHOD_NAMES), `${TRACE_METHOD_NAMES.join(', ')} (default mlmc)`),
  accuracy: option(type.positive, 'stop at this relative error'),
  error: option(
    type.positive,
    'stop at this absolute error (default, with no --accuracy: from the size of the lattice)',
  ),
  maxSamples: option(type.integer(20), 'give up after this many solves on one level (default 100000)'),
  noise: option(type.choice(...NOISES), 'z4 (default), z2 or gaussian'),
  probing: option(
    type.orAuto(type.integer(1, 2 ** MAX_PROBING_BITS)),
    'colours of the sites, a power of two (default auto for mlmc, probing and one-end, else 1)',
  ),
  skip: option(
    type.several(type.integer(0, 8)),
    'mlmc: levels to leave out, such as 2+3, or 0 for none (default: by cost)',
  ),
  hops: option(
    type.orAuto(type.integer(0, 1000)),
    'the even order of the hopping expansion (default auto for mlmc, else 0)',
  ),
  ...EIGEN_OPTIONS,
  gamma: option(
    type.choice('gamma5', ...gammaNames(4)),
    'Γ in tr Γ D⁻¹ (default identity); loops: the Γ that must reach the error (default gamma5)',
  ),
  dilution: option(type.several(type.choice(...DILUTIONS)), 'none (default), or any of spin+colour+time'),
  eigenvectors: option(type.choice('inexact', 'exact'), 'deflated: from rough solves (default), or to --eigen-tol'),
};
