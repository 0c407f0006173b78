/** The range of an axis, and its ticks with their labels. */
import { tabulate } from '../collections.js';

export type Range = readonly [number, number];

export interface Axis {
  readonly label: string;
  /** Leaves out the values that are not positive. */
  readonly log?: boolean;
  /** By default that of the data, with a margin. What lies outside is clipped. */
  readonly range?: Range | undefined;
  /** Has ticks at whole numbers only. */
  readonly integer?: boolean;
  /** Where the ticks are, in place of round numbers. */
  readonly ticks?: readonly number[];
}

export interface Scale {
  readonly range: Range;
  readonly ticks: readonly number[];
  readonly labels: readonly string[];
  readonly minorTicks: readonly number[];
}

/** Differences and margins of numbers up to this size do not overflow. */
const LARGEST = 1e300;

export function isDrawable(value: number, { log }: Pick<Axis, 'log'> = {}): boolean {
  return Math.abs(value) <= LARGEST && (!log || value >= 1 / LARGEST);
}

export function extentOf(values: readonly number[]): Range | undefined {
  if (values.length === 0) return undefined;
  return [values.reduce((a, b) => Math.min(a, b)), values.reduce((a, b) => Math.max(a, b))];
}

/** With a share of its length more at each end. A range that ticks could not resolve is opened up. */
export function widened([low, high]: Range, share: number): Range {
  const size = Math.max(Math.abs(low), Math.abs(high));
  const margin = high - low > 1e-11 * size && size > 1 / LARGEST ? share * (high - low) : size > 1e-290 ? size / 10 : 1;
  return [low - margin, high + margin];
}

const superscript = (exponent: number): string =>
  String(exponent).replace(/./g, (digit) => '⁰¹²³⁴⁵⁶⁷⁸⁹⁻'['0123456789-'.indexOf(digit)]);

function scientific(value: number): string {
  const [mantissa, exponent] = Number(value.toPrecision(13)).toExponential().split('e');
  const power = `10${superscript(Number(exponent))}`;
  return value === 0 ? '0' : Math.abs(Number(mantissa)) === 1 ? mantissa.replace('1', power) : `${mantissa}×${power}`;
}

const shortest = (value: number): string =>
  Math.abs(value) >= 1e5 || Math.abs(value) < 1e-3 ? scientific(value) : String(Number(value.toPrecision(13)));

/** The multiples of `step` in a range. */
function multiples([low, high]: Range, step: number): number[] {
  const first = Math.ceil(low / step - 1e-9);
  return tabulate(Math.floor(high / step + 1e-9) - first + 1, (k) => (first + k) * step);
}

function linearScale(range: Range, most: number, integer = false): Scale {
  const least = Math.max((range[1] - range[0]) / most, integer ? 1 : 0);
  const power = 10 ** Math.floor(Math.log10(least));
  const step = power * ([1, 2, 5].find((factor) => factor * power >= least) ?? 10);
  const ticks = multiples(range, step);
  if (integer && ticks.length === 0) return linearScale(range, most);
  const size = Math.max(...ticks.map(Math.abs));
  const decimals = Math.max(0, -Math.floor(Math.log10(step) + 1e-9));
  const label = size >= 1e6 || size < 1e-3 ? scientific : (tick: number): string => tick.toFixed(decimals);
  return { range, ticks, labels: ticks.map(label), minorTicks: [] };
}

function logScale(range: Range, most: number): Scale {
  const logs: Range = [Math.log10(range[0]), Math.log10(range[1])];
  const decades = logs[1] - logs[0];
  if (decades < 1) return linearScale(range, most);
  const powers = multiples([logs[0] - 1, logs[1]], 1).map((exponent) => Number(`1e${exponent}`));
  const times = (factors: number[]): number[] =>
    powers.flatMap((power) => factors.map((f) => f * power)).filter((tick) => tick >= range[0] && tick <= range[1]);
  const minorTicks = decades <= most ? times([2, 3, 4, 5, 6, 7, 8, 9]) : decades < 50 ? times([1]) : [];
  if (decades < 2) return { range, ticks: times([1, 2, 5]), labels: times([1, 2, 5]).map(shortest), minorTicks };
  const exponents = multiples(logs, Math.ceil(decades / (most + 1)));
  const labels = exponents.map((exponent) => `10${superscript(exponent)}`);
  return { range, ticks: exponents.map((exponent) => Number(`1e${exponent}`)), labels, minorTicks };
}

function rangeOf(axis: Axis, values: readonly number[], margin: number): Range {
  const given = axis.range?.every((end) => isDrawable(end, axis)) ? axis.range : undefined;
  const [low, high] = given ?? extentOf(values.filter((value) => isDrawable(value, axis))) ?? [1, 1];
  if (axis.integer && !axis.log && low === high && Math.abs(low) < 20) return [low - 1.2, high + 1.2];
  if (!axis.log) return widened([low, high], given ? 0 : margin);
  const [from, to] = widened([Math.log10(low), Math.log10(high)], given ? 0 : margin);
  return [10 ** Math.max(from, -305), 10 ** Math.min(to, 305)];
}

/** `most` is about the greatest number of labels, and `margin` the share of the data's range to add at each end. */
export function scaleOf(axis: Axis, values: readonly number[], most: number, margin: number): Scale {
  const range = rangeOf(axis, values, margin);
  const ticks = axis.ticks?.filter((tick) => tick >= range[0] && tick <= range[1]);
  const scale = ticks
    ? { range, ticks, labels: ticks.map(shortest), minorTicks: [] }
    : axis.log
      ? logScale(range, most)
      : linearScale(range, most, axis.integer);
  return { ...scale, labels: scale.labels.map((label) => label.replace('-', '−')) };
}
