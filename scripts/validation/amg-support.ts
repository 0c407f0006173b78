/** How the checks of algebraic multigrid print a figure beside its source. */
import { lazy } from '../../src/collections.js';
import { selectBackend } from '../../src/kernel/select-backend.js';
import type { Check, Verdict } from './check.js';

export const backend = lazy(() => selectBackend({ threads: 1 }, console.warn));

/** `source` is what stands beside ours. A figure without a range is context, and cannot fail. */
export function figure(label: string, source: string, obtained: number, range?: [number, number]): Verdict {
  const passed = !range || (obtained >= range[0] && obtained <= range[1]);
  const [low, high] = (range ?? []).map((bound) => Number(bound.toPrecision(4)));
  const bounds = high === Infinity ? `at least ${low}` : `${low > 0 ? `${low} to` : 'at most'} ${high}`;
  const gate = range ? `${bounds}${passed ? '' : '  FAILED'}` : 'shown only';
  return {
    passed,
    text: `\n    ${label.padEnd(52)} ${source.padEnd(34)} obtained ${String(Number(obtained.toPrecision(3))).padEnd(8)} ${gate}`,
  };
}

export const near = (value: number, allowed: number): [number, number] => [value - allowed, value + allowed];
export const published = (label: string, value: number, obtained: number, allowed: number): Verdict =>
  figure(label, `published ${value}`, obtained, near(value, allowed));
export const prototype = (label: string, value: number, obtained: number, allowed: number): Verdict =>
  figure(label, `prototype ${value}`, obtained, near(value, allowed));

export function check(name: string, figures: () => Verdict[]): Check {
  return {
    name: `algebraic multigrid, ${name}`,
    async run() {
      const verdicts = figures();
      return { passed: verdicts.every(({ passed }) => passed), text: verdicts.map(({ text }) => text).join('') };
    },
  };
}
