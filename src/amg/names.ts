/** The names that options choose from. This file imports nothing, so that the command line can list them at no cost. */

export const PRESET_NAMES = [
  'ruge-stueben',
  'ruge-stueben-extended',
  'smoothed-aggregation',
  'energy-amg',
  'cr-amg',
  'bamg',
  'rbamg',
  'generalized-bootstrap-amg',
  'bootstrap-amg',
  'adaptive-reduction-amg',
  'wilson-laplacian-interpolation',
  'wilson-bootstrap-full-lattice',
  'wilson-bootstrap-amg',
  'nair',
  'unigrid',
  'unigrid-threshold',
  'unigrid-local-gs',
  'unigrid-local-interpolation',
  'schur-amg',
  'schur-amg-diagonal',
  'schur-amg-ichol',
  'optimal-two-grid',
] as const;

export const STRENGTHS = [
  'classical',
  'magnitude',
  'symmetric',
  'energy',
  'energy-cg',
  'algebraic-distance',
  'none',
] as const;
export const COARSENINGS = [
  'two-pass',
  'first-pass',
  'compatible-relaxation',
  'habituated-cr',
  'aggregation',
  'maxvol',
  'grid',
  'red-black-grid',
] as const;
export const INTERPOLATIONS = [
  'classical',
  'extended-plus-i',
  'cr-extended-plus-i',
  'adaptive',
  'adaptive-extended',
  'least-squares',
  'corrected-least-squares',
  'reduction',
  'one-point',
  'smoothed-aggregation',
  'ideal',
  'optimal',
] as const;
export const RESTRICTIONS = ['adjoint', 'neumann', 'ideal'] as const;
export const SMOOTHERS = [
  'gauss-seidel',
  'jacobi',
  'f-jacobi',
  'kaczmarz',
  'column-kaczmarz',
  'richardson',
  'f-exact',
] as const;
export const FIT_WEIGHTS = ['energy', 'rayleigh', 'residual'] as const;
export const SETUP_CYCLES = ['v', 'w', 'super-v'] as const;
export const PENCILS = ['smoother', 'identity', 'chirality'] as const;
export const SWEEP_ORDERS = ['natural', 'c-f', 'f-c'] as const;
export const DIRECTIONS = ['forward', 'backward'] as const;
export const CYCLES = ['v', 'w', 'f'] as const;
export const ACCELERATORS = ['cg', 'gmres', 'none'] as const;

export const ESTIMATES = [
  'factor',
  'convergence-estimate',
  'cr-rate',
  'ideal-rate-estimate',
  'sharp-cr',
  'optimal-factor',
] as const;

export const GALLERY_NAMES = [
  'poisson-fd',
  'diffusion-q1',
  'diffusion-p1',
  'diffusion-fv',
  'random-scaling',
  'gauge-laplacian',
  'wilson',
  'transport-upwind',
] as const;

export type PresetName = (typeof PRESET_NAMES)[number];
export type Accelerator = (typeof ACCELERATORS)[number];
export type EstimateName = (typeof ESTIMATES)[number];
export type GalleryName = (typeof GALLERY_NAMES)[number];
