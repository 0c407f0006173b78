/** Solves D x = b for some right-hand sides, and reports what that took. */
import { pool } from '../collections.js';
import { InputError, RunError } from '../errors.js';
import { stopwatch } from '../kernel/stopwatch.js';
import { ranks } from '../lattice/ranks.js';
import { fillNoise } from '../lattice/site-random.js';
import type { SolverName } from '../multigrid/automatic.js';
import type { Deviations, LevelReport } from '../multigrid/report.js';
import { ALLOWED_DEVIATION, describeLevels, verify } from '../multigrid/report.js';
import type { Columns } from '../observables/propagator.js';
import { solveColumns } from '../observables/propagator.js';
import { pointSource } from '../observables/sources.js';
import type { ReportProgress } from '../progress.js';
import { membersOf } from './ensemble.js';
import type { FermionParameters, Setting } from './inverter.js';
import { fermionParameters, inverterOn, requireMass } from './inverter.js';
import type { Controls, MadeBy } from './job.js';
import { Job } from './job.js';
import type { OptionsOf } from './options.js';
import { COMMAND_OPTIONS } from './options.js';
import { checkOptions } from './parse-options.js';
import { statisticsOf } from './solve-statistics.js';

export interface Solves {
  /** Both are the worst column's. */
  readonly iterations: number;
  readonly residual: number;
  /** Both are for all columns and configurations, and leave out compilation. */
  readonly setupSeconds: number;
  readonly solveSeconds: number;
  /** This and the rest are the last configuration's. */
  readonly solver: SolverName;
  readonly batch: number;
  /** Empty without multigrid. */
  readonly levels: LevelReport[];
  /** The mean of a solve on the coarsest level, after the set-up. */
  readonly coarsestIterations: number | null;
  readonly deviations: Deviations[] | null;
}

export interface SolveResult extends MadeBy, Solves {
  readonly parameters: FermionParameters;
  /** The most that the process, or any rank, has held. */
  readonly peakMemoryBytes: number;
}

export async function timeSolves(
  setting: Setting,
  parameters: FermionParameters,
  { source = 'point', columns = 1, verify: verifies }: Pick<OptionsOf<'solve'>, 'source' | 'columns' | 'verify'>,
  progress: ReportProgress,
): Promise<Solves> {
  const setup = stopwatch();
  const inverter = inverterOn(setting, parameters);
  const { space, layout } = inverter.d;
  if (source === 'point' && columns > space.dimension) {
    throw new InputError(
      `this operator has only ${space.dimension} point sources; lower --columns, or use --source noise`,
    );
  }
  // These solves stand for a measurement's, which has at least a propagator's columns.
  const solver = inverter.solver(Math.max(columns, space.dimension / layout.lattice.volume));
  const totals = { setupSeconds: setup(), solveSeconds: 0 };
  const deviations = verifies ? verify(inverter.hierarchy()) : null;
  const worst = Math.max(0, ...(deviations ?? []).flatMap((level) => Object.values(level) as number[]));
  if (!(worst <= ALLOWED_DEVIATION))
    throw new RunError(
      `the hierarchy fails its check, by ${Number.isFinite(worst) ? worst.toExponential(1) : 'an overflow'}; check the mass, use fewer --test-vectors, or see what quarkgrid doctor says`,
    );

  const fill: Columns['fill'] = (out, column) =>
    source === 'point' ? pointSource(out, column) : fillNoise(out, 'z4', inverter.seed.for('source', column));
  const timed: typeof solver.solve = (...call) => {
    const elapsed = stopwatch();
    const outcomes = solver.solve(...call);
    totals.solveSeconds += elapsed();
    return outcomes;
  };
  const solutions = pool(() => space.create());
  const outcomes = await solveColumns(
    space,
    { ...solver, solve: timed },
    { count: columns, fill },
    ({ length }) => solutions(length),
    progress,
  );
  const [{ name, hierarchy }, { batch, profile }] = [solver.current(), solver];
  const { iterations, residual } = statisticsOf(name, outcomes);
  return {
    iterations,
    residual,
    ...totals,
    solver: name,
    batch,
    levels: hierarchy ? describeLevels(hierarchy, profile) : [],
    coarsestIterations:
      hierarchy && profile.coarsestSolves > 0 ? profile.coarsestIterations / profile.coarsestSolves : null,
    deviations,
  };
}

function combined(earlier: Solves, latest: Solves): Solves {
  return {
    ...latest,
    iterations: Math.max(earlier.iterations, latest.iterations),
    residual: Math.max(earlier.residual, latest.residual),
    setupSeconds: earlier.setupSeconds + latest.setupSeconds,
    solveSeconds: earlier.solveSeconds + latest.solveSeconds,
  };
}

export async function solve(path: string, options: OptionsOf<'solve'>, controls: Controls = {}): Promise<SolveResult> {
  const checked = checkOptions(COMMAND_OPTIONS.solve, options);
  requireMass(checked);
  const job = new Job(checked, controls);
  const [members, progress] = [membersOf(path), job.progress('solving')];
  const results: (Solves & { parameters: FermionParameters })[] = [];
  for (const [k, member] of members.entries()) {
    const configuration = await member.read(job.readOptions((lattice) => fermionParameters(checked, lattice)));
    const parameters = fermionParameters(checked, configuration.u.layout.lattice.extents);
    const setting = { configuration, update: member.update, warn: job.warn };
    results.push({
      parameters,
      ...(await timeSolves(setting, parameters, checked, (done, total) => progress(k + done / total, members.length))),
    });
  }
  return {
    ...job.madeBy,
    parameters: results[0].parameters,
    ...results.reduce<Solves>(combined, { ...results[0], setupSeconds: 0, solveSeconds: 0 }),
    peakMemoryBytes: ranks().largest(1024 * process.resourceUsage().maxRSS),
  };
}
