/** Writes an analysis as an HTML report. The drawing is in src/report, which is loaded only then. */
import { lstatSync } from 'node:fs';
import { dirname } from 'node:path';
import { InputError } from '../errors.js';
import { removeUnfinished, withInputFile, writeTextAtomically } from '../io/files.js';
import { onRoot } from '../lattice/on-root.js';
import type { Analysis, MeasurementAnalysis } from '../statistics/analysis-result.js';
import { kebabCase } from '../words.js';
import { OBSERVABLE_NAMES, OBSERVABLES } from './measurements.js';
import { isFolder } from './root-files.js';

/** How every report begins, and must go on beginning: a file that does not is somebody else's. */
const SIGNATURE = '<!doctype html>\n<!-- A quarkgrid report. The next one of this name replaces it. -->\n';

function isFreeOrOurs(path: string): boolean {
  const status = isFolder(dirname(path)) ? lstatSync(path, { throwIfNoEntry: false }) : undefined;
  if (!status) return true;
  return status.isFile() && withInputFile(path, (file) => file.head(SIGNATURE.length).toString()) === SIGNATURE;
}

/** Refuses a path that holds anything but an earlier report. */
export function requireReportPath(path: string): void {
  if (!onRoot(() => isFreeOrOurs(path)))
    throw new InputError(`${path} is in the way of the report, and is not one that quarkgrid wrote; move or rename it`);
}

const JOINED_BY_PLUS = ['coarsest', 'dilution', 'operators', 'skip'];

/** A list is written a/b, and a list of vectors 1,0/0,1. */
function typed(value: unknown, separator = '/'): string {
  return Array.isArray(value) ? value.map((item) => typed(item, ',')).join(separator) : String(value);
}

function flagsOf(options: [string, unknown][]): string[][] {
  return options
    .filter(([, value]) => value !== undefined && value !== null && value !== false)
    .map(([key, value]) => [
      `--${kebabCase(key)}`,
      ...(value === true ? [] : [typed(value, JOINED_BY_PLUS.includes(key) ? '+' : '/')]),
    ]);
}

/** Most parameters are named as their options. A group such as `gaussian: { steps }` stands for `gaussianSteps`. */
function asOptions(parameters: MeasurementAnalysis['parameters']): [string, unknown][] {
  return Object.entries(parameters).flatMap(([key, value]): [string, unknown][] => {
    if (typeof value !== 'object' || value === null || Array.isArray(value))
      return [[key === 'positions' ? 'position' : key, value]];
    return Object.entries(value).map(([name, own]) => [key + name[0].toUpperCase() + name.slice(1), own]);
  });
}

/** Null for a user's own observable. The ensemble's seed is the default, and differs between replicas. */
function measureFlags({ observable, parameters }: MeasurementAnalysis, { replicas }: Analysis): string[][] | null {
  const name = OBSERVABLE_NAMES.find((known) => known === observable);
  if (!name) return null;
  const table = OBSERVABLES[name].options;
  const isNeeded = ([key, value]: [string, unknown]): boolean =>
    key in table && table[key].kind !== 'path' && !(key === 'seed' && value === replicas[0].parameters?.seed);
  return flagsOf(asOptions(parameters).filter(isNeeded));
}

/** These do not change what a report says. */
const INCIDENTAL = ['out', 'threads', 'backend', 'export', 'force'];

/** The same analysis gives the same bytes. */
export async function writeReport(analysis: Analysis, path: string): Promise<void> {
  if (!isFolder(dirname(path)))
    throw new InputError(`cannot write ${path}: there is no folder ${dirname(path)}; make it, or give another --out`);
  const { reportPage } = await import('../report/page.js');
  const page = reportPage({
    ...analysis,
    measureFlags: analysis.measurements.map((measurement) => measureFlags(measurement, analysis)),
    reportFlags: flagsOf(Object.entries(analysis.options).filter(([key]) => !INCIDENTAL.includes(key))),
  });
  requireReportPath(path);
  writeTextAtomically(path, SIGNATURE + page);
  removeUnfinished(path);
}
