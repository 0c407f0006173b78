/**
 * An exceptional configuration has a near-zero mode of D, and a pion correlator far above the rest. It is named but
 * never dropped, since that would bias the result in an unknown way.
 */
import { sum } from '../../collections.js';
import { rounded } from '../text-table.js';
import type { Findings } from './findings.js';
import { FEWEST_VALUES } from './findings.js';

/** In standard deviations of ln C, which is near to normal. They are found from the median, which no outlier moves. */
const SIGMAS = 5;
const MAD_TO_SIGMA = 1.4826;
const LEAST_RATIO = 5;
/** Of the variance. In a large ensemble, an outlier that carries less does no harm. */
const LEAST_SHARE = 0.25;
const NAMED = 3;

const median = (values: readonly number[]): number => values.toSorted((a, b) => a - b)[values.length >> 1];

/** `slices` are positive, by time slice, replica and configuration. */
export function checkExceptional(findings: Findings, slices: readonly (readonly Float64Array[])[]): void {
  const { sampling, count } = findings;
  if (count < FEWEST_VALUES) return;
  const names = sampling.flatMap(({ replica, updates, skipped }) =>
    Array.from(updates, (update) => `update ${update}${sampling.length > 1 ? ` of replica ${replica + 1}` : ''}`).slice(
      skipped,
    ),
  );
  const ratios = new Map<string, number>();
  for (const slice of slices) {
    const values = slice.flatMap((part, r) => [...part.subarray(sampling[r].skipped)]);
    const typical = median(values);
    const width = MAD_TO_SIGMA * median(values.map((value) => Math.abs(Math.log(value / typical))));
    // The width of a few values is itself uncertain.
    const limit = Math.max(LEAST_RATIO, Math.exp(SIGMAS * (1 + FEWEST_VALUES / count) * width));
    const outliers = [...values.keys()].filter((i) => values[i] > limit * typical);
    const squares = values.map((value) => (value - typical) ** 2);
    if (sum(outliers.map((i) => squares[i])) < LEAST_SHARE * sum(squares)) continue;
    for (const i of outliers) ratios.set(names[i], Math.max(ratios.get(names[i]) ?? 0, values[i] / typical));
  }
  if (ratios.size === 0) return;
  const worst = [...ratios].sort(([, a], [, b]) => b - a);
  const which =
    worst
      .slice(0, NAMED)
      .map(([name]) => name)
      .join(', ') + (worst.length > NAMED ? ` and ${worst.length - NAMED} more` : '');
  findings.doubtAll({
    kind: 'exceptional',
    message: `exceptional configuration at ${which}: the pion correlator is up to ${rounded(worst[0][1], 2)} times the median, and dominates the error; use a heavier quark or a twisted mass`,
  });
}
