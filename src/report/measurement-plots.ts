/** Plots of what is measured on configurations: correlators with their fits, and curves such as the flow's. */
import type { CorrelatorAnalysis, Figure, FitSummary, Points } from '../statistics/analysis-result.js';
import { formatWithError } from '../statistics/format.js';
import type { Range } from './axis.js';
import { extentOf, widened } from './axis.js';
import type { Panel } from './blocks.js';
import type { Layer, Style } from './plot.js';
import { band, line, points, rule } from './plot.js';

type Fit = NonNullable<CorrelatorAnalysis['fit']>;

const TIME = { label: 't / a', integer: true };

function where({ x, y, error }: Points, keep: (k: number) => boolean): Points {
  const [xs, ys, errors] = [x, y, error].map((values) => values.filter((_, k) => keep(k)));
  return { x: xs, y: ys, error: errors };
}

const absolute = (data: Points): Points => ({ ...data, y: data.y.map(Math.abs) });

/** Nothing if there are no points, so that the legend does not name them. */
function dots({ x, y, error }: Points, style: Style & { open?: boolean }): Layer | false {
  return x.length > 0 && points(x, y, { ...style, error });
}

function shadedLine({ x, y, error }: Points, style: Style): Layer[] {
  const [low, high] = [-1, 1].map((sign) => y.map((value, k) => value + sign * error[k]));
  return [...(error.some((size) => size > 0) ? [band(x, low, high, style)] : []), line(x, y, style)];
}

const median = (values: readonly number[]): number => values.toSorted((a, b) => a - b)[values.length >> 1];

/** Where the signal is lost, error bars would fill the plot and flatten the rest. They may leave it. */
function signalRange({ y, error }: Points, also: readonly number[] = []): Range | undefined {
  const limit = Math.max(4 * median(error), 0.02 * Math.abs(median(y)));
  const ends = y.flatMap((value, k) => (error[k] <= limit ? [value - error[k], value + error[k]] : []));
  const extent = extentOf([...ends, ...also]);
  return extent && widened(extent, 0.1);
}

function fitText({ range, states, correlated, chi2, dof, expectedChi2, pValue }: FitSummary): string {
  const quality = correlated
    ? `χ²/dof = ${chi2.toFixed(1)}/${dof}`
    : `χ² = ${chi2.toPrecision(2)} where ${expectedChi2.toPrecision(2)} is expected`;
  const kind = `${correlated ? 'Correlated' : 'Uncorrelated'} ${states === 1 ? 'one' : 'two'}-state fit`;
  return `${kind} to t = ${range[0]}…${range[1]}: ${quality}, p = ${pValue < 0.01 ? pValue.toExponential(0) : pValue.toFixed(2)}.`;
}

function correlatorPanel({ label, correlator, fit }: CorrelatorAnalysis): Panel {
  const negative = absolute(where(correlator, (k) => correlator.y[k] < 0));
  const extent = extentOf(correlator.y.map(Math.abs).filter((value) => value > 0));
  return {
    title: `${label}: correlator`,
    note: fit ? fitText(fit) : 'No range gave a fit to be trusted.',
    x: TIME,
    y: { label: negative.x.length > 0 ? '|C(t)|' : 'C(t)', log: true, range: extent && [extent[0] / 2, extent[1] * 2] },
    layers: [
      ...(fit ? shadedLine(absolute(fit.curve), { colour: 1, label: 'fit' }) : []),
      dots(
        where(correlator, (k) => correlator.y[k] > 0),
        { colour: 0, label: negative.x.length > 0 ? 'positive' : undefined },
      ),
      dots(negative, { colour: 0, open: true, label: 'negative' }),
    ],
  };
}

/** The inner band is the statistical error, and the outer one has the systematic error added in quadrature. */
function massBands({ mass, error, systematic }: Fit, [from, to]: Range): Layer[] {
  const around = (size: number, style: Style & { opacity?: number }): Layer =>
    band([from, to], [mass - size, mass - size], [mass + size, mass + size], { colour: 1, ...style });
  const label = `am = ${formatWithError(mass, error)}`;
  return [
    around(error, { label }),
    ...(systematic ? [around(Math.hypot(error, systematic), { label: 'with systematic', opacity: 0.12 })] : []),
    line([from, to], [mass, mass], { colour: 1, label }),
  ];
}

const endsOf = ({ mass, error, systematic }: Fit): number[] =>
  [-1, 1].map((sign) => mass + sign * Math.hypot(error, systematic ?? 0));

/** How many of the mass's errors a plot reaches above and below it, at most, so that its plateau can be judged. */
const ZOOM = 16;

function massRange(data: Points, fit: Fit | null): Range | undefined {
  if (!fit) return signalRange(data);
  const reach = Math.max(ZOOM * Math.hypot(fit.error, fit.systematic ?? 0), 0.1 * fit.mass);
  const isFitted = (k: number): boolean => data.x[k] >= fit.range[0] && data.x[k] <= fit.range[1];
  return signalRange(
    where(data, (k) => isFitted(k) || Math.abs(data.y[k] - fit.mass) <= reach),
    endsOf(fit),
  );
}

function beyondNote({ y }: Points, range: Range | undefined): string {
  const count = range ? y.filter((value) => value < range[0] || value > range[1]).length : 0;
  return count === 0 ? '' : ` ${count} ${count === 1 ? 'point lies' : 'points lie'} outside the plot.`;
}

function effectiveMassPanels({ label, effectiveMass, fit }: CorrelatorAnalysis): Panel[] {
  if (effectiveMass.x.length === 0) return [];
  const range = massRange(effectiveMass, fit);
  return [
    {
      title: `${label}: effective mass`,
      note: `From C(t − ½) and C(t + ½).${fit ? ' The band spans the fit range.' : ''}${beyondNote(effectiveMass, range)}`,
      x: TIME,
      y: { label: 'effective mass am', range },
      layers: [...(fit ? massBands(fit, fit.range) : []), dots(effectiveMass, { colour: 0 })],
    },
  ];
}

/** A fit with a smaller p-value is drawn with an open symbol. */
const POOR_P = 0.05;

function scanPanels({ label, scan, fit }: CorrelatorAnalysis): Panel[] {
  const starts = extentOf(scan.map(({ range }) => range[0]));
  if (!starts || scan.length < 2) return [];
  const hasBoth = new Set(scan.map(({ states }) => states)).size > 1;
  const massesOf = (fits: FitSummary[]): Points => ({
    x: fits.map(({ range, states }) => range[0] + (hasBoth ? 0.2 * (states - 1.5) : 0)),
    y: fits.map(({ mass }) => mass),
    error: fits.map(({ error }) => error),
  });
  const range = massRange(massesOf(scan), fit);
  const layers = [1, 2].flatMap((states) =>
    [false, true].map((open) =>
      dots(massesOf(scan.filter((one) => one.states === states && one.pValue < POOR_P === open)), {
        colour: states === 1 ? 0 : 2,
        open,
        label: hasBoth ? ['one state', 'two states'][states - 1] : undefined,
      }),
    ),
  );
  return [
    {
      title: `${label}: choice of the fit range`,
      note: `Open symbols are fits with p < ${POOR_P}.${beyondNote(massesOf(scan), range)}`,
      x: { label: 'first time slice of the fit', integer: true },
      y: { label: 'fitted mass am', range },
      layers: [...(fit ? massBands(fit, [starts[0] - 0.4, starts[1] + 0.4]) : []), ...layers],
    },
  ];
}

export function correlatorPanels(correlator: CorrelatorAnalysis): Panel[] {
  return [correlatorPanel(correlator), ...effectiveMassPanels(correlator), ...scanPanels(correlator)];
}

const MARK_DASHES = ['5 3', '1.5 2.5', '8 3 1.5 3'];

export function figurePanel({ title, xLabel, yLabel, logarithmic = false, curves, marks }: Figure): Panel {
  return {
    title,
    x: { label: xLabel, integer: curves.every(({ x }) => x.every(Number.isInteger)) },
    y: { label: yLabel, log: logarithmic },
    layers: [
      ...curves.flatMap((curve, colour) => {
        const style = { colour, label: curves.length > 1 ? curve.label : undefined };
        return curve.style === 'band' ? shadedLine(curve, style) : dots(curve, style);
      }),
      ...marks.map(({ axis, at, label }, k) => rule(axis, at, { label, dashes: MARK_DASHES[k % MARK_DASHES.length] })),
    ],
  };
}
