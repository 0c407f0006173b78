/** A run file from end to end: generates its ensemble, then reads each configuration back and measures on it. */
import { RunError } from '../errors.js';
import { membersAt } from './ensemble.js';
import type { GenerateResult } from './generate.js';
import { Generator, HOW_TO_RESUME } from './generate.js';
import type { Controls } from './job.js';
import { Job, Stopped } from './job.js';
import type { MeasureResult } from './measure.js';
import { measureAll, Series } from './measure.js';
import { MeasurementStore } from './measurement-store.js';
import type { OptionsOf } from './options.js';
import { COMMAND_OPTIONS, MEASUREMENT_OPTIONS } from './options.js';
import { checkOptions, layered } from './parse-options.js';
import { readRunFile } from './run-file.js';

export interface RunResult extends GenerateResult {
  /** In the order of the run file. Empty unless the run is complete. */
  readonly measurements: MeasureResult[];
}

/** `overrides` win over the file, in its `measure` entries too. */
export async function run(
  runFile: string,
  overrides: OptionsOf<'run'> = {},
  controls: Controls = {},
): Promise<RunResult> {
  const [checked, file] = [checkOptions(COMMAND_OPTIONS.run, overrides), readRunFile(runFile)];
  const options = layered(COMMAND_OPTIONS.generate, file.options, checked);
  const all = file.measure.map(
    (entry) => new Series(entry.observable, layered(MEASUREMENT_OPTIONS, file.options, entry.options, checked)),
  );
  const job = new Job(options, controls);
  const generator = await Generator.plan(options, job);
  for (const series of all) series.resolve(generator.chain.lattice);

  return generator.generateThen(async (generated) => {
    if (!generated.complete || all.length === 0 || generated.files.length === 0)
      return { ...generated, measurements: [] };
    const store = new MeasurementStore(generator.ensemble);
    store.removeUnfinished();
    try {
      await measureAll(membersAt(generator.ensemble, generator.heldUpdates()), all, job, store);
    } catch (error) {
      if (!(error instanceof Stopped)) throw error;
      if (error.outOfTime && store.saved === 0 && generated.secondsPerUpdate === null) {
        throw new RunError(
          '--max-time ran out before one measurement was finished, so resuming would gain nothing; allow more time, or ask for less accuracy',
        );
      }
      job.acceptStop(error, ` while measuring, with all finished measurements kept; ${HOW_TO_RESUME}`);
      return { ...generated, complete: false, measurements: [] };
    }
    return { ...generated, measurements: all.map((series) => series.result(job.madeBy)) };
  });
}
