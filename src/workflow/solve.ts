/** Solves D x = b for some right-hand sides, and reports what that took. */
import { InputError } from '../errors.js';
import { stopwatch } from '../kernel/stopwatch.js';
import { requireConverged } from '../krylov/solver.js';
import { fillNoise } from '../lattice/site-random.js';
import { pointSource } from '../observables/pion.js';
import { membersOf } from './ensemble.js';
import type { FermionParameters } from './inverter.js';
import { fermionParameters, inverterOn, requireMass } from './inverter.js';
import type { Controls, MadeBy } from './job.js';
import { Job } from './job.js';
import type { OptionsOf } from './options.js';
import { COMMAND_OPTIONS } from './options.js';
import { checkOptions } from './parse-options.js';

export interface SolveResult extends MadeBy {
  readonly parameters: FermionParameters;
  /** Both are the worst column's. */
  readonly iterations: number;
  readonly residual: number;
  /** Both are for all columns and configurations, and leave out compilation. */
  readonly setupSeconds: number;
  readonly solveSeconds: number;
}

export async function solve(path: string, options: OptionsOf<'solve'>, controls: Controls = {}): Promise<SolveResult> {
  const checked = checkOptions(COMMAND_OPTIONS.solve, options);
  requireMass(checked);
  const { source = 'point', columns = 1 } = checked;
  const job = new Job(checked, controls);
  const [members, progress] = [membersOf(path), job.progress('solving')];
  const totals = { iterations: 0, residual: 0, setupSeconds: 0, solveSeconds: 0 };
  let extents: readonly number[] = [];
  for (const [k, member] of members.entries()) {
    const configuration = await member.read(job.readOptions((lattice) => fermionParameters(checked, lattice)));
    ({ extents } = configuration.u.layout.lattice);
    const setup = stopwatch();
    const inverter = inverterOn(configuration, fermionParameters(checked, extents), member.update);
    const { space } = inverter.d;
    if (source === 'point' && columns > space.dimension) {
      throw new InputError(
        `this operator has only ${space.dimension} point sources; lower --columns, or use --source noise`,
      );
    }
    const [x, b, solveFor] = [space.create(), space.create(), inverter.solver()];
    totals.setupSeconds += setup();

    for (let column = 0; column < columns; column++) {
      if (source === 'point') pointSource(b, column);
      else fillNoise(b, 'z4', inverter.seed.for('source', column));
      space.zero(x);
      const elapsed = stopwatch();
      const { iterations, trueResidual } = requireConverged(solveFor(x, b));
      totals.solveSeconds += elapsed();
      totals.iterations = Math.max(totals.iterations, iterations);
      totals.residual = Math.max(totals.residual, trueResidual);
      await progress(k * columns + column + 1, members.length * columns);
    }
  }
  return { ...job.madeBy, parameters: fermionParameters(checked, extents), ...totals };
}
