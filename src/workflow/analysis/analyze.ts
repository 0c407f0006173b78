/** From the folders of one or more replicas to results with errors, to exported files, and to the report. */
import { existsSync, writeFileSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { gzipSync } from 'node:zlib';
import { InputError } from '../../errors.js';
import { removeUnfinished, withDescriptor, writeAtomically } from '../../io/files.js';
import type { Analysis, MeasurementAnalysis, Warning } from '../../statistics/analysis-result.js';
import { VERSION } from '../../version.js';
import { Ensemble } from '../ensemble.js';
import { requireFreeName } from '../free-name.js';
import type { OptionsOf } from '../options.js';
import { COMMAND_OPTIONS } from '../options.js';
import { checkOptions, layered } from '../parse-options.js';
import { requireReportPath, writeReport } from '../report.js';
import { analyseMeasurement, summaryOrder } from './analysers.js';
import { analyseChain } from './chain.js';
import { csvOf } from './csv.js';
import type { Findings } from './findings.js';
import type { Measured } from './measured.js';
import { measurementsOf } from './measured.js';
import { ANALYSIS_OPTIONS } from './options.js';
import { pyerrorsOf } from './pyerrors.js';
import type { LoadedReplica } from './replicas.js';
import { loadReplicas } from './replicas.js';
import { Settings } from './settings.js';
import { isFolder } from '../root-files.js';

export interface ReportResult extends Analysis {
  /** The path of the HTML file. */
  readonly report: string;
}

function describe({ observable, parameters, findings }: Measured): MeasurementAnalysis {
  const { title, count, quantities, series, correlators, figures } = findings;
  return {
    observable,
    title,
    parameters: { ...parameters },
    configurations: count,
    quantities,
    series,
    correlators,
    figures,
  };
}

/** `warnings` are those that reading the replicas gave. */
function analyseReplicas(
  replicas: readonly LoadedReplica[],
  settings: Settings,
  warnings: readonly Warning[] = [],
): { analysis: Analysis; findings: Findings[] } {
  for (const { lattice, description, series } of replicas)
    settings.requireSuitable(
      lattice,
      Math.max(description.updates, ...series.map(({ configs }) => configs.at(-1)?.update ?? 0)),
    );
  const chain = analyseChain(replicas, settings);
  const measurements = measurementsOf(replicas, settings).sort(
    (a, b) => summaryOrder(a) - summaryOrder(b) || (a.findings.title < b.findings.title ? -1 : 1),
  );
  if (chain.isStuck) for (const { findings } of measurements) findings.doubtAll();
  for (const measured of measurements) analyseMeasurement(measured, { all: measurements, chain: replicas[0].chain });
  const findings = [chain, ...measurements].map((part) => part.findings);
  const { errorMethod, seed } = settings.options;
  const analysis = {
    version: VERSION,
    options: {
      ...layered(ANALYSIS_OPTIONS, settings.options),
      ...(errorMethod === 'bootstrap' && seed !== undefined && { seed }),
    },
    replicas: replicas.map(({ description }) => description),
    warnings: [...warnings, ...findings.flatMap((part) => part.warnings())],
    plaquette: chain.plaquette,
    quantities: chain.findings.quantities,
    series: chain.findings.series,
    measurements: measurements.map(describe),
  };
  return { analysis, findings };
}

/** A name that ends in .gz is compressed; gzip lets its pieces be joined. */
function writePieces(path: string, pieces: Iterable<string>, force: boolean | undefined): void {
  requireFreeName(path, force);
  removeUnfinished(path);
  writeAtomically(path, (temporary) =>
    withDescriptor(temporary, 'w', (descriptor) => {
      for (const piece of pieces) writeFileSync(descriptor, path.endsWith('.gz') ? gzipSync(piece) : piece);
    }),
  );
}

function folderList(folders: string | readonly string[]): readonly string[] {
  const list: readonly unknown[] = Array.isArray(folders) ? folders : [folders];
  if (list.length > 0 && list.every((folder) => typeof folder === 'string')) return list;
  throw new InputError('give the folder of an ensemble as a string, or a list of them for replicas');
}

function requireExportNames({ csv, pyerrors, force, out }: OptionsOf<'report'>): void {
  if (pyerrors !== undefined && !/\.json(\.gz)?$/.test(pyerrors))
    throw new InputError(`pyerrors would not find ${pyerrors}; end the name of --pyerrors in .json.gz or .json`);
  const paths = [csv, pyerrors, out].flatMap((path) => (path === undefined ? [] : resolve(path)));
  if (new Set(paths).size < paths.length)
    throw new InputError('two outputs would go to one file; give each its own name');
  for (const path of [csv, pyerrors]) {
    if (path === undefined) continue;
    if (basename(path) === 'history.csv' && existsSync(new Ensemble(dirname(path)).runFile))
      throw new InputError(`${path} is the history of an ensemble; choose another name`);
    requireFreeName(path, force);
  }
}

/** Analyses an ensemble, or several replicas of one. It changes nothing in their folders. */
export async function analyze(
  folders: string | readonly string[],
  options: OptionsOf<'analyze'> = {},
): Promise<Analysis> {
  const checked = checkOptions(COMMAND_OPTIONS.analyze, options);
  const [settings, warnings] = [new Settings(checked), [] as Warning[]];
  requireExportNames(checked);
  const replicas = await loadReplicas(folderList(folders), checked.cut, (warning) => warnings.push(warning));
  const { analysis, findings } = analyseReplicas(replicas, settings, warnings);
  if (checked.csv !== undefined) writePieces(checked.csv, [csvOf(analysis)], checked.force);
  if (checked.pyerrors !== undefined)
    writePieces(checked.pyerrors, pyerrorsOf(analysis, replicas, findings), checked.force);
  return analysis;
}

export const reportIn = (folder: string): string => join(folder, 'report.html');

/** Analyses, and writes the result as one HTML file. */
export async function report(
  folders: string | readonly string[],
  options: OptionsOf<'report'> = {},
): Promise<ReportResult> {
  const [list, checked] = [folderList(folders), checkOptions(COMMAND_OPTIONS.report, options)];
  const { out = reportIn(list[0]), ...rest } = checked;
  requireExportNames({ ...rest, out });
  // Otherwise it is the folder that is at fault, and the analysis says so.
  if (checked.out !== undefined || isFolder(list[0])) requireReportPath(out);
  const analysis = await analyze(list, rest);
  await writeReport(analysis, out);
  return { ...analysis, report: out };
}
