/** The options of `quarkgrid amg` and of `quarkgrid/amg`. Nothing here loads the library itself. */
import * as z from 'zod';
import * as names from '../amg/names.js';
import type { ValueType } from './option-types.js';
import * as type from './option-types.js';
import { option } from './option-types.js';

function upTo(most: number): ValueType<number> {
  return { schema: type.anyNumber.schema.pipe(z.number().min(0).max(most)), expects: `a number from 0 to ${most}` };
}

export const AMG_STOPPING = {
  tol: option(type.fraction, 'the relative residual to reach (default 1e-8)'),
  maxIterations: option(type.integer(1), 'for one right-hand side (default 500 with multigrid)'),
};

export const AMG_PARTS = {
  strength: option(type.choice(...names.STRENGTHS), "replaces the preset's strength of connection"),
  coarsening: option(type.choice(...names.COARSENINGS), "replaces the preset's choice of coarse points"),
  interpolation: option(type.choice(...names.INTERPOLATIONS), "replaces the preset's interpolation"),
  restriction: option(type.choice(...names.RESTRICTIONS), "replaces the preset's restriction"),
  smoother: option(type.choice(...names.SMOOTHERS), "replaces the preset's smoother"),
};

const SHARED = {
  backend: option(
    type.choice('native', 'js'),
    'compiled kernels or plain JavaScript (default: native if there is a C compiler)',
  ),
  threads: option(type.integer(1, 1024), 'threads of the native back end (default: all cores)'),
  seed: option(type.integer(0, Number.MAX_SAFE_INTEGER), 'fixes every random number (default 1)'),
};

export const AMG_SOLVER = {
  method: option(type.choice('auto', ...names.PRESET_NAMES), `auto (default), ${names.PRESET_NAMES.join(', ')}`),
  accelerator: option(
    type.choice(...names.ACCELERATORS),
    'what the cycle preconditions (default: cg where it applies, else gmres)',
  ),
  ...AMG_STOPPING,
  restart: option(type.integer(1, 1000), 'gmres: iterations between restarts (default 30)'),
  cycle: option(type.choice(...names.CYCLES), 'the shape of a cycle (default v)'),
  ...AMG_PARTS,
  theta: option(upTo(1), 'the threshold of strength (default 0.25; symmetric: 0; algebraic-distance: 0.75)'),
  preSweeps: option(type.integer(0, 1000), 'before the coarse correction (default 1)'),
  postSweeps: option(type.integer(0, 1000), 'after it (default 1)'),
  sweepOrder: option(type.choice(...names.SWEEP_ORDERS), 'natural, c-f or f-c: the order of points in a sweep'),
  preDirection: option(type.choice(...names.DIRECTIONS), 'of the sweeps before (default forward)'),
  postDirection: option(type.choice(...names.DIRECTIONS), 'of the sweeps after (default backward)'),
  weight: option(
    type.positive,
    'multiplies each step of the smoother (default 1; jacobi: 4/3 over the spectral radius)',
  ),
  maxLevels: option(type.integer(1, 100), 'the most levels (default 30)'),
  aggressiveLevels: option(
    type.integer(0, 100),
    'so many of the first levels are split twice, with multipass interpolation (default 0; auto may take 1)',
  ),
  coarsestSize: option(type.integer(1, 2500), 'a level of at most this many unknowns is the last (default 10 to 512)'),
  coarsestSweeps: option(type.integer(0, 1e6), 'Gauss-Seidel sweeps on the last level, or 0 to solve it directly'),
  dropTol: option(upTo(1), 'drops coarse entries up to this share of their diagonal (nair: 1e-3)'),
  maxEntries: option(
    type.integer(1, 100),
    'the most weights in a row of P (extended-plus-i: 6; cr-amg and bootstrap: 4)',
  ),
  jacobiSteps: option(type.integer(1, 20), "steps for energy strength (default 2) and for cr-amg's sets (default 3)"),
  crRate: option(type.fraction, 'compatible relaxation coarsens until it converges this fast (default 0.7)'),
  coarseShare: option(type.fraction, 'maxvol: the share of points to keep (default 0.25)'),
  gridWidth: option(type.integer(1), 'grid coarsenings: the points in a row (default: a square grid)'),
  testVectors: option(type.integer(1, 256), 'relaxed vectors (bootstrap: 8; else 1)'),
  testSweeps: option(
    type.integer(0, 1e4),
    'sweeps on each of them, on each level (bootstrap: 4 to 10; energy-amg: 15; reduction: 100)',
  ),
  adaptations: option(type.integer(0, 100), 'bamg, rbamg: rounds of adaptation (default: for as long as they pay)'),
  eigenvectors: option(type.integer(1, 256), 'bootstrap cycles: eigenvectors (default 8 or 16)'),
  setupCycles: option(type.integer(0, 100), 'bootstrap cycles: passes down and up (default 1 or 2)'),
  setupCycle: option(type.choice(...names.SETUP_CYCLES), 'bootstrap cycles: v, w or super-v'),
  pencil: option(
    type.choice(...names.PENCILS),
    'bootstrap cycles: smoother, identity or chirality, for X in A v = λ X v',
  ),
  adaptiveCycles: option(
    type.integer(0, 100),
    'bootstrap cycles: solver cycles on the lowest mode between two of them (wilson-bootstrap-amg: 2; else 0)',
  ),
  fitWeights: option(
    type.choice(...names.FIT_WEIGHTS),
    'least squares: energy, rayleigh or residual, to weigh the vectors',
  ),
  greedySets: option(type.flag, 'least squares: choose the C points of each row by how much they improve the fit'),
  fitTol: option(type.fraction, 'greedy sets: the relative misfit at which a row takes no more (default 1e-3)'),
  evenOdd: option(type.flag, 'eliminate the F points of the first splitting exactly'),
  optimalWeight: option(type.flag, 'scale each coarse correction so as to leave the least error'),
  zeroModes: option(type.integer(0, 256), 'so many low modes are rescaled on the last level (default 0)'),
  neumannDegree: option(type.integer(0, 10), 'nair: the degree k of the restriction (default 1)'),
  blockSize: option(type.integer(1, 256), 'consecutive unknowns that make a node; nair scales by the inverse blocks'),
  scaleRows: option(type.flag, 'divide each row by its diagonal entry before the set-up'),
  blockForm: option(type.flag, 'nair: keep the nodes whole on every level'),
  ...SHARED,
};

export const GALLERY_PARAMETERS = {
  size: option(type.integer(2), 'gallery: cells along a side (default 64)'),
  dimensions: option(type.integer(1, 3), 'poisson-fd: 1, 2 or 3 (default 2)'),
  epsilon: option(type.positive, 'gallery: the anisotropy, weak diffusion over strong (default 1)'),
  angle: option(
    type.anyNumber,
    'gallery: of the strong direction (default 0) or of the flow (default 3π/16), in radians',
  ),
  reaction: option(type.anyNumber, 'gallery: d in the term d u; −k² makes a Helmholtz problem (default 0)'),
  sides: option(type.choice('dirichlet', 'mixed', 'neumann'), 'gallery: the boundary conditions (default dirichlet)'),
  contrast: option(type.positive, 'gallery: the factor by which the coefficient jumps (default 1)'),
  decades: option(upTo(15), 'gallery: scales rows and columns at random over so many decades (random-scaling: 5)'),
  beta: option(type.coupling, 'gauge-laplacian, wilson: the coupling of the U(1) field (default 2)'),
  lowest: option(type.positive, 'gauge-laplacian: its lowest eigenvalue (default 1 over the number of points)'),
  mass: option(type.anyNumber, 'wilson: the bare mass m₀ (default 0)'),
  degree: option(type.integer(0, 1), 'transport-upwind: 0 or 1 (default 0)'),
};

export const GALLERY_OPTIONS = { ...GALLERY_PARAMETERS, ...SHARED };

export const AMG_OPTIONS = {
  out: option(type.path, 'a file for the solution'),
  force: option(type.flag, 'replace files that exist'),
  start: option(type.path, 'a file with the first guess (default zero; positive unigrid: ones)'),
  nearNull: option(type.path, 'a file with near-null vectors as columns'),
  decimal: option(type.choice('point', 'comma'), 'the decimal mark of tables (default: as each file shows)'),
  estimate: option(
    type.several(type.choice(...names.ESTIMATES)),
    `convergence factors to report, with + between: ${names.ESTIMATES.join(', ')}`,
  ),
  lowModes: option(type.integer(1, 256), 'report so many of the lowest eigenvalues, from the multigrid eigensolver'),
  ...AMG_SOLVER,
  gallery: option(
    type.choice(...names.GALLERY_NAMES),
    `a test problem in place of the files: ${names.GALLERY_NAMES.join(', ')}`,
  ),
  export: option(type.path, 'gallery: write the matrix to this file, and do not solve'),
  exportRhs: option(type.path, 'gallery: write the right-hand side to this file, and do not solve'),
  ...GALLERY_PARAMETERS,
};
