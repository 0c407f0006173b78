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

export function allOf(verdicts: readonly Verdict[]): Verdict {
  return { passed: verdicts.every(({ passed }) => passed), text: verdicts.map(({ text }) => text).join('; ') };
}
