/**
 * Solves (M†M + σ) x = b for a fermion term. Each solve starts from zero, which keeps the trajectory reversible. What is
 * learnt on the way, which method works and the vectors of multigrid, is forgotten at each restart: so a trajectory
 * depends only on its links and its seed.
 *
 * Without a shift, M† and M can be inverted in turn, by any solver of the Dirac equation. With one it is CG, and with
 * several multi-shift CG.
 */
import { lazy, sum } from '../collections.js';
import type { MatrixRegion } from '../dirac/fermion-matrix.js';
import { fermionMatrix, normalMatrix } from '../dirac/fermion-matrix.js';
import { refinedFrom } from '../dirac/mixed-precision.js';
import type { WilsonOperator } from '../dirac/wilson.js';
import { GMRES_RESTART } from '../dirac/krylov-methods.js';
import { bicgstab } from '../krylov/bicgstab.js';
import { gmres } from '../krylov/gmres.js';
import type { LanczosMatrix, ShiftedCg } from '../krylov/multi-shift-cg.js';
import { extremeEigenvalues, hermitianCg, multiShiftCg } from '../krylov/multi-shift-cg.js';
import type { Improve, Method, Outcome, Solve, Stopping } from '../krylov/solver.js';
import { requireConverged, solver } from '../krylov/solver.js';
import type { LinearOperator } from '../krylov/space.js';
import { copy, norm2 } from '../krylov/space.js';
import type { Field } from '../lattice/field.js';
import type { SolverName } from '../multigrid/automatic.js';
import { DEFAULT_ITERATIONS, movingBreakEven } from '../multigrid/automatic.js';
import { MovingMultigrid } from '../multigrid/moving.js';
import type { MultigridSettings } from '../multigrid/settings.js';
import type { Seed } from '../random/seed.js';

export interface SolverSettings {
  readonly name: SolverName | 'auto';
  readonly tolerance: Record<Purpose, number>;
  readonly maxIterations: number | undefined;
  readonly multigrid: MultigridSettings;
}

type Purpose = 'action' | 'force';
/** Double precision is the last resort, for an M†M whose condition number single precision cannot afford. */
type Stage = SolverName | 'double-cg';

/** BiCGStab that needs more than this has met a spectrum that does not suit it. */
const BICGSTAB_ITERATIONS = 2000;
/** With less data than a core's cache holds, single precision saves less than its restarts cost. */
const MIXED_MIN_DIMENSION = 1000;

export class NormalSolver {
  private stages = new Map<boolean, Stage[]>();
  private iterations = { krylov: 0, multigrid: 0 };
  private lanczos: LanczosMatrix = { diagonal: [], offDiagonal2: [] };
  private readonly space: LinearOperator<Field>['space'];
  private readonly between: Field;
  private readonly multigrid: MovingMultigrid;
  private readonly shiftedCg: () => ShiftedCg<Field>;
  /** Both are changed for each solve, so that one set of work vectors serves all. */
  private readonly current = { shift: 0, tolerance: 0, maxIterations: 0 };
  private readonly bound = new Map<Stage, Solve<Field>[]>();

  constructor(
    private readonly d: WilsonOperator,
    private readonly region: MatrixRegion,
    private readonly settings: SolverSettings,
  ) {
    this.space = fermionMatrix(d, region).space;
    this.between = this.space.create();
    this.multigrid = new MovingMultigrid(d, settings.multigrid);
    this.shiftedCg = lazy(() => multiShiftCg(normalMatrix(d, region)));
  }

  restart(seed: Seed): void {
    this.stages = new Map();
    this.iterations = { krylov: 0, multigrid: 0 };
    this.multigrid.restart(seed);
  }

  /** Since the restart. */
  report(): Record<string, number> {
    return { iterations: this.iterations.krylov, 'multigrid-iterations': this.iterations.multigrid };
  }

  /** Of M, as far as the last solve with several shifts saw them. */
  singularValueRange(): number[] {
    return extremeEigenvalues(this.lanczos).map(Math.sqrt);
  }

  private plan(isShifted: boolean): Stage[] {
    const [{ d, space }, { name, multigrid }] = [this, this.settings];
    const cg: Stage[] = space.dimension < MIXED_MIN_DIMENSION ? ['double-cg'] : ['cg', 'double-cg'];
    if (isShifted || name === 'cg') return cg;
    if (name !== 'auto') return [name];
    // BiCGStab is erratic with a twisted mass.
    const krylov: Stage[] = d.fermion.mu === 0 ? ['bicgstab'] : [];
    if (movingBreakEven(d, multigrid, 1) === Infinity) return [...krylov, ...cg];
    return [krylov.at(0) ?? 'cg', 'multigrid', 'double-cg'];
  }

  /** The solves that, one after the other, invert M†M + σ. */
  private bind(stage: Stage): Solve<Field>[] {
    const { d, region, current } = this;
    const stopping: Stopping = current;
    if (stage === 'multigrid') return this.multigrid.normalSolves(region, stopping);
    const solve = (of: (d: WilsonOperator) => LinearOperator<Field>, method: Method<Field>): Solve<Field> => {
      const isMixed = stage !== 'double-cg' && stage !== 'fgmres' && this.space.dimension >= MIXED_MIN_DIMENSION;
      const mixed = (): Improve<Field> => refinedFrom(of(d.in(d.layout.withPrecision('single'))), method, this.space);
      return solver(of(d), isMixed ? mixed : method, stopping);
    };
    if (stage === 'cg' || stage === 'double-cg')
      return [solve((op) => normalMatrix(op, region, () => current.shift), hermitianCg)];
    const method: Method<Field> = stage === 'bicgstab' ? bicgstab : gmres({ restart: GMRES_RESTART });
    return [
      solve((op) => fermionMatrix(op.adjoint(), region), method),
      solve((op) => fermionMatrix(op, region), method),
    ];
  }

  private run(stage: Stage, x: Field, b: Field): Outcome[] {
    const solves = this.bound.get(stage) ?? this.bind(stage);
    this.bound.set(stage, solves);
    const outcomes: Outcome[] = [];
    for (const [k, solve] of solves.entries()) {
      const [out, source] = [k === solves.length - 1 ? x : this.between, k === 0 ? b : this.between];
      if (out !== x) this.space.zero(out);
      if (outcomes.every(({ status }) => status === 'converged')) outcomes.push(...solve([out], [source]));
    }
    this.iterations[stage === 'multigrid' ? stage : 'krylov'] += sum(outcomes.map(({ iterations }) => iterations));
    return outcomes;
  }

  /** The iterations after which a stage gives way to the next. */
  private patience([stage, next]: Stage[], tolerance: number): number {
    if (next === 'multigrid')
      return movingBreakEven(this.d, this.settings.multigrid, tolerance) * (stage === 'cg' ? 2 : 1);
    return stage === 'bicgstab' && next
      ? BICGSTAB_ITERATIONS
      : DEFAULT_ITERATIONS[stage === 'multigrid' ? stage : 'krylov'];
  }

  private solveOne(x: Field, shift: number, b: Field, tolerance: number): void {
    const stages = this.stages.get(shift > 0) ?? this.plan(shift > 0);
    this.stages.set(shift > 0, stages);
    const { maxIterations: allowed } = this.settings;
    for (; ; stages.shift()) {
      const [isLast, patience] = [stages.length === 1, Math.ceil(this.patience(stages, tolerance))];
      const maxIterations = isLast ? (allowed ?? patience) : Math.min(allowed ?? Infinity, patience);
      Object.assign(this.current, { shift, tolerance, maxIterations });
      this.space.zero(x);
      const outcomes = this.run(stages[0], x, b);
      if (isLast) return void requireConverged(outcomes);
      if (outcomes.every(({ status }) => status === 'converged')) return;
    }
  }

  /** Sets x_k = (M†M + σ_k)⁻¹ b, for ascending shifts. Throws unless each recomputed residual meets the tolerance. */
  solve(x: readonly Field[], shifts: readonly number[], b: Field, purpose: Purpose): void {
    const [{ space, between }, tolerance] = [this, this.settings.tolerance[purpose]];
    if (shifts.length === 1) return this.solveOne(x[0], shifts[0], b, tolerance);
    const { maxIterations = DEFAULT_ITERATIONS.krylov } = this.settings;
    for (const solution of x) space.zero(solution);
    copy(space, between, b);
    const residualNorm = tolerance * Math.sqrt(norm2(space, b));
    this.lanczos = this.shiftedCg()(x, shifts, between, { residualNorm, iterations: maxIterations });
    const spent = this.lanczos.diagonal.length;
    this.iterations.krylov += spent;
    // This confirms each, and finishes any whose recurrence has parted from its true residual.
    shifts.forEach((shift, k) => {
      Object.assign(this.current, { shift, tolerance, maxIterations: maxIterations - spent });
      const [outcome] = this.run('double-cg', x[k], b);
      requireConverged([{ ...outcome, iterations: spent + outcome.iterations }]);
    });
  }
}
