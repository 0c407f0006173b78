/** The time to an error bar on a trace or a loop, set-up included. */
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { sum } from '../../src/collections.js';
import type { Complex } from '../../src/dense/complex.js';
import { measure } from '../../src/index.js';
import { stopwatch } from '../../src/kernel/stopwatch.js';
import type { Layer } from '../../src/report/plot.js';
import type { MeasurementOptions } from '../../src/workflow/options.js';
import { levelTable } from '../../src/workflow/observables/trace-levels.js';
import { sharedFile } from '../../test/support/shared.js';
import type { Figures } from './rounds.js';
import { reportAwaiting } from './rounds.js';

/** Far below any of the statistical errors here. */
const TOLERANCE = 1e-6;
const [NEAR_CRITICAL, ACCURACY] = [-0.06665, 1e-3];

/** `toReach` extrapolates a method of one term to an error that is some times smaller. */
async function timed<Name extends 'trace' | 'loops'>(observable: Name, file: string, options: MeasurementOptions) {
  let sampling: (() => number) | undefined;
  const onProgress = ({ detail }: { detail?: string }): void => {
    if (detail?.includes('error')) sampling ??= stopwatch();
  };
  const result = await measure(observable, sharedFile(file), { tol: TOLERANCE, ...options }, { onProgress });
  // The first samples count as set-up, which favours the method that is extrapolated.
  const samplingSeconds = sampling?.() ?? NaN;
  return {
    ...result,
    toReach: (timesSmaller: number): number => result.seconds + samplingSeconds * (timesSmaller ** 2 - 1),
  };
}

const schwinger = (mass: number, options: MeasurementOptions) =>
  timed('trace', 'schwinger-128x128.h5', { mass, boundary: 'periodic', ...options });

/** Seconds to each accuracy, from a run of some hundreds of samples. */
async function hutchinson(mass: number): Promise<(accuracy: number) => number> {
  const pilot = await schwinger(mass, { method: 'hutchinson', accuracy: 1 });
  const run = await schwinger(mass, { method: 'hutchinson', error: Math.sqrt(pilot.levels[0].variance / 200) });
  const { trace } = await schwinger(mass, { accuracy: 0.01 });
  return (accuracy) => run.toReach(run.error / (accuracy * trace.re));
}

async function secondsOfMethods(mass: number, accuracy: number, vectors: readonly number[]): Promise<Figures> {
  const figures: Figures = { mlmc: (await schwinger(mass, { accuracy })).seconds };
  for (const count of vectors)
    figures[`deflated, ${count} vectors`] = (
      await schwinger(mass, { method: 'deflated', vectors: count, accuracy })
    ).seconds;
  return figures;
}

async function drawCost(
  name: string,
  x: { label: string },
  points: [at: number, mass: number, accuracy: number][],
): Promise<void> {
  const { line, points: dots, svgOf } = await import('../../src/report/plot.js');
  const [baselines, rows] = [new Map<number, (accuracy: number) => number>(), [] as Figures[]];
  for (const [at, mass, accuracy] of points) {
    const baseline = baselines.get(mass) ?? (await hutchinson(mass));
    baselines.set(mass, baseline);
    rows.push({ ...(await secondsOfMethods(mass, accuracy, [24])), 'hutchinson, extrapolated': baseline(accuracy) });
    console.log(at, rows.at(-1));
  }
  const layers = Object.keys(rows[0]).flatMap((label, colour): Layer[] => {
    const [xs, ys] = [points.map(([at]) => at), rows.map((row) => row[label])];
    return [line(xs, ys, { colour }), dots(xs, ys, { label, colour })];
  });
  const svg = svgOf({
    title: 'tr D⁻¹ on a 128² Schwinger field',
    x: { ...x, log: true },
    y: { label: 'seconds', log: true },
    layers,
  });
  writeFileSync(join(import.meta.dirname, `../../docs/${name}.svg`), String(svg));
}

const CRITICAL_MASS = -0.0667675;
const sliceError = (errors: readonly Complex[] = []): number =>
  Math.sqrt(sum(errors.map(({ re, im }) => re ** 2 + im ** 2)) / errors.length);

export const TRACE_BENCHMARKS: Record<string, () => unknown> = {
  async traces() {
    await reportAwaiting(`128^2, m0 ${NEAR_CRITICAL}, seconds to an accuracy of ${ACCURACY}`, 3, async () => {
      const { mlmc, ...deflated } = await secondsOfMethods(NEAR_CRITICAL, ACCURACY, [8, 16, 24, 32]);
      const plain = (await hutchinson(NEAR_CRITICAL))(ACCURACY);
      const ratios = {
        'hutchinson / mlmc': plain / mlmc,
        'best deflated / mlmc': Math.min(...Object.values(deflated)) / mlmc,
      };
      return { mlmc, ...deflated, 'hutchinson, extrapolated': plain, ...ratios };
    });
  },

  async loops() {
    for (const mu of [0, 0.005]) {
      await reportAwaiting(`16^4, kappa 0.135, mu ${mu}, seconds to the errors of mlmc`, 1, async () => {
        const loopsBy = (options: MeasurementOptions) =>
          timed('loops', 'bench-16x16x16x16.cfg', { kappa: 0.135, csw: 1.769, mu, ...options });
        const [ours, plain] = [await loopsBy({ error: 2 }), await loopsBy({ method: 'hutchinson', error: 8 })];
        console.log(levelTable([...ours.levels, ...plain.levels]));
        const figures = (['g5', 'identity', 'gx'] as const).flatMap((name) => {
          const seconds = plain.toReach(sliceError(plain.errors[name]) / sliceError(ours.errors[name]));
          return [
            [`${name}: hutchinson, extrapolated`, seconds],
            [`${name}: ratio`, seconds / ours.seconds],
          ];
        });
        return { mlmc: ours.seconds, ...(Object.fromEntries(figures) as Figures) };
      });
    }
  },

  async 'trace-plots'() {
    const masses = [-0.05, -0.06, -0.065, -0.066, -0.0665, NEAR_CRITICAL];
    await drawCost(
      'cost-by-mass',
      { label: 'm₀ − m_c, at accuracy 0.001' },
      masses.map((mass) => [mass - CRITICAL_MASS, mass, ACCURACY]),
    );
    const accuracies = [1e-2, 3e-3, 1e-3, 3e-4];
    await drawCost(
      'cost-by-accuracy',
      { label: `relative accuracy, at m₀ = ${NEAR_CRITICAL}` },
      accuracies.map((accuracy) => [accuracy, NEAR_CRITICAL, accuracy]),
    );
  },
};
