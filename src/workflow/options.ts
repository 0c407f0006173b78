/**
 * Every option, once. `maxIterations` here is `--max-iterations` on the command line and `max-iterations` in a run
 * file. Defaults are applied where an option is used; the help text names them.
 */
import { COARSEST_METHODS } from '../multigrid/settings.js';
import { AMG_OPTIONS } from './amg-options.js';
import { ANALYSIS_OPTIONS, EXPORT_OPTIONS, REPORT_OPTIONS } from './analysis/options.js';
import { LSQ_OPTIONS } from './lsq-options.js';
import { GAUGE_FIXING_OPTIONS, GAUGE_OPTIONS, LINK_SMEARING_OPTIONS } from './observables/gauge-options.js';
import { HADRON_OPTIONS } from './observables/hadron-options.js';
import { ESTIMATOR_OPTIONS, SPECTRUM_OPTIONS } from './observables/trace-options.js';
import type { Option, ValueType } from './option-types.js';
import { option } from './option-types.js';
import * as type from './option-types.js';

export type { Option };

const PROCESS = {
  backend: option(
    type.choice('native', 'js'),
    'compiled kernels or plain JavaScript (default: native if there is a C compiler)',
  ),
  threads: option(type.integer(1, 1024), 'threads of the native back end (default: all cores)'),
};

const MACHINE = {
  ...PROCESS,
  ranks: option(type.ranks, 'under mpirun: the ranks along each axis, as in 1x1x2x2 (default: for the least surface)'),
};

const SEED = { seed: option(type.integer(0, Number.MAX_SAFE_INTEGER), 'fixes every random number (default 1)') };

const INPUT = {
  lattice: option(type.lattice, 'extents, with time last; a file needs them only if it does not state its own'),
  ignoreChecksum: option(type.flag, 'read a file even if its checksum or stored plaquette is wrong'),
  inputFormat: option(
    type.choice('openqcd', 'ddalphaamg'),
    'which of these two a file is, where its plaquette does not tell',
  ),
};

const GENERATE = {
  ...MACHINE,
  group: option(type.choice('su3', 'u1'), 'su3 in four dimensions, u1 in two (default: from the lattice)'),
  ...INPUT,
  action: option(type.choice('wilson', 'luscher-weisz', 'iwasaki', 'custom'), 'the gauge action (default wilson)'),
  c1: option(type.anyNumber, 'the weight of the rectangles in the gauge action, in place of its name'),
  beta: option(type.coupling, 'the gauge coupling β'),
  update: option(
    type.choice('heatbath', 'metropolis', 'hmc'),
    'the algorithm (default heatbath, or hmc with sea quarks)',
  ),
  overrelax: option(type.integer(0, 1000), 'heatbath: overrelaxation sweeps in each update (default 4)'),
  hits: option(type.integer(1, 1000), 'metropolis: proposals for each link and subgroup (default 4)'),
  tau: option(type.positive, 'hmc: the length of a trajectory (default 1)'),
  steps: option(
    type.sequence(type.orAuto(type.integer(1, 1e6))),
    'hmc, by time scale as in 10/2: integration steps (default auto: tuned in thermalization; inner scales 1)',
  ),
  integrator: option(
    type.sequence(type.choice('leapfrog', 'omf2', 'omf4', 'force-gradient')),
    'hmc, by time scale: leapfrog, omf2, omf4 or force-gradient (default omf4, or omf2/omf4 with sea quarks)',
  ),
  reversibilityEvery: option(
    type.integer(0),
    'hmc: trajectories between checks of reversibility (default 100; 0 never)',
  ),
  windings: option(type.integer(0, 1000), 'u1: tries to change the topological charge in each update (default 1)'),
  windingStages: option(type.integer(1, 1e4), 'u1 with sea quarks: the stages of one such try (default 8)'),
  start: option(type.start, 'cold, hot, or a configuration file (default hot)'),
  thermalize: option(type.integer(0), 'updates before the chain counts (default 100)'),
  count: option(type.integer(1, 1e6), 'configurations that the ensemble should hold (default 10)'),
  every: option(type.integer(1), 'updates from one saved configuration to the next (default 10)'),
  ...SEED,
  out: option(type.path, 'the ensemble folder (default: in ensembles/, named after group, lattice and β)'),
  replica: option(
    type.integer(0, 1e6),
    'run an independent chain of this number, in the folder replica-N of the ensemble',
  ),
  maxTime: option(type.duration, 'stop, ready to resume, before this much time has passed'),
};

const count = (min: number, max: number): ValueType<number | readonly number[]> =>
  type.perLevel(type.integer(min, max));

const SOLVE = {
  solver: option(
    type.choice('auto', 'multigrid', 'bootstrap', 'cg', 'bicgstab', 'fgmres'),
    'default auto: whichever is the least work, and another if it fails',
  ),
  tol: option(type.fraction, 'the relative residual to reach (default 1e-10)'),
  maxIterations: option(type.integer(1), 'for one solve (default 1000 with multigrid or bootstrap, else 20000)'),
};

export const MULTIGRID_OPTIONS = {
  levels: option(type.integer(2, 8), 'multigrid: the number of levels (default: from the lattice)'),
  block: option(type.perLevel(type.block), 'multigrid, by level as in 4x4x4x4/2x2x2x2: the extents of a block'),
  testVectors: option(
    count(1, 128),
    'multigrid, by level as in 24/32: test vectors (default 24, or 8 in two dimensions)',
  ),
  setupRounds: option(count(0, 100), 'multigrid, by level: adaptive rounds of the set-up'),
  smoother: option(type.perLevel(type.choice('schwarz', 'gmres')), 'multigrid, by level: schwarz (default) or gmres'),
  smootherCycles: option(count(1, 100), 'multigrid, by level: smoothing cycles after the coarse correction'),
  smootherSteps: option(count(1, 100), 'multigrid, by level: steps in a smoothing cycle'),
  cycle: option(
    type.perLevel(type.choice('k', 'v', 'w')),
    'multigrid, by level: k (default), v or w, to solve the level below',
  ),
  coarseTol: option(type.perLevel(type.fraction), 'multigrid, by level: the relative residual on the level below'),
  coarseRestart: option(
    count(1, 1000),
    'multigrid, by level: the restart length on the level below (default 5, last 60)',
  ),
  coarseIterations: option(
    count(1, 1e6),
    'multigrid, by level: the iteration limit on the level below (default 10, last 300)',
  ),
  coarsest: option(
    type.several(type.choice('auto', 'plain', ...COARSEST_METHODS)),
    `multigrid: auto (default), plain, or any of ${COARSEST_METHODS.join('+')}`,
  ),
  polynomialDegree: option(
    type.integer(1, 100),
    'polynomial: applications of the operator in an iteration (default 4)',
  ),
  recycledVectors: option(type.integer(1, 200), 'gcro-dr: the size of the recycled space (default 16)'),
  recycleUpdates: option(type.integer(1), 'gcro-dr: the updates after which that space is frozen (default 10)'),
  lowRankTol: option(type.fraction, 'low-rank: the norm that may be dropped from a tile (default 1e-3)'),
  muFactor: option(type.positive, 'multigrid: δ, the factor on the twisted mass of the coarsest level (default 1)'),
};

export const SOLVER_OPTIONS = {
  ...SOLVE,
  batch: option(type.integer(1, 256), 'columns to solve together (default with multigrid: up to 4, as memory allows)'),
  ...MULTIGRID_OPTIONS,
};

const QUARK = {
  mass: option(type.anyNumber, 'the bare quark mass m₀'),
  kappa: option(type.positive, 'the hopping parameter κ = 1/(2m₀ + 2d), in place of the mass'),
  csw: option(type.anyNumber, 'the clover coefficient (default 0)'),
};

const TWIST = { mu: option(type.anyNumber, 'the twisted mass μ (default 0)') };

const BOUNDARY = {
  boundary: option(type.choice('antiperiodic', 'periodic'), 'of the fermions in time (default antiperiodic)'),
};

export const FERMION_OPTIONS = { ...QUARK, ...TWIST, ...BOUNDARY, ...SOLVER_OPTIONS, ...SEED };

const PSEUDOFERMION = {
  ...QUARK,
  preconditioning: option(type.choice('even-odd', 'none'), 'of the sea quarks (default even-odd)'),
  ...SOLVE,
  forceTol: option(type.fraction, 'sea quarks: the relative residual for forces (default 100 times --tol)'),
};

const PAIR = {
  ...TWIST,
  hasenbusch: option(type.sequence(type.notNegative), 'sea quarks: Hasenbusch masses, rising as in 0.05/0.3'),
};

const RATIONAL = {
  rationalRange: option(
    type.range,
    'single flavours: the range of singular values (default 0.01 to above the largest)',
  ),
  rationalError: option(
    type.fraction,
    "single flavours: the largest relative error of a field's weight (default 1e-3)",
  ),
};

/** Those of a term that change how its weight is computed, and not what it stands for. */
export const TERM_SOLVER_OPTIONS = { ...SOLVE, forceTol: PSEUDOFERMION.forceTol, ...RATIONAL };

const SCALE = { scale: option(type.integer(1, 20), 'the time scale, from 1, the outermost') };

/** What each kind of entry in a run file's `terms` list may set. */
export const TERM_OPTIONS = {
  gauge: SCALE,
  'two-flavours': { ...SCALE, ...PSEUDOFERMION, ...PAIR },
  ratio: { ...SCALE, ...PSEUDOFERMION, ...PAIR },
  'one-flavour': { ...SCALE, ...PSEUDOFERMION, ...RATIONAL },
};

export type TermKind = keyof typeof TERM_OPTIONS;
export type TermOptions = ValuesOf<typeof TERM_OPTIONS.ratio & typeof RATIONAL>;
export type TermEntry = TermKind | { readonly [Kind in TermKind]?: ValuesOf<(typeof TERM_OPTIONS)[Kind]> };

const SEA = {
  flavours: option(
    type.several(type.integer(0, 64)),
    'hmc: sea quarks, such as 2, or 2+1 with a second mass (default 0)',
  ),
  terms: option(type.sections<TermEntry>(), 'in a run file: the terms of the action, in place of --flavours'),
  ...PSEUDOFERMION,
  ...PAIR,
  ...BOUNDARY,
  strangeMass: option(type.anyNumber, 'the bare mass of the flavours after the + of --flavours'),
  strangeKappa: option(type.positive, 'their hopping parameter, in place of the mass'),
  ...RATIONAL,
  ...MULTIGRID_OPTIONS,
};

const SOURCES = {
  source: option(type.choice('point', 'noise'), 'the right-hand sides (default point)'),
  columns: option(type.integer(1), 'how many right-hand sides (default 1)'),
  verify: option(type.flag, 'check the multigrid hierarchy against its defining identities'),
};

const PRECISION = {
  precision: option(type.choice('single', 'double'), 'of the numbers (default double, where the format has it)'),
};

const OUTPUT = {
  format: option(
    type.choice('hdf5', 'ildg', 'nersc', 'milc', 'openqcd', 'ddalphaamg'),
    'the format to write (default, for a name that ends in .h5: hdf5)',
  ),
  ...PRECISION,
  force: option(type.flag, 'replace the output file if it exists'),
};

const BENCH = {
  ...MACHINE,
  lattice: option(type.lattice, 'extents, or one number L for L⁴ (default 8)'),
  ...PRECISION,
  seconds: option(type.positive, 'how long to measure (default 1)'),
};

const TUNE = {
  ...MACHINE,
  ...INPUT,
  ...FERMION_OPTIONS,
  columns: option(type.integer(1), "the solves that will share a set-up (default: a propagator's)"),
  maxTime: option(type.duration, 'stop searching before this much time has passed'),
  out: option(type.path, 'a file for the run-file section'),
  force: OUTPUT.force,
};

/** Those of all observables. No two families may give one name two meanings. */
export const MEASUREMENT_OPTIONS = {
  ...FERMION_OPTIONS,
  ...HADRON_OPTIONS,
  ...GAUGE_OPTIONS,
  ...ESTIMATOR_OPTIONS,
  ...SPECTRUM_OPTIONS,
};

const SHARD = {
  shard: option(type.shard, 'for job arrays, as in 3/8: take the third of eight equal shares of the configurations'),
};

export const CUSTOM_OPTIONS = { ...PROCESS, ...INPUT, ...FERMION_OPTIONS, ...SHARD };

const MORE_QUARKS = {
  moreMasses: option(type.sequence(type.anyNumber), 'measure: further masses on the same set-up, as in 0.1/0.2'),
  moreKappas: option(type.sequence(type.positive), 'measure: further hopping parameters on the same set-up'),
  moreMus: option(type.sequence(type.anyNumber), 'measure: further twisted masses on the same set-up'),
};

const ANALYZE = { ...ANALYSIS_OPTIONS, ...EXPORT_OPTIONS, ...SEED, ...PROCESS };

const EXAMPLE = {
  example: option(
    { ...type.path, expects: 'the name of an example' },
    'the example to start from (default: that of the same name, or else su3)',
  ),
};

export const COMMAND_OPTIONS = {
  init: { ...EXAMPLE, ...PROCESS },
  run: { ...GENERATE, ...SEA, ...MEASUREMENT_OPTIONS, ...ANALYSIS_OPTIONS },
  generate: { ...GENERATE, ...SEA },
  inspect: { ...MACHINE, ...INPUT },
  convert: { ...MACHINE, ...INPUT, ...OUTPUT, ...LINK_SMEARING_OPTIONS, ...GAUGE_FIXING_OPTIONS },
  solve: { ...MACHINE, ...INPUT, ...FERMION_OPTIONS, ...SOURCES },
  measure: { ...MACHINE, ...INPUT, ...MEASUREMENT_OPTIONS, ...MORE_QUARKS, ...SHARD },
  trace: { ...MACHINE, ...INPUT, ...FERMION_OPTIONS, ...ESTIMATOR_OPTIONS, ...SHARD },
  analyze: ANALYZE,
  report: { ...ANALYZE, ...REPORT_OPTIONS },
  tune: TUNE,
  lsq: { ...LSQ_OPTIONS, ...SEED, ...PROCESS },
  amg: AMG_OPTIONS,
  bench: BENCH,
  doctor: PROCESS,
};

export const ALL_OPTIONS = { ...BENCH, ...SOURCES, ...COMMAND_OPTIONS.run, ...MORE_QUARKS, ...SHARD, ...OUTPUT };

export type OptionTable = Record<string, Option<unknown>>;
export type ValuesOf<Table> = { readonly [K in keyof Table]?: Table[K] extends Option<infer T> ? T : never };
export type CommandName = keyof typeof COMMAND_OPTIONS;
export type OptionsOf<Command extends CommandName> = ValuesOf<(typeof COMMAND_OPTIONS)[Command]>;
export type ProcessOptions = ValuesOf<typeof PROCESS>;
export type MachineOptions = ValuesOf<typeof MACHINE>;
export type InputOptions = ValuesOf<typeof INPUT>;
export type FermionOptions = ValuesOf<typeof FERMION_OPTIONS>;
export type MeasurementOptions = ValuesOf<typeof MEASUREMENT_OPTIONS>;
