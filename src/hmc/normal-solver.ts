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
import { fermionMatrix, normalOf } from '../dirac/fermion-matrix.js';
import type { WilsonOperator } from '../dirac/wilson.js';
import type { LanczosMatrix, ShiftedCg } from '../krylov/multi-shift-cg.js';
import { extremeEigenvalues, multiShiftCg } from '../krylov/multi-shift-cg.js';
import type { Outcome, Solve } from '../krylov/solver.js';
import { requireConverged } from '../krylov/solver.js';
import type { VectorSpace } from '../krylov/space.js';
import { copy, norm2 } from '../krylov/space.js';
import type { Field } from '../lattice/field.js';
import type { SolverName } from '../multigrid/automatic.js';
import { DEFAULT_ITERATIONS } from '../multigrid/automatic.js';
import { movingBreakEven, MovingMultigrid } from '../multigrid/moving.js';
import { MovingBootstrap } from '../multigrid/moving-bootstrap.js';
import type { MultigridSettings } from '../multigrid/settings.js';
import type { Seed } from '../random/seed.js';
import type { KrylovStage } from './krylov-stages.js';
import { isMixed, krylovSolves } from './krylov-stages.js';

export interface SolverSettings {
  readonly name: SolverName | 'auto';
  readonly tolerance: Record<Purpose, number>;
  readonly maxIterations: number | undefined;
  readonly multigrid: MultigridSettings;
}

type Purpose = 'action' | 'force';
type Stage = KrylovStage | 'multigrid' | 'bootstrap';

const kindOf = (stage: Stage): 'multigrid' | 'krylov' =>
  stage === 'multigrid' || stage === 'bootstrap' ? 'multigrid' : 'krylov';

/** BiCGStab that needs more than this has met a spectrum that does not suit it. */
const BICGSTAB_ITERATIONS = 2000;

export class NormalSolver {
  private stages = new Map<boolean, Stage[]>();
  private iterations = { krylov: 0, multigrid: 0 };
  private lanczos: LanczosMatrix = { diagonal: [], offDiagonal2: [] };
  private readonly space: VectorSpace<Field>;
  private readonly between: Field;
  private readonly multigrid: MovingMultigrid;
  private readonly bootstrap: MovingBootstrap;
  private readonly shiftedCg: () => ShiftedCg<Field>;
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
    this.bootstrap = new MovingBootstrap(d);
    this.shiftedCg = lazy(() => multiShiftCg(normalOf(fermionMatrix(d, region))));
  }

  restart(seed: Seed): void {
    this.stages = new Map();
    this.iterations = { krylov: 0, multigrid: 0 };
    this.multigrid.restart(seed);
    this.bootstrap.restart(seed);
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
    const [{ d, region }, { name, multigrid }] = [this, this.settings];
    const cg: Stage[] = isMixed(d, region) ? ['cg', 'double-cg'] : ['double-cg'];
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
    return stage === 'multigrid' || stage === 'bootstrap'
      ? this[stage].normalSolves(region, current)
      : krylovSolves(stage, d, region, current);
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
    this.iterations[kindOf(stage)] += sum(outcomes.map(({ iterations }) => iterations));
    return outcomes;
  }

  /** The iterations after which a stage gives way to the next. */
  private patience([stage, ...later]: Stage[], tolerance: number): number {
    if (later[0] === 'multigrid')
      return movingBreakEven(this.d, this.settings.multigrid, tolerance) * (stage === 'cg' ? 2 : 1);
    return stage === 'bicgstab' && later.length > 0 ? BICGSTAB_ITERATIONS : DEFAULT_ITERATIONS[kindOf(stage)];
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
