/** What a plot can hold. Each kind of layer knows its extent, its marks and its key in the legend. */
import * as Plot from '@observablehq/plot';
import { tabulate } from '../collections.js';
import type { Range } from './axis.js';
import type { Markup } from './markup.js';
import { markup } from './markup.js';

type Numbers = ArrayLike<number>;

export interface Style {
  /** For the legend. */
  readonly label?: string | undefined;
  /** An index into the palette. By default each layer takes the next. */
  readonly colour?: number | 'grey' | undefined;
}

/** The window that is drawn, and a test for each axis of what has a place on it. */
export interface View {
  readonly x: Range;
  readonly y: Range;
  readonly hasX: (value: number) => boolean;
  readonly hasY: (value: number) => boolean;
}

export interface Pen {
  readonly colour: string;
  /** Tells layers apart once the colours have run out. */
  readonly dashes: string;
  readonly symbol: 'circle' | 'square' | 'diamond2' | 'triangle';
}

export interface Layer extends Style {
  /** The values that the axes should take in. */
  readonly x: readonly number[];
  readonly y: readonly number[];
  /** Stands on the x axis, with no margin below zero. */
  readonly grounded?: boolean;
  marks(pen: Pen, view: View): Plot.Markish[];
  /** About the origin, at most 18 wide and 12 high. */
  key(pen: Pen): Markup;
}

/** The palette of Okabe and Ito, which colour-blind readers can tell apart. */
const COLOURS = ['#0072b2', '#d55e00', '#009e73', '#cc79a7', '#e69f00', '#56b4e9', '#000000'];
const DASHES = ['none', '6 3', '2 3'];
const SYMBOLS = ['circle', 'square', 'diamond2', 'triangle'] as const;
const SYMBOL_PATHS = {
  circle: 'M-3 0a3 3 0 1 0 6 0a3 3 0 1 0-6 0',
  square: 'M-2.7-2.7h5.4v5.4h-5.4z',
  diamond2: 'M0-3.7 3.7 0 0 3.7-3.7 0z',
  triangle: 'M0-4.4 3.8 2.2h-7.6z',
};

export function penOf(colour: number | 'grey'): Pen {
  if (colour === 'grey') return { colour: '#6b7480', dashes: 'none', symbol: 'circle' };
  return {
    colour: COLOURS[colour % COLOURS.length],
    dashes: DASHES[Math.floor(colour / COLOURS.length) % DASHES.length],
    symbol: SYMBOLS[colour % SYMBOLS.length],
  };
}

const list = (values: Numbers): number[] => Array.from(values);
const clamped = (value: number, [low, high]: Range): number => Math.min(Math.max(value, low), high);
const withGaps = (values: Numbers, has: (value: number) => boolean): number[] =>
  list(values).map((value) => (has(value) ? value : NaN));

const strokeKey = (colour: string, dashes: string): Markup =>
  markup`<path d="M-9 0h18" stroke="${colour}" stroke-width="1.8" stroke-dasharray="${dashes}"/>`;
const fillKey = (colour: string, opacity: number): Markup =>
  markup`<path d="M-9-5h18v10h-18z" fill="${colour}" fill-opacity="${opacity}"/>`;

/** A value that has no place on its axis leaves a gap. */
export function line(x: Numbers, y: Numbers, style: Style & { dashed?: boolean; width?: number } = {}): Layer {
  const dashesOf = (pen: Pen): string => (style.dashed ? '5 3' : pen.dashes);
  return {
    ...style,
    x: list(x),
    y: list(y),
    marks: (pen, { hasX, hasY }) => [
      Plot.line(list(x), {
        x: withGaps(x, hasX),
        y: withGaps(y, hasY),
        stroke: pen.colour,
        strokeWidth: style.width ?? 1.6,
        strokeDasharray: dashesOf(pen),
      }),
    ],
    key: (pen) => strokeKey(pen.colour, dashesOf(pen)),
  };
}

/** More points than this are drawn small, and their error bars without caps. */
const CROWD = 48;
const CAP = {
  draw(path: CanvasPath): void {
    path.moveTo(-3, 0);
    path.lineTo(3, 0);
  },
};

/** An error bar that leaves the plot has no cap at that end. */
export function points(
  x: Numbers,
  y: Numbers,
  style: Style & { error?: Numbers | undefined; open?: boolean; small?: boolean } = {},
): Layer {
  const all = tabulate(x.length, (k) => {
    const error = style.error?.[k] ?? 0;
    return { x: x[k], y: y[k], low: y[k] - error, high: y[k] + error };
  });
  const fillOf = (pen: Pen): string => (style.open ? '#fff' : pen.colour);
  return {
    ...style,
    x: list(x),
    y: all.flatMap((point) => [point.low, point.y, point.high]),
    marks(pen, view) {
      const [stroke, isCrowd] = [pen.colour, style.small ?? all.length > CROWD];
      const shown = all.filter((point) => view.hasX(point.x) && view.hasY(point.y));
      const bars = shown.filter(({ low, high }) => high > low);
      const isInside = (value: number): boolean => clamped(value, view.y) === value;
      const caps = bars.flatMap((bar) => [bar.low, bar.high].filter(isInside).map((end) => [bar.x, end]));
      const [y1, y2] = [bars.map(({ low }) => clamped(low, view.y)), bars.map(({ high }) => clamped(high, view.y))];
      return [
        Plot.ruleX(bars, { x: 'x', y1, y2, stroke, strokeWidth: isCrowd ? 0.8 : 1.2 }),
        isCrowd ? null : Plot.dot(caps, { symbol: CAP, stroke, strokeWidth: 1.2 }),
        Plot.dot(
          shown.filter((point) => isInside(point.y)),
          { x: 'x', y: 'y', r: isCrowd ? 1.3 : 2.5, symbol: pen.symbol, fill: fillOf(pen), stroke, strokeWidth: 1.1 },
        ),
      ];
    },
    key: (pen) => markup`<path d="${SYMBOL_PATHS[pen.symbol]}" fill="${fillOf(pen)}" stroke="${pen.colour}"/>`,
  };
}

export function band(x: Numbers, low: Numbers, high: Numbers, style: Style & { opacity?: number } = {}): Layer {
  const { opacity = 0.25 } = style;
  return {
    ...style,
    x: list(x),
    y: [...list(low), ...list(high)],
    marks(pen, view) {
      // A band that reaches below zero fills a logarithmic plot down to its edge.
      const [y1, y2] = [low, high].map((ends) =>
        list(ends).map((end) => (view.hasY(end) ? end : clamped(end, view.y))),
      );
      return [Plot.areaY(list(x), { x: withGaps(x, view.hasX), y1, y2, fill: pen.colour, fillOpacity: opacity })];
    },
    key: (pen) => fillKey(pen.colour, opacity),
  };
}

/** Bin k reaches from `from` + k · `width` to the next. */
export function histogram(from: number, width: number, counts: Numbers, style: Style = {}): Layer {
  const edges = tabulate(counts.length + 1, (k) => from + k * width);
  return {
    ...style,
    x: edges,
    y: list(counts),
    grounded: true,
    marks: (pen, view) => [
      Plot.rect(list(counts), {
        x1: edges.slice(0, -1),
        x2: edges.slice(1),
        y1: clamped(0, view.y),
        y2: withGaps(counts, view.hasY),
        fill: pen.colour,
        fillOpacity: 0.6,
        stroke: '#fff',
        strokeWidth: 0.7,
      }),
    ],
    key: (pen) => fillKey(pen.colour, 0.6),
  };
}

/** A line across the plot at this value of x or y. It is grey unless it is given a colour. */
export function rule(axis: 'x' | 'y', at: number, style: Style & { dashes?: string } = {}): Layer {
  const { dashes = '5 3' } = style;
  return {
    colour: 'grey',
    ...style,
    ...{ x: [], y: [], [axis]: [at] },
    marks: ({ colour }, view) =>
      clamped(at, view[axis]) === at
        ? [(axis === 'x' ? Plot.ruleX : Plot.ruleY)([at], { stroke: colour, strokeDasharray: dashes })]
        : [],
    key: ({ colour }) => strokeKey(colour, dashes),
  };
}

/** Shades the plot between two values of x, and does not widen it. */
export function shade(from: number, to: number, style: Style = {}): Layer {
  const opacity = 0.16;
  return {
    colour: 'grey',
    ...style,
    x: [],
    y: [],
    marks: ({ colour }, { x, y }) => [
      Plot.rect([0], {
        x1: clamped(from, x),
        x2: clamped(to, x),
        y1: y[0],
        y2: y[1],
        fill: colour,
        fillOpacity: opacity,
      }),
    ],
    key: ({ colour }) => fillKey(colour, opacity),
  };
}
