/** The solvers of the Schwinger model against each other, set-up included, by lattice size and distance from the critical mass. */
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Layer } from '../../src/report/plot.js';
import type { SolveResult } from '../../src/workflow/solve.js';
import { flags, folder, quarkgrid } from './rounds.js';

const SIZES = [64, 128, 256, 512];
const DISTANCES = [1e-1, 1e-2, 1e-3, 1e-5];
const SOLVERS = ['bootstrap', 'multigrid', 'bicgstab', 'cg', 'auto'];
const BETA = 6;

/** An ensemble of one field, which a later run with the same `--fields` finds made and measured. */
function fieldOf(size: number): { path: string; criticalMass: number } {
  const path = join(flags.fields ?? folder(), `schwinger-${size}`);
  quarkgrid(`generate --group u1 --lattice ${size}x${size} --beta ${BETA} --thermalize 200 --count 1 --out`, path);
  const { configs } = quarkgrid<{ configs: { criticalMass: number }[] }>(
    'measure spectrum --operators dirac --vectors 1 --eigen-tol 1e-3 --mass -0.065 --boundary periodic',
    path,
  );
  return { path, criticalMass: configs[0].criticalMass };
}

/** Nothing if the solve fails. */
function timed(path: string, mass: number, solver: string): SolveResult | undefined {
  const limit = solver === 'bicgstab' ? ' --max-iterations 10000' : '';
  try {
    return quarkgrid(
      `solve --mass ${mass} --boundary periodic --source noise --tol 1e-8 --solver ${solver}${limit}`,
      path,
    );
  } catch (error) {
    if ((error as { status?: number }).status === 1) return undefined;
    throw error;
  }
}

function cellOf(result: SolveResult | undefined, asked: string): string {
  if (!result) return 'fails';
  const { setupSeconds, solveSeconds, iterations, solver } = result;
  return `${setupSeconds.toPrecision(2)} + ${solveSeconds.toPrecision(2)} (${asked === 'auto' ? solver : iterations})`;
}

export const BOOTSTRAP_BENCHMARKS: Record<string, () => unknown> = {
  async bootstrap() {
    const { line, points, svgOf } = await import('../../src/report/plot.js');
    console.log(`Seconds of set-up + solve (iterations)\n| N | m₀ − m_c | ${SOLVERS.join(' | ')} |`);
    const seconds = SIZES.map((size) => {
      const { path, criticalMass } = fieldOf(size);
      return DISTANCES.map((distance) => {
        const results = SOLVERS.map((solver) => timed(path, criticalMass + distance, solver));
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
