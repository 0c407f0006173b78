/** Means of values that are numbers nested in arrays and objects, place by place. */
import { sum } from '../../collections.js';
import type { Estimate } from '../../statistics/autocorrelation.js';
import { estimateMean } from '../../statistics/autocorrelation.js';

/** The same shape, with an estimate for each number and null for all else. */
export type Estimates<Value> = Value extends number
  ? Estimate
  : Value extends object
    ? { [Key in keyof Value]: Estimates<Value[Key]> }
    : Value extends undefined
      ? undefined
      : null;

function combined(values: readonly unknown[], combine: (numbers: number[]) => unknown): unknown {
  if (values.every((value) => typeof value === 'number')) return combine(values as number[]);
  if (!values.every((value) => typeof value === 'object' && value !== null)) return null;
  const [first] = values;
  const at = (key: string | number): unknown =>
    combined(
      values.map((value) => (value as Record<string, unknown>)[key]),
      combine,
    );
  return Array.isArray(first)
    ? first.map((_, k) => at(k))
    : Object.fromEntries(Object.keys(first).map((key) => [key, at(key)]));
}

export function meanOf<Value>(values: readonly Value[]): Value {
  return combined(values, (numbers) => sum(numbers) / numbers.length) as Value;
}

/** The values are those of a Markov chain, in its order. */
export function estimatesOf<Value>(values: readonly Value[]): Estimates<Value> {
  return combined(values, (numbers) => estimateMean(numbers)) as Estimates<Value>;
}
