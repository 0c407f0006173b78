/** From fermion options and a gauge field to a Dirac operator with its solver. */
import { lazy, product } from '../collections.js';
import type { Fermion } from '../dirac/wilson.js';
import { WilsonOperator } from '../dirac/wilson.js';
import { InputError } from '../errors.js';
import { reunitarise } from '../gauge/gauge-field.js';
import { groupIn } from '../gauge/group.js';
import type { Configuration } from '../io/read-configuration.js';
import type { BatchedSolve } from '../krylov/solver.js';
import type { Field } from '../lattice/field.js';
import { memoryLimit, requireRoom } from '../lattice/limits.js';
import { copyInLayout } from '../lattice/transfer.js';
import type { ChosenSolver } from '../multigrid/automatic.js';
import { chooseSolver } from '../multigrid/automatic.js';
import { Bootstrap, BOOTSTRAP_FIELDS, requireBootstrapLattice } from '../multigrid/bootstrap.js';
import { Hierarchy, OUTER_RESTART } from '../multigrid/hierarchy.js';
import { Profile } from '../multigrid/profile.js';
import type { MultigridChoices, MultigridSettings } from '../multigrid/settings.js';
import { multigridSettings } from '../multigrid/settings.js';
import { Seed } from '../random/seed.js';
import { DEFAULT_SEED } from './chain.js';
import type { FermionOptions } from './options.js';
import { SOLVER_OPTIONS } from './options.js';
import { layered } from './parse-options.js';
import { massOf } from './sea.js';

type Filled = 'solver' | 'tol' | 'seed';

/** The physics with every default filled in, and those options of the solver that were given. */
export interface FermionParameters
  extends Fermion, Required<Pick<FermionOptions, Filled>>, Omit<FermionOptions, 'kappa' | Filled | keyof Fermion> {}

/** Links nearer to the group than this are used bit for bit. */
const ROUNDING = 1e-13;
/** More columns at once save little further reading, and cost memory. */
const LARGEST_BATCH = 4;
/** Of the machine's memory, beyond which a batch does not grow. */
const MEMORY_SHARE = 0.6;

/** In spinor fields of double precision. */
const [OPERATOR_FIELDS, COLUMN_FIELDS] = [32, 4 + OUTER_RESTART];

export function requireMass({ mass, kappa }: FermionOptions): void {
  if (mass === undefined && kappa === undefined) throw new InputError('no quark mass is given; add --mass or --kappa');
}

/** Checking the options has made a list of each value that is per level. */
export function settingsOf(options: FermionOptions, extents: readonly number[]): MultigridSettings {
  return multigridSettings(extents, options as MultigridChoices);
}

/** A hierarchy with the work space of one column, in spinor fields of double precision. */
export function multigridFields(
  { levels: [{ testVectors, block }] }: MultigridSettings,
  extents: readonly number[],
): number {
  const components = extents.length * groupIn(extents.length).colours;
  const coarse = (4 * (extents.length + 2) * testVectors ** 2) / (product(block) * components);
  return 0.75 * testVectors + coarse + COLUMN_FIELDS;
}

/** For each site: with one column, and for each column more. */
function bytesNeeded(parameters: FermionParameters, extents: readonly number[]): { first: number; more: number } {
  const components = extents.length * groupIn(extents.length).colours;
  const multigrid = multigridFields(settingsOf(parameters, extents), extents);
  const { solver: name } = parameters;
  const own = { cg: 4, bicgstab: 4, fgmres: 26, bootstrap: BOOTSTRAP_FIELDS, multigrid, auto: multigrid }[name];
  return { first: 16 * components * (OPERATOR_FIELDS + own), more: 16 * components * COLUMN_FIELDS };
}

/** Refuses blocks that do not fit the lattice, and a solve that does not fit in memory beside `heldFields` spinor fields. */
export function fermionParameters(
  options: FermionOptions,
  extents: readonly number[],
  heldFields = 0,
): FermionParameters {
  requireMass(options);
  const mass = massOf(options.mass, options.kappa, extents.length) ?? NaN;
  const { csw = 0, mu = 0, boundary = 'antiperiodic' } = options;
  const { solver = 'auto', tol = 1e-10, seed = DEFAULT_SEED } = options;
  if (solver === 'bootstrap') requireBootstrapLattice(extents);
  const parameters = {
    mass,
    csw,
    mu,
    boundary,
    ...layered(SOLVER_OPTIONS, { solver, tol }, options),
    solver,
    tol,
    seed,
  };
  const { first, more } = bytesNeeded(parameters, extents);
  requireRoom('a solve', extents, first + ((options.batch ?? 1) - 1 + heldFields / COLUMN_FIELDS) * more);
  return parameters;
}

export interface BatchSolver extends ChosenSolver, BatchedSolve<Field> {
  readonly profile: Profile;
}

export interface Inverter {
  readonly d: WilsonOperator;
  readonly parameters: FermionParameters;
  readonly warn: (message: string) => void;
  /** Differs between configurations, by their update and plaquette, so that their noise is independent. */
  readonly seed: Seed;
  /** Both are set up on first use. */
  hierarchy(): Hierarchy;
  bootstrap(): Bootstrap;
  /** For about this many right-hand sides. Each call starts afresh, so that no measurement depends on those before it. */
  solver(columns: number): BatchSolver;
}

export interface Setting {
  readonly configuration: Configuration;
  /** As the file's name says, in a folder. */
  readonly update?: number | undefined;
  readonly warn: (message: string) => void;
  /** One for another mass, whose set-up is to serve. */
  readonly sharing?: Inverter | undefined;
}

export function inverterOn({ configuration, update, warn, sharing }: Setting, parameters: FermionParameters): Inverter {
  const { u, distanceFromGroup, provenance, plaquette } = configuration;
  const [{ extents }, { volume }] = [u.layout.lattice, u.layout.lattice.partition.box];
  const d = WilsonOperator.on(distanceFromGroup > ROUNDING ? reunitarise(copyInLayout(u, u.layout)) : u, parameters);
  const seed = Seed.of(parameters.seed).for('measure', update ?? provenance?.update ?? 0, plaquette.toFixed(6));
  const settings = settingsOf(parameters, extents);
  const hierarchy = lazy(() => sharing?.hierarchy().forMass(d) ?? Hierarchy.setUp(d, settings, seed.for('set-up')));
  const bootstrap = lazy(() => sharing?.bootstrap().forMass(d) ?? Bootstrap.setUp(d, seed.for('bootstrap')));
  const { first, more } = bytesNeeded(parameters, extents);
  const fitting = Math.max(
    1,
    Math.min(LARGEST_BATCH, 1 + Math.floor(((MEMORY_SHARE * memoryLimit()) / volume - first) / more)),
  );

  const solver = (columns: number): BatchSolver => {
    const [{ tol: tolerance, maxIterations }, profile] = [parameters, new Profile()];
    const problem = {
      d,
      tolerance,
      maxIterations,
      settings,
      hierarchy,
      bootstrap,
      columns,
      profile,
      seed: seed.for('trial'),
      warn,
    };
    const chosen = chooseSolver(problem, parameters.solver);
    return { ...chosen, profile, batch: parameters.batch ?? (chosen.current().hierarchy ? fitting : 1) };
  };
  return { d, parameters, warn, seed, hierarchy, bootstrap, solver };
}
