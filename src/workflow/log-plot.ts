/** Curves on logarithmic axes, as text for a terminal and as SVG. */
import { tabulate } from '../collections.js';

type Point = readonly number[];

export interface Panel {
  readonly xLabel: string;
  readonly yLabel: string;
  readonly series: readonly { readonly name: string; readonly points: readonly Point[] }[];
}

interface Axis {
  /** Powers of ten, each with its place from 0 to 1. */
  readonly ticks: { label: string; at: number }[];
  place(value: number): number;
}

/** Anything above this has diverged, and is drawn at the edge. */
const CEILING = [Infinity, 1e3];
const MAX_TICKS = 7;

function curvesOf({ series }: Panel): { axes: Axis[]; curves: number[][][] } {
  const drawn = series.map(({ points }) =>
    points
      .map((point) => point.map((value, k) => Math.min(value, CEILING[k])))
      .filter((point) => point.every((value) => value > 0)),
  );
  const axes = [0, 1].map((k): Axis => {
    const logs = drawn.flat().map((point) => Math.log10(point[k]));
    const low = logs.length > 0 ? Math.floor(logs.reduce((x, y) => Math.min(x, y))) : 0;
    const decades = Math.ceil(logs.reduce((x, y) => Math.max(x, y), low + 1)) - low;
    const step = Math.ceil(decades / (MAX_TICKS - 1));
    const ticks = tabulate(Math.floor(decades / step) + 1, (i) => decades - i * step);
    return {
      ticks: ticks.map((i) => ({ label: `1e${low + i}`, at: i / decades })),
      place: (value) => (Math.log10(value) - low) / decades,
    };
  });
  return { axes, curves: drawn.map((points) => points.map((point) => point.map((value, k) => axes[k].place(value)))) };
}

const TEXT = { width: 64, height: 14, margin: 6 };

/** The mark of a curve in a text plot. */
export function markOf(index: number): string {
  return String.fromCharCode(index < 26 ? 97 + index : 65 + ((index - 26) % 26));
}

export function textPlot(panel: Panel): string {
  const [{ axes, curves }, { width, height, margin }] = [curvesOf(panel), TEXT];
  const [column, row] = [
    (x: number): number => Math.round(x * width),
    (y: number): number => Math.round((1 - y) * height),
  ];
  const cells = tabulate(height + 1, () => Array<string>(width + 1).fill(' '));
  // The first curves are drawn last, on top.
  for (const [k, curve] of [...curves.entries()].reverse())
    for (const [x, y] of curve) cells[row(y)][column(x)] = markOf(k);
  const label = (i: number): string => axes[1].ticks.find(({ at }) => row(at) === i)?.label ?? '';
  const ticks = axes[0].ticks.reduceRight((line, { label, at }) => line.padEnd(margin + column(at)) + label, '');
  return [
    `${panel.yLabel} against ${panel.xLabel}`,
    ...cells.map((line, i) => `${label(i).padStart(margin)} |${line.join('')}`.trimEnd()),
    `${' '.repeat(margin)} +${'-'.repeat(width + 1)}`,
    ticks,
  ].join('\n');
}

const SVG = { width: 400, height: 300, left: 70, top: 20, below: 60, line: 18 };
/** The palette of Okabe and Ito, which colour-blind readers can tell apart. */
const COLOURS = ['#0072b2', '#d55e00', '#009e73', '#cc79a7', '#e69f00', '#56b4e9', '#000000'];

function strokeOf(index: number): string {
  const dashes = ['none', '6 3', '2 3'][Math.floor(index / COLOURS.length) % 3];
  return `fill="none" stroke="${COLOURS[index % COLOURS.length]}" stroke-width="2" stroke-dasharray="${dashes}"`;
}

function svgPanel(panel: Panel, index: number): string[] {
  const [{ axes, curves }, { width, height, left, top }] = [curvesOf(panel), SVG];
  const [x, y] = [
    (at: number): string => (at * width).toFixed(1),
    (at: number): string => ((1 - at) * height).toFixed(1),
  ];
  const grid = (path: string): string => `<path d="${path}" stroke="#ddd"/>`;
  return [
    `<g transform="translate(${left + index * (left + width)} ${top})" text-anchor="middle">`,
    ...axes[0].ticks.map(
      ({ label, at }) => `${grid(`M${x(at)} 0v${height}`)}<text x="${x(at)}" y="${height + 16}">${label}</text>`,
    ),
    ...axes[1].ticks.map(
      ({ label, at }) => `${grid(`M0 ${y(at)}h${width}`)}<text x="-22" y="${y(at)}" dy="4">${label}</text>`,
    ),
    `<rect width="${width}" height="${height}" fill="none" stroke="#555"/>`,
    `<text x="${width / 2}" y="${height + 36}">${panel.xLabel}</text>`,
    `<text transform="translate(-48 ${height / 2}) rotate(-90)">${panel.yLabel}</text>`,
    ...curves.flatMap((curve, k) => [
      `<polyline points="${curve.map(([u, v]) => `${x(u)},${y(v)}`).join(' ')}" ${strokeOf(k)}/>`,
      ...curve.slice(-1).map(([u, v]) => `<circle cx="${x(u)}" cy="${y(v)}" r="3" ${strokeOf(k)}/>`),
    ]),
    '</g>',
  ];
}

/** Side by side, with the legend of the first below them. Labels and names must not need escaping. */
export function svgPlots(panels: readonly Panel[]): string {
  const [{ width, height, left, top, below, line }, [{ series }]] = [SVG, panels];
  const legendAt = (k: number): number => top + height + below + k * line;
  const size = `width="${panels.length * (left + width) + top}" height="${legendAt(series.length)}"`;
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" ${size} font-family="sans-serif" font-size="12">`,
    `<rect ${size} fill="white"/>`,
    ...panels.flatMap(svgPanel),
    ...series.map(
      ({ name }, k) =>
        `<path d="M${left} ${legendAt(k)}h24" ${strokeOf(k)}/><text x="${left + 32}" y="${legendAt(k) + 4}">${name}</text>`,
    ),
    '</svg>\n',
  ].join('\n');
}
