/**
 * Plots as SVG text that stands alone: no style sheet, no ids, and the same bytes for the same data. Labels are text.
 *
 *   svgOf({
 *     x: { label: 't / a', integer: true },
 *     y: { label: 'C(t)', log: true },
 *     layers: [points(t, c, { error, label: 'pion' }), line(t, fitted, { label: 'fit' })],
 *   });
 *
 * Loading this module takes a fifth of a second, so import it only when there is something to draw.
 */
import * as Plot from '@observablehq/plot';
import { parseHTML } from 'linkedom/worker';
import { lazy, sum } from '../collections.js';
import type { Axis, Scale } from './axis.js';
import { isDrawable, scaleOf } from './axis.js';
import type { Layer, Pen, View } from './layers.js';
import { penOf } from './layers.js';
import { Markup, markup } from './markup.js';

export type { Axis, Range } from './axis.js';
export type { Layer, Style } from './layers.js';
export { band, histogram, line, points, rule, shade } from './layers.js';

export interface Chart {
  readonly title?: string;
  readonly x: Axis;
  readonly y: Axis;
  /** From back to front. Those that are false are left out. */
  readonly layers: readonly (Layer | false)[];
  readonly width?: number;
  /** Of the plot with its axes. The title and the legend stand above that. */
  readonly height?: number;
}

interface Entry {
  readonly layer: Layer;
  readonly pen: Pen;
}

interface Drawing {
  readonly title: string | undefined;
  readonly entries: Entry[];
  /** Of the frame. */
  readonly left: number;
  readonly width: number;
  readonly height: number;
  readonly body: Markup;
}

const FONT = { size: 12.5, line: 18, family: 'system-ui, Helvetica, Arial, sans-serif' };
const INK = '#30363d';
const MARGIN = { top: 7, right: 14, bottom: 42, leastLeft: 58 };
const KEY_WIDTH = 24;
/** Around the data, as a share of their range. */
const [X_MARGIN, Y_MARGIN] = [0.035, 0.06];

/** Nothing can measure text here. This allows for a wide font. */
function widthOf(text: string): number {
  const narrow = text.match(/[ .,:;()/|iljtfr⁰¹²³⁴-⁹⁻₀-₉]/g)?.length ?? 0;
  return FONT.size * (0.66 * (text.length - narrow) + 0.38 * narrow);
}

const page = lazy(() => parseHTML('<html></html>').document);

/** Hundredths of a pixel only make the file larger. */
const rounded = (source: string): string =>
  source.replace(/(?<= (?:d|transform|c?[xy][12]?|width|height)=")[^"]*/g, (value) =>
    value.replace(/-?\d+(\.\d+)?e-\d+|-?\d+\.\d{2,}/g, (number) => String(Math.round(10 * Number(number)) / 10)),
  );

/** Observable Plot's drawing of some marks, without the element and style sheet around them. */
function drawn(marks: Plot.Markish[], options: Plot.PlotOptions): Markup {
  const groups = Array.from(Plot.plot({ ...options, marks, document: page() }).children);
  const sources = groups.filter((group) => group.localName !== 'style').map((group) => group.outerHTML);
  return new Markup(rounded(sources.join('').replace(/ aria-\w+="[^"]*"/g, '')));
}

function axisMarks(x: Scale, y: Scale): Plot.Markish[] {
  const grid = { stroke: '#e7eaee', strokeOpacity: 1 };
  const tick = { stroke: INK, fill: INK, label: null };
  const major = ({ labels }: Scale): Plot.AxisXOptions => ({
    ...tick,
    tickSize: -5,
    tickPadding: 12,
    text: labels,
    fontVariant: 'normal',
  });
  const minor = { ...tick, tickSize: -2.5, text: null };
  return [
    Plot.gridX([...x.ticks], grid),
    Plot.gridY([...y.ticks], grid),
    Plot.axisX([...x.ticks], major(x)),
    Plot.axisY([...y.ticks], major(y)),
    x.minorTicks.length > 0 ? Plot.axisX([...x.minorTicks], minor) : null,
    y.minorTicks.length > 0 ? Plot.axisY([...y.minorTicks], minor) : null,
  ];
}

const labelsOf = (entries: Entry[]): string[] => [...new Set(entries.flatMap(({ layer }) => layer.label || []))];

/** The entries run in rows from `left` to `right`. Layers with the same label share an entry. */
function legendOf(entries: Entry[], left: number, right: number, top: number): [Markup, number] {
  let [x, rows] = [Infinity, 0];
  const items = labelsOf(entries).map((label) => {
    const width = Math.ceil(KEY_WIDTH + widthOf(label));
    if (x + width > right) [x, rows] = [left, rows + 1];
    const keys = entries.filter(({ layer }) => layer.label === label).map(({ layer, pen }) => layer.key(pen));
    const place = `translate(${x + 9} ${top + (rows - 0.5) * FONT.line})`;
    x += width + 12;
    return markup`<g transform="${place}">${keys}<text x="14" y="4.5">${label}</text></g>`;
  });
  return [markup`${items}`, rows * FONT.line];
}

function onGround(axis: Axis, values: number[]): Axis {
  return { ...axis, range: axis.range ?? [0, (1 + Y_MARGIN) * Math.max(1e-300, ...values)] };
}

function shareAfterLastTick({ range: [low, high], ticks }: Scale, { log }: Axis): number {
  const last = ticks.at(-1) ?? low;
  return log ? Math.log(high / last) / (Math.log(high) - Math.log(low)) : (high - last) / (high - low);
}

function draw(chart: Chart): Drawing {
  const { title, width = 420, height = 270 } = chart;
  const layers = chart.layers.filter((layer) => layer !== false);
  let next = 0;
  const entries = layers.map((layer) => ({ layer, pen: penOf(layer.colour ?? next++) }));
  const valuesOn = (axis: 'x' | 'y'): number[] => layers.flatMap((layer) => layer[axis]);

  const yAxis = layers.some(({ grounded }) => grounded) && !chart.y.log ? onGround(chart.y, valuesOn('y')) : chart.y;
  const y = scaleOf(yAxis, valuesOn('y'), Math.floor(height / 34), Y_MARGIN);
  const left = Math.ceil(Math.max(MARGIN.leastLeft, ...y.labels.map((label) => widthOf(label) + 28)));
  const room = width - left - MARGIN.right;
  const xWith = (pitch: number): Scale => scaleOf(chart.x, valuesOn('x'), Math.max(3, room / pitch), X_MARGIN);
  const x = xWith(Math.max(36, ...xWith(36).labels.map((label) => widthOf(label) + 10)));
  const overhang = widthOf(x.labels.at(-1) ?? '') / 2 - MARGIN.right - room * shareAfterLastTick(x, chart.x);
  const [inner, tall] = [Math.floor(room - Math.max(0, overhang)), height - MARGIN.top - MARGIN.bottom];

  const view: View = {
    x: x.range,
    y: y.range,
    hasX: (value) => isDrawable(value, chart.x),
    hasY: (value) => isDrawable(value, chart.y),
  };
  const frame: Plot.PlotOptions = {
    ...{ width: inner, height: tall, margin: 0 },
    x: { type: chart.x.log ? 'log' : 'linear', domain: x.range, axis: null },
    y: { type: chart.y.log ? 'log' : 'linear', domain: y.range, axis: null },
  };
  const data = entries.flatMap(({ layer, pen }) => layer.marks(pen, view));
  // An inner <svg> clips without the id that a clip path would need.
  const body = markup`
    <g transform="translate(${left} ${MARGIN.top})" text-anchor="middle">
      ${drawn(axisMarks(x, y), frame)}
      <svg class="data" width="${inner}" height="${tall}">${drawn(data, frame)}</svg>
      <rect x="0.5" y="0.5" width="${inner}" height="${tall}" fill="none" stroke="${INK}"/>
      <text class="x-label" x="${inner / 2}" y="${tall + 36}">${chart.x.label}</text>
      <text class="y-label" transform="translate(${14 - left} ${tall / 2}) rotate(-90)">${chart.y.label}</text>
    </g>`;
  return { title, entries, left, width, height, body };
}

/** One plot, or several side by side. If their legends are the same, they share one. */
export function svgOf(...charts: Chart[]): string {
  const drawings = charts.map(draw);
  const leftOf = (k: number): number => sum(drawings.slice(0, k).map(({ width }) => width));
  const width = leftOf(charts.length);
  const isShared = new Set(drawings.map(({ entries }) => labelsOf(entries).join('\n'))).size === 1;
  const titleHeight = drawings.some(({ title }) => title) ? FONT.line + 4 : 0;
  const legends = drawings.map((own, k) =>
    legendOf(isShared && k > 0 ? [] : own.entries, own.left, isShared ? width : own.width, titleHeight),
  );
  const top = titleHeight + Math.max(...legends.map(([, legendHeight]) => legendHeight));
  const height = top + Math.max(...drawings.map((drawing) => drawing.height));
  const description = charts.map(({ title, x, y }) => title ?? `${y.label} against ${x.label}`).join('; ');
  const panels = drawings.map(
    ({ title, left, body }, k) => markup`
      <g transform="translate(${leftOf(k)} 0)">
        ${title && markup`<text x="${left}" y="15" font-weight="600">${title}</text>`}${legends[k][0]}
        <g transform="translate(0 ${top})">${body}</g>
      </g>`,
  );
  return markup`
    <svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" viewBox="0 0 ${width} ${height}"
      role="img" aria-label="${description}" font-family="${FONT.family}" font-size="${FONT.size}" fill="${INK}">
      <rect width="${width}" height="${height}" fill="#fff"/>${panels}
    </svg>`.source;
}
