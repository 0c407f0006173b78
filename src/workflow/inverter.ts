/** From fermion options and a gauge field to a Dirac operator with its solver. */
import { lazy, product } from '../collections.js';
import { KRYLOV_METHODS } from '../dirac/krylov-methods.js';
import type { Fermion } from '../dirac/wilson.js';
import { WilsonOperator } from '../dirac/wilson.js';
import { InputError } from '../errors.js';
import { reunitarise } from '../gauge/gauge-field.js';
import { groupIn } from '../gauge/group.js';
import type { Configuration } from '../io/read-configuration.js';
import type { Solve, Stopping } from '../krylov/solver.js';
import { solver } from '../krylov/solver.js';
import type { Field } from '../lattice/field.js';
import { requireRoom } from '../lattice/limits.js';
import { copyInLayout } from '../lattice/transfer.js';
import type { Hierarchy } from '../multigrid/hierarchy.js';
import { multigridMethod, setUpHierarchy } from '../multigrid/hierarchy.js';
import type { MultigridSettings } from '../multigrid/settings.js';
import { multigridSettings } from '../multigrid/settings.js';
import { Seed } from '../random/seed.js';
import { DEFAULT_SEED } from './chain.js';
import type { FermionOptions } from './options.js';

/** The fermion options with every default filled in. Those of multigrid are there if a hierarchy is needed. */
export interface FermionParameters extends Fermion, Partial<MultigridSettings> {
  readonly solver: Exclude<NonNullable<FermionOptions['solver']>, 'auto'>;
  readonly tol: number;
  readonly maxIterations: number;
  readonly seed: number;
}

/** Below this, a set-up costs more than a propagator by CG. */
const MULTIGRID_MIN_SITES = 2 ** 14;
/** Links nearer to the group than this are used bit for bit. */
const ROUNDING = 1e-13;

export function requireMass({ mass, kappa }: FermionOptions): void {
  if (mass === undefined && kappa === undefined) throw new InputError('no quark mass is given; add --mass or --kappa');
}

/** In units of one spinor field in double precision: the operator with its copies, and the solver's vectors. */
function spinorsNeeded({ solver: name, block, testVectors = 0 }: FermionParameters, dimension: number): number {
  const coarse = block
    ? (6 * (dimension + 2) * testVectors ** 2) / (product(block) * dimension * groupIn(dimension).colours)
    : 0;
  return 32 + testVectors + coarse + (name === 'multigrid' || name === 'fgmres' ? 26 : 4);
}

/** Refuses blocks that do not fit the lattice, and a solve that does not fit in memory. */
export function fermionParameters(
  options: FermionOptions,
  extents: readonly number[],
  needsHierarchy = false,
): FermionParameters {
  requireMass(options);
  const dimension = extents.length;
  const { kappa = NaN, mass = 1 / (2 * kappa) - dimension, csw = 0, mu = 0, boundary = 'antiperiodic' } = options;
  const { solver: asked = 'auto', tol = 1e-10, seed = DEFAULT_SEED } = options;
  const automatic = needsHierarchy || product(extents) >= MULTIGRID_MIN_SITES ? 'multigrid' : 'cg';
  const name = asked === 'auto' ? automatic : asked;
  const { maxIterations = name === 'multigrid' ? 1000 : 20000 } = options;
  const multigrid = (needsHierarchy || name === 'multigrid') && multigridSettings(extents, options);
  const parameters = { mass, csw, mu, boundary, solver: name, tol, maxIterations, ...multigrid, seed };
  requireRoom(
    `a ${name} solve`,
    extents,
    spinorsNeeded(parameters, dimension) * 16 * dimension * groupIn(dimension).colours,
  );
  return parameters;
}

/** The hierarchy and the solver are set up on first use. */
export interface Inverter {
  readonly d: WilsonOperator;
  readonly stopping: Stopping;
  /** Differs between configurations, by their update and plaquette, so that their noise is independent. */
  readonly seed: Seed;
  hierarchy(): Hierarchy;
  solver(): Solve<Field>;
}

export function inverterOn(
  { u, distanceFromGroup, provenance, plaquette }: Configuration,
  parameters: FermionParameters,
  update = provenance?.update ?? 0,
): Inverter {
  const links = distanceFromGroup > ROUNDING ? reunitarise(copyInLayout(u, u.layout)) : u;
  const d = WilsonOperator.on(links, parameters);
  const seed = Seed.of(parameters.seed).for('measure', update, plaquette.toFixed(6));
  const stopping = { tolerance: parameters.tol, maxIterations: parameters.maxIterations };
  const hierarchy = lazy(() =>
    setUpHierarchy(d, multigridSettings(u.layout.lattice.extents, parameters), seed.for('set-up')),
  );
  const bound = lazy((): Solve<Field> => {
    const name = parameters.solver;
    return solver<Field, WilsonOperator>(
      d,
      name === 'multigrid' ? multigridMethod(hierarchy()) : KRYLOV_METHODS[name],
      stopping,
    );
  });
  return { d, stopping, seed, hierarchy, solver: bound };
}
