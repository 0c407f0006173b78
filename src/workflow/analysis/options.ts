/** The options of `analyze` and `report`. Those that steer the analysis itself apply to `run` too. */
import * as z from 'zod';
import type { ValueType } from '../option-types.js';
import * as type from '../option-types.js';
import { option } from '../option-types.js';
import type { ValuesOf } from '../options.js';

export const CHANNELS = [
  'pion',
  'eta',
  'rho',
  'a0',
  'a1',
  'b1',
  'nucleon',
  'nucleon-star',
  'pcac',
  'potential',
] as const;
export type Channel = (typeof CHANNELS)[number];

export interface GivenRange {
  /** Without one, it is for all masses. */
  readonly channel: string | undefined;
  readonly first: number;
  readonly last: number | undefined;
}

/** Nothing if the text is no list of ranges. */
export function rangesIn(text: string): GivenRange[] | undefined {
  const entries = text
    .toLowerCase()
    .split(',')
    .map((entry) => /^\s*(?:([a-z][\w-]*)\s*=\s*)?(\d+)\s*(?:(?:[/:–…-]|\.\.\.?)\s*(\d+))?\s*$/.exec(entry));
  if (!entries.every((entry) => entry !== null)) return undefined;
  return entries.map((entry) => ({
    channel: entry.at(1),
    first: Number(entry[2]),
    last: entry.at(3) === undefined ? undefined : Number(entry[3]),
  }));
}

function problemOf(text: string): string | undefined {
  const ranges = rangesIn(text);
  if (!ranges) return 'is no range of time slices; write 4/8, or 4 for all from there on, or pion=4/8,rho=3/6';
  const unknown = ranges.find(({ channel }) => channel !== undefined && !CHANNELS.some((known) => known === channel));
  if (unknown) return `names no channel that is fitted; choose from ${CHANNELS.join(', ')}`;
  if (ranges.some(({ first, last = Infinity }) => last <= first)) return 'must end after it begins';
  return new Set(ranges.map(({ channel }) => channel)).size < ranges.length
    ? 'gives one channel two ranges; write first/last, as in 4/8'
    : undefined;
}

const fitRanges: ValueType<string> = {
  schema: z
    .preprocess(
      (value) => (Array.isArray(value) ? value.join() : typeof value === 'number' ? String(value) : value),
      z.string().superRefine((text, context) => {
        const message = problemOf(text);
        if (message) context.addIssue({ code: 'custom', message });
      }),
    )
    .meta({ alternatives: [{ type: 'number' }, { type: 'array' }] }),
  expects: 'time slices such as 4/8, or pion=4/8,rho=3/6',
};

export const ANALYSIS_OPTIONS = {
  cut: option(
    type.integer(0),
    'analysis: leave out the updates up to this one (default: --thermalize, or later if need be)',
  ),
  errors: option(type.choice('gamma', 'jackknife', 'bootstrap'), 'how errors are found (default gamma, the Γ-method)'),
  binSize: option(type.integer(1), 'jackknife and bootstrap: configurations in a bin (default: from τ_int)'),
  resamples: option(type.integer(20, 1e5), 'bootstrap: the number of resamples (default 1000)'),
  fitRange: option(
    fitRanges,
    'the first/last time slice of the fits, or by channel as in pion=4/8,rho=3/6 (default: found)',
  ),
  fitStates: option(type.integer(1, 2), 'the states in a mass fit (default 1, or 2 if the lattice is too short for 1)'),
  fit: option(
    type.choice('auto', 'correlated', 'uncorrelated'),
    'the χ² (default auto: correlated where the data allow)',
  ),
};

export const EXPORT_OPTIONS = {
  csv: option(type.path, 'a file for all results and plotted points, as one table'),
  pyerrors: option(type.path, "a .json or .json.gz file for the results with their fluctuations, in pyerrors' format"),
  force: option(type.flag, 'replace exported files that exist'),
};

export const REPORT_OPTIONS = {
  out: option(type.path, 'the HTML file (default: report.html in the first folder)'),
};

export type AnalysisOptions = ValuesOf<typeof ANALYSIS_OPTIONS> & { readonly seed?: number };
