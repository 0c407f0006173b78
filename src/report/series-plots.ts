/** Plots of a number that has a value after each update: its history, autocorrelation and histogram. */
import { sum, tabulate } from '../collections.js';
import type { Replica, SeriesAnalysis, Trace } from '../statistics/analysis-result.js';
import { formatWithError } from '../statistics/format.js';
import { counted } from '../words.js';
import type { Range } from './axis.js';
import { extentOf, widened } from './axis.js';
import type { Panel } from './blocks.js';
import { replicaName, TAU_INT } from './blocks.js';
import { markup } from './markup.js';
import type { Layer, Style } from './plot.js';
import { band, histogram, line, points, rule, shade } from './plot.js';

type Replicas = readonly Replica[];

const UPDATE = { label: 'update', integer: true };
/** A history with no more values than this shows each as a point. */
const FEW_VALUES = 60;

const cutOf = (trace: Trace, replicas: Replicas): number => replicas[trace.replica].thermalization.cut;

/**
 * The values after the cut, and as much again on each side for those before it: a hot start is often so far away that
 * showing it would flatten the rest.
 */
function historyRange(traces: readonly Trace[], replicas: Replicas): Range | undefined {
  const ends = (keep: (update: number, cut: number) => boolean): Range | undefined =>
    extentOf(
      traces.flatMap((trace) => {
        const isKept = (_: number, k: number): boolean =>
          keep(trace.update[k - 1] ?? trace.update[k], cutOf(trace, replicas));
        return [trace.low ?? trace.value, trace.high ?? []].flatMap((values) => values.filter(isKept));
      }),
    );
  const [all, kept] = [ends(() => true), ends((update, cut) => update > cut)];
  if (!all || !kept || kept[0] === kept[1]) return undefined;
  const [low, high] = widened(kept, 1);
  return widened([Math.max(all[0], low), Math.min(all[1], high)], 0.06);
}

function traceLayers({ update, value, low, high }: Trace, style: Style): Layer[] {
  if (low && high)
    return [band(update, low, high, { colour: style.colour }), line(update, value, { ...style, width: 1 })];
  if (update.length > FEW_VALUES) return [line(update, value, { ...style, width: update.length > 300 ? 0.7 : 1 })];
  return [line(update, value, { colour: style.colour, width: 0.7 }), points(update, value, style)];
}

/** Only where the history has values before the cut. */
function cutLayers(traces: readonly Trace[], replicas: Replicas): Layer[] {
  const cuts = new Set(traces.flatMap((trace) => (trace.update.length > 0 ? cutOf(trace, replicas) : [])));
  const first = Math.min(...traces.map(({ update, binSize }) => (binSize > 1 ? 0 : (update.at(0) ?? Infinity))));
  return [...cuts]
    .filter((cut) => cut > 0 && cut >= first)
    .flatMap((cut) => {
      const label = cuts.size === 1 ? `cut at ${cut}` : 'cuts';
      return [shade(-Infinity, cut + 0.5, { label }), rule('x', cut + 0.5, { dashes: 'none' })];
    });
}

function binNote(traces: readonly Trace[]): string {
  const size = Math.max(...traces.map(({ binSize }) => binSize));
  return size > 1 ? ` The line joins the means of ${size} values, and the band holds them all.` : '';
}

const isWhole = (traces: readonly Trace[]): boolean =>
  traces.every((trace) => (trace.low ?? trace.value).every(Number.isInteger));

function history(series: SeriesAnalysis, replicas: Replicas): Panel {
  const { label, traces, estimate } = series;
  const isMany = replicas.length > 1;
  const range = historyRange(traces, replicas);
  const mean = estimate?.error ? estimate.mean : undefined;
  return {
    title: `${label}: history`,
    note: binNote(traces),
    x: UPDATE,
    y: { label, range, integer: series.kind === 'charge' && isWhole(traces) },
    layers: [
      ...cutLayers(traces, replicas),
      ...traces.flatMap((trace) =>
        traceLayers(trace, { colour: trace.replica, label: isMany ? replicaName(replicas, trace.replica) : undefined }),
      ),
      mean !== undefined && rule('y', mean, { colour: isMany ? 'grey' : 1, label: 'mean' }),
    ],
  };
}

function autocorrelation({ label, autocorrelation: found }: SeriesAnalysis): Panel[] {
  if (!found) return [];
  const { rho, window, unit, tauInt, tauIntError } = found;
  const [low, high] = [-1, 1].map((sign) => rho.y.map((value, k) => value + sign * rho.error[k]));
  const isDense = rho.x.length > FEW_VALUES;
  return [
    {
      title: `${label}: autocorrelation`,
      note: markup`${TAU_INT} = ${formatWithError(tauInt, tauIntError)} ${unit}, summed up to the window.`,
      x: { label: `separation t in ${unit}`, integer: true },
      y: { label: 'ρ(t)' },
      layers: [
        rule('y', 0, { dashes: 'none' }),
        rule('x', window, { colour: 1, label: `window ${window}` }),
        isDense && band(rho.x, low, high, { colour: 0 }),
        isDense ? line(rho.x, rho.y, { colour: 0 }) : points(rho.x, rho.y, { error: rho.error, colour: 0 }),
      ],
    },
  ];
}

/** The errors of the counts are binomial, and larger by √(2 τ_int) since successive values are not independent. */
function distribution(series: SeriesAnalysis): Panel[] {
  if (!series.histogram) return [];
  const { from, width, counts } = series.histogram;
  const [total, tauInt] = [sum(counts), series.estimate?.tauInt ?? 0.5];
  const centres = tabulate(counts.length, (k) => from + (k + 0.5) * width);
  const error = counts.map((count) => Math.sqrt(2 * tauInt * count * (1 - count / total)));
  const filled = <T>(values: T[]): T[] => values.filter((_, k) => counts[k] > 0);
  return [
    {
      title: `${series.label}: histogram`,
      note: markup`${counted(total, 'value')} after the cut. The error bars allow for ${TAU_INT}.`,
      x: { label: series.label, integer: series.kind === 'charge' && centres.every(Number.isInteger) },
      y: { label: 'count', integer: true },
      layers: [
        histogram(from, width, counts, { colour: 0 }),
        points(filled(centres), filled(counts), { error: filled(error), colour: 0, small: true }),
      ],
    },
  ];
}

export function seriesPanels(series: SeriesAnalysis, replicas: Replicas): Panel[] {
  if (series.traces.every(({ update }) => update.length === 0)) return [];
  return [history(series, replicas), ...autocorrelation(series), ...distribution(series)];
}

/** Series that share a plot, by the ends of their keys. Any other has one of its own. */
const SOLVER_GROUPS = [
  { keys: /_force$/, title: 'forces', label: 'root mean square force', log: true },
  { keys: /_iterations$/, title: 'solver iterations', label: 'iterations in a trajectory', log: false },
  { keys: /_(lowest|highest)$/, title: 'spectral range', label: 'singular value', log: true },
  { keys: /^reversibility$/, title: 'reversibility', label: 'distance from the start', log: true },
];

export function solverPanels(all: readonly SeriesAnalysis[], replicas: Replicas): Panel[] {
  const used = all.filter(({ traces }) => traces.some(({ value }) => value.some((entry) => entry !== 0)));
  const groups = [
    ...SOLVER_GROUPS.map((group) => ({ ...group, members: used.filter(({ key }) => group.keys.test(key)) })),
    ...used
      .filter(({ key }) => !SOLVER_GROUPS.some(({ keys }) => keys.test(key)))
      .map((series) => ({ title: series.label, label: series.label, log: false, members: [series] })),
  ];
  return groups
    .filter(({ members }) => members.length > 0)
    .map(({ title, label, log, members }) => {
      const traces = members.flatMap((series) => series.traces);
      return {
        title,
        note: binNote(traces),
        x: UPDATE,
        y: { label, log, integer: !log && isWhole(traces) },
        layers: [
          ...cutLayers(traces, replicas),
          ...members.flatMap((series, colour) =>
            series.traces.flatMap((trace) =>
              traceLayers(trace, { colour, label: series.label === title ? undefined : series.label }),
            ),
          ),
        ],
      };
    });
}
