/**
 * Two-point functions. On T time slices, a state of energy E contributes in proportion to
 *   e^(−Et) + s e^(−E(T−t)),   with s = 1 (cosh), −1 (sinh) or 0 (exponential).
 */
import { tabulate } from '../collections.js';
import type { Fluctuating } from './fluctuating.js';
import { combine, derive } from './fluctuating.js';

export type Shape = 'cosh' | 'sinh' | 'exponential';

export interface Correlator {
  /** From t = 0 on. With a symmetry, it is folded and ends at T/2. */
  readonly values: readonly Fluctuating[];
  readonly shape: Shape;
  /** T. */
  readonly period: number;
}

const BACKWARD_SIGN = { cosh: 1, sinh: -1, exponential: 0 };

export function decay({ shape, period }: Omit<Correlator, 'values'>, energy: number, t: number): number {
  const sign = BACKWARD_SIGN[shape];
  return Math.exp(-energy * t) + (sign && sign * Math.exp(-energy * (period - t)));
}

/** From its values on all T time slices. A sinh vanishes at T/2, and so ends before. */
export function folded(slices: readonly Fluctuating[], shape: Shape): Correlator {
  const period = slices.length;
  if (shape === 'exponential') return { values: slices, shape, period };
  const last = shape === 'cosh' ? Math.floor(period / 2) : Math.ceil(period / 2) - 1;
  const fold = (t: number): Fluctuating => combine([slices[t], slices[period - t]], [0.5, 0.5 * BACKWARD_SIGN[shape]]);
  return { values: tabulate(last + 1, (t) => (t === 0 ? slices[0] : fold(t))), shape, period };
}

/** On all T time slices, if it has a symmetry. */
export function unfolded({ values, shape, period }: Correlator): readonly Fluctuating[] {
  if (shape === 'exponential') return values;
  const mirrored = (t: number): Fluctuating =>
    period - t < values.length ? combine([values[period - t]], [BACKWARD_SIGN[shape]]) : combine([values[0]], [0]);
  return tabulate(period, (t) => values.at(t) ?? mirrored(t));
}

/** The energy of the one state that has C(t)/C(t + 1) = ratio, or NaN if there is none. */
export function energyFromRatio(form: Omit<Correlator, 'values'>, t: number, ratio: number): number {
  if (form.shape === 'exponential') return Math.log(ratio);
  const excess = (energy: number): number => decay(form, energy, t) / decay(form, energy, t + 1) - ratio;
  // The backward state moves the ratio from e^E by less than a factor of two.
  let [low, high] = [1e-7, Math.log(2 * ratio)];
  if (!(excess(low) < 0 && excess(high) >= 0)) return NaN;
  for (let halvings = 0; halvings < 60; halvings++) {
    const middle = (low + high) / 2;
    if (excess(middle) < 0) low = middle;
    else high = middle;
  }
  return (low + high) / 2;
}

/** Entry t comes from C(t) and C(t + 1). It is not finite where no state gives their ratio. */
export function effectiveMasses(correlator: Correlator): Fluctuating[] {
  const { values } = correlator;
  return values.slice(1).map((next, t) => derive([values[t], next], (a, b) => energyFromRatio(correlator, t, a / b)));
}
