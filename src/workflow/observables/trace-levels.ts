/** The statistics of an estimate's terms, over configurations and as a table. */
import { sum } from '../../collections.js';
import type { LevelStatistics } from '../../trace/estimator.js';
import { rounded, table } from '../text-table.js';

/** Over independent estimates on several configurations, by the terms' names. The errors are those of the noise alone. */
export function meanLevels(all: readonly (readonly LevelStatistics[])[]): LevelStatistics[] {
  return [...new Set(all.flat().map(({ name }) => name))].map((name) => {
    const own = all.flat().filter((level) => level.name === name);
    const mean = (of: (level: LevelStatistics) => number): number => sum(own.map(of)) / own.length;
    return {
      name,
      dimension: Math.max(...own.map(({ dimension }) => dimension)),
      error: Math.sqrt(sum(own.map(({ error }) => error ** 2))) / all.length,
      exact: own.every(({ exact }) => exact),
      samples: mean(({ samples }) => samples),
      solvesPerSample: mean(({ solvesPerSample }) => solvesPerSample),
      variance: mean(({ variance }) => variance),
      cost: mean(({ cost }) => cost),
    };
  });
}

export function levelTable(levels: readonly LevelStatistics[]): string {
  const rows = levels.map(({ name, dimension, error, exact, samples, solvesPerSample, variance, cost }) => [
    ...[name, dimension, exact ? 'exact' : rounded(samples, 6), rounded(solvesPerSample, 6)],
    ...[rounded(variance), rounded(cost / 1e6), rounded(error, 2)],
  ]);
  return table([['term', 'size', 'samples', 'parts/sample', 'variance', 'Mflop/sample', 'error'], ...rows]);
}
