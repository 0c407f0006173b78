/**
 * Algebraic multigrid on one core, to a relative residual of 1e-8. The peer is a program around hypre, called as
 * `PROGRAM A.mtx b.mtx TOLERANCE SETTING`, that prints `{ SETTING: { setupSeconds, solveSeconds, iterations, residual } }`.
 * docs/amg.md says what each setting is.
 */
import { join } from 'node:path';
import type { Figures } from './rounds.js';
import { figuresOf, flags, folder, quarkgrid, report } from './rounds.js';

const total = ({ setupSeconds, solveSeconds }: Figures): number => setupSeconds + solveSeconds;

function beside(title: string, problem: string, options: string, settings: string[]): void {
  const [matrix, rhs] = [join(folder(), 'amg-A.mtx'), join(folder(), 'amg-b.mtx')];
  if (flags.hypre) quarkgrid(`amg --gallery ${problem} --force --export`, matrix, '--export-rhs', rhs);
  else console.log('No comparison with hypre: name its program with --hypre.');
  report(title, 5, () => {
    const ours = quarkgrid(`amg --gallery ${problem} ${options}--threads 1`);
    const figures = {
      setup: ours.setupSeconds,
      solve: ours.solveSeconds,
      seconds: total(ours),
      iterations: ours.iterations,
    };
    // Each setting gets a fresh process, as we do.
    for (const name of flags.hypre ? settings : []) {
      const peer = figuresOf<Record<string, Figures>>(flags.hypre, [matrix, rhs, 1e-8, name])[name];
      if (!(peer.residual <= 1e-8)) throw new Error(`hypre's ${name} stopped at a residual of ${peer.residual}`);
      figures[`hypre ${name}, seconds`] = total(peer);
      figures[`hypre ${name}, iterations`] = peer.iterations;
      figures[`hypre ${name}, ratio`] = total(ours) / total(peer);
    }
    return figures;
  });
}

/**
 * A fresh process builds the problem and solves it. Its peak memory is counted from before the problem exists. A small
 * solve comes first, or what a process pays once would count against the smaller size, and flatter the ratio.
 */
function perUnknown(size: number, dimensions: number): Figures {
  const script = `
    const { AmgSolver, gallery } = await import(${JSON.stringify(new URL('../../dist/amg.js', import.meta.url))});
    const small = gallery('poisson-fd', { size: ${dimensions === 2 ? 64 : 16}, dimensions: ${dimensions} });
    new AmgSolver(small.matrix, { threads: 1 }).solve(small.rhs);
    const before = process.memoryUsage.rss();
    const { matrix, rhs } = gallery('poisson-fd', { size: ${size}, dimensions: ${dimensions} });
    const solver = new AmgSolver(matrix, { threads: 1 });
    const { iterations, seconds } = solver.solve(rhs);
    const bytes = (1024 * process.resourceUsage().maxRSS - before) / matrix.rows;
    console.log(JSON.stringify({ iterations, bytes, microseconds: (1e6 * (solver.setupSeconds + seconds)) / matrix.rows }));`;
  return figuresOf(process.execPath, ['--input-type=module', '--eval', script]);
}

export const AMG_BENCHMARKS: Record<string, () => void> = {
  'amg-2d': () => beside('Poisson, 1000² unknowns', 'poisson-fd --size 1001', '', ['default-2d', 'tuned-2d']),
  'amg-3d': () =>
    beside('Poisson, 100³ unknowns', 'poisson-fd --size 101 --dimensions 3', '', ['default-3d', 'tuned-3d']),
  'amg-air': () =>
    beside('upwind transport, 1000² unknowns', 'transport-upwind --size 1000', '--method nair --accelerator none ', [
      'air',
      'nair',
    ]),

  'amg-scaling'() {
    for (const [dimensions, ...sizes] of [
      [2, 317, 1001],
      [3, 47, 101],
    ]) {
      report(`Poisson in ${dimensions}D, for each unknown, at 1e5 and at 1e6 unknowns`, 5, () => {
        const [small, large] = sizes.map((size) => perUnknown(size, dimensions));
        return Object.fromEntries(
          Object.keys(small).flatMap((key) => [
            [`${key} at 1e5`, small[key]],
            [`${key} at 1e6`, large[key]],
            [`${key}, ratio`, large[key] / small[key]],
          ]),
        );
      });
    }
  },
};
