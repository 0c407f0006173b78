/** What a user waits for before any work is done: loading the program, and compiling its kernels. */
import { execFileSync } from 'node:child_process';
import { mkdtempSync } from 'node:fs';
import { join } from 'node:path';
import { stopwatch } from '../../src/kernel/stopwatch.js';
import { folder, PROGRAM, quarkgrid, report } from './rounds.js';

const FIRST_JOB = join(import.meta.dirname, '../../configs/su3.yaml');

function secondsOf(args: string[], environment: Record<string, string> = {}): number {
  const elapsed = stopwatch();
  execFileSync(process.execPath, args, { env: { ...process.env, ...environment }, stdio: 'pipe' });
  return elapsed();
}

export const START_UP_BENCHMARKS: Record<string, () => unknown> = {
  'start-up'() {
    const { files } = quarkgrid<{ files: string[] }>(
      'generate --lattice 4^4 --beta 6 --count 1 --out',
      join(folder(), 'small'),
    );
    const solve = [PROGRAM, 'solve', files[0], '--kappa', '0.13', '--csw', '1.769'];
    secondsOf(solve);
    report('with a warm kernel cache, seconds for the whole command', 11, () => ({
      'Node alone': secondsOf(['--eval', '0']),
      '--help': secondsOf([PROGRAM, '--help']),
      'solve --help': secondsOf([PROGRAM, 'solve', '--help']),
      'a 4^4 solve': secondsOf(solve),
    }));
  },

  'cold-cache'() {
    report('the job of npm start, seconds for the whole command', 3, () => {
      const place = mkdtempSync(join(folder(), 'start-'));
      const [cold, warm] = ['cold', 'warm'].map((out) =>
        secondsOf([PROGRAM, 'run', FIRST_JOB, '--out', join(place, out)], { QUARKGRID_CACHE: join(place, 'kernels') }),
      );
      return { cold, warm, 'added by the cold cache': cold - warm };
    });
  },
};
