/** A run file from end to end: generates its ensemble, reads each configuration back and measures on it, then analyses and reports. */
import { RunError } from '../errors.js';
import { onRootAwaiting } from '../lattice/on-root.js';
import type { Analysis } from '../statistics/analysis-result.js';
import { ANALYSIS_OPTIONS } from './analysis/options.js';
import { Settings } from './analysis/settings.js';
import { savedAt } from './chain.js';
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
import { requireReportPath } from './report.js';
import { readRunFile } from './run-file.js';
import { flagsOver } from './sea.js';

export interface RunResult extends GenerateResult {
  /** In the order of the run file. Empty unless the run is complete. */
  readonly measurements: MeasureResult[];
  /** Of all that the folder holds. Null unless the run is complete, as is the path of the report. */
  readonly analysis: Analysis | null;
  readonly report: string | null;
}

/** `overrides` win over the file, in its `measure` entries too. */
export async function run(
  runFile: string,
  overrides: OptionsOf<'run'> = {},
  controls: Controls = {},
): Promise<RunResult> {
  const [checked, file] = [checkOptions(COMMAND_OPTIONS.run, overrides), readRunFile(runFile)];
  const all = file.measure.map(
    (entry) => new Series(entry.observable, layered(MEASUREMENT_OPTIONS, file.options, entry.options, checked)),
  );
  const settings = new Settings(
    layered({ ...ANALYSIS_OPTIONS, seed: COMMAND_OPTIONS.run.seed }, file.options, checked),
  );
  const job = new Job(layered(COMMAND_OPTIONS.generate, file.options, checked), controls);
  const generator = await Generator.plan(flagsOver(file.options, checked, job.warn), job);
  for (const series of all) series.resolve(generator.chain.lattice);
  settings.requireSuitable(generator.chain.lattice, savedAt(generator.chain, generator.count));
  const { report: writeReport, reportIn } = await import('./analysis/analyze.js');
  requireReportPath(reportIn(generator.ensemble.folder));

  return generator.generateThen(async (generated) => {
    const unfinished = { ...generated, complete: false, measurements: [], analysis: null, report: null };
    if (!generated.complete) return unfinished;
    const measured = generated.files.length > 0 ? all : [];
    const store = new MeasurementStore(generator.ensemble);
    try {
      if (measured.length > 0)
        await measureAll(membersAt(generator.ensemble, generator.heldUpdates()), all, job, [store]);
    } catch (error) {
      if (!(error instanceof Stopped)) throw error;
      if (error.outOfTime && store.saved === 0 && generated.secondsPerUpdate === null) {
        throw new RunError(
          '--max-time ran out before one measurement was finished, so resuming would gain nothing; allow more time, or ask for less accuracy',
        );
      }
      job.acceptStop(error, ` while measuring, with all finished measurements kept; ${HOW_TO_RESUME}`);
      return unfinished;
    }
    const { report, ...analysis } = await onRootAwaiting(() => writeReport(generated.folder, settings.options));
    return { ...generated, measurements: measured.map((series) => series.result(job.madeBy)), analysis, report };
  });
}
