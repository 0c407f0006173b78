import { analyze } from '../../src/index.js';
import { formatWithError } from '../../src/statistics/format.js';

export interface Verdict {
  readonly passed: boolean;
  readonly text: string;
}

export interface Check {
  readonly name: string;
  /** A file without which the check is skipped. */
  readonly missing?: string | undefined;
  /** `folder` is empty, and is removed afterwards. */
  run(folder: string): Promise<Verdict>;
}

export function withinThreeSigma(
  label: string,
  { mean, error }: { mean: number; error: number | null },
  [value, valueError = 0]: readonly number[],
): Verdict {
  const sigmas = (mean - value) / Math.hypot(error ?? NaN, valueError);
  const text = `${label} ${formatWithError(mean, error)} against ${formatWithError(value, valueError)}, ${sigmas.toFixed(1)} σ`;
  return { passed: Math.abs(sigmas) < 3, text };
}

/** Three σ of a wide error would let a wrong result pass. */
export function withErrorBelow(
  limit: number,
  ...[label, found, expected]: Parameters<typeof withinThreeSigma>
): Verdict {
  const { passed, text } = withinThreeSigma(label, found, expected);
  return (found.error ?? Infinity) < limit
    ? { passed, text }
    : { passed: false, text: `${text}, with an error above ${limit}` };
}

/** A row of the summary of an ensemble's one measurement, with its two errors combined. */
export async function analysed(folder: string, key: string): Promise<{ mean: number; error: number }> {
  const { measurements } = await analyze(folder);
  const row = measurements[0].quantities.find((quantity) => quantity.key === key);
  return { mean: row?.mean ?? NaN, error: Math.hypot(row?.error ?? NaN, row?.systematic ?? 0) };
}

export function allOf(verdicts: readonly Verdict[]): Verdict {
  return { passed: verdicts.every(({ passed }) => passed), text: verdicts.map(({ text }) => text).join('; ') };
}
