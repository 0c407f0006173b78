/** The solvers of the Schwinger model against each other, set-up included, by lattice size and distance from the critical mass. */
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Layer } from '../../src/report/plot.js';
import type { SolveResult } from '../../src/workflow/solve.js';
import { flags, folder, quarkgrid } from './rounds.js';

const SIZES = [64, 128, 256, 512];
const DISTANCES = [1e-1, 1e-2, 1e-3, 1e-5];
const SOLVERS = ['bootstrap', 'multigrid', 'bicgstab', 'cg', 'auto'];
const BETA = 6;

/** A later run with the same `--fields` finds the fields and the timings that are there, and so resumes this one. */
const placeOf = (name: string): string => join(flags.fields ?? folder(), name);

function fieldOf(size: number): { path: string; criticalMass: number } {
  const path = placeOf(`schwinger-${size}`);
  quarkgrid(`generate --group u1 --lattice ${size}x${size} --beta ${BETA} --thermalize 200 --count 1 --out`, path);
  const { configs } = quarkgrid<{ configs: { criticalMass: number }[] }>(
    'measure spectrum --operators dirac --vectors 1 --eigen-tol 1e-2 --mass -0.06 --boundary periodic --threads 1',
    path,
  );
  return { path, criticalMass: configs[0].criticalMass };
}

/** Null if the solve fails. */
function timed(path: string, mass: number, solver: string): SolveResult | null {
  const limit = solver === 'bicgstab' ? ' --max-iterations 10000' : '';
  try {
    return quarkgrid(
      `solve --mass ${mass} --boundary periodic --source noise --tol 1e-8 --threads 1 --solver ${solver}${limit}`,
      path,
    );
  } catch (error) {
    if ((error as { status?: number }).status === 1) return null;
    throw error;
  }
}

function kept<T>(name: string, make: () => T): T {
  const file = placeOf(`${name}.json`);
  if (!existsSync(file)) writeFileSync(file, JSON.stringify(make()));
  return JSON.parse(readFileSync(file, 'utf8')) as T;
}

function cellOf(result: SolveResult | null, asked: string): string {
  if (!result) return 'fails';
  const { setupSeconds, solveSeconds, iterations, solver } = result;
  return `${setupSeconds.toPrecision(2)} + ${solveSeconds.toPrecision(2)} (${asked === 'auto' ? solver : iterations})`;
}

export const BOOTSTRAP_BENCHMARKS: Record<string, () => unknown> = {
  async bootstrap() {
    const { line, points, svgOf } = await import('../../src/report/plot.js');
    console.log(`Seconds of set-up + solve (iterations)\n| N | m₀ − m_c | ${SOLVERS.join(' | ')} |`);
    const seconds = SIZES.map((size) => {
      const { path, criticalMass } = kept(`field-${size}`, () => fieldOf(size));
      return DISTANCES.map((distance) => {
        const results = SOLVERS.map((solver) =>
          kept(`${solver}-${size}-${distance}`, () => timed(path, criticalMass + distance, solver)),
        );
        console.log(
          `| ${size} | ${distance} | ${results.map((result, k) => cellOf(result, SOLVERS[k])).join(' | ')} |`,
        );
        return results.map((result) => (result ? result.setupSeconds + result.solveSeconds : NaN));
      });
    });
    const charts = SIZES.map((size, n) => ({
      title: `${size}², β = ${BETA}`,
      width: 270,
      x: { label: 'm₀ − m_c', log: true },
      y: { label: 'seconds, with set-up', log: true },
      layers: SOLVERS.flatMap((label, colour): Layer[] => {
        const [times, isAuto] = [seconds[n].map((row) => row[colour]), label === 'auto'];
        return [
          line(DISTANCES, times, { colour, dashed: isAuto }),
          points(DISTANCES, times, { label, colour, open: isAuto }),
        ];
      }),
    }));
    writeFileSync(join(import.meta.dirname, '../../docs/solvers-by-mass.svg'), svgOf(...charts));
  },
};
