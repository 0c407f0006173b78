/**
 * The benchmarks of docs/performance.md: `npm run bench -- [hopping] [solve] [io] [--grid PROGRAM]`.
 * Rivals take turns, and each ratio is the median over those rounds, since the machine's speed drifts.
 */
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { tabulate } from '../src/collections.js';
import { sharedFile, withoutSharedData } from '../test/support/shared.js';

type Figures = Record<string, number>;

const { values: flags, positionals } = parseArgs({
  allowPositionals: true,
  options: { grid: { type: 'string' }, rounds: { type: 'string', default: '7' } },
});

/** The last line of output that is a JSON object. */
function figuresOf(program: string, args: string[]): Figures {
  const lines = execFileSync(program, args, { encoding: 'utf8', stdio: ['ignore', 'pipe', 'pipe'] }).split('\n');
  return JSON.parse(lines.findLast((line) => line.startsWith('{')) ?? '') as Figures;
}

function quarkgrid(line: string, ...operands: string[]): Figures {
  const program = join(import.meta.dirname, '../dist/cli/main.js');
  return figuresOf(process.execPath, [program, ...line.split(' '), ...operands, '--json']);
}

function report(title: string, round: () => Figures): void {
  const rounds = tabulate(Number(flags.rounds), round);
  const cells = Object.keys(rounds[0]).map((key) => {
    const sorted = rounds.map((figures) => Number(figures[key].toPrecision(3))).sort((a, b) => a - b);
    return `${key} ${sorted[sorted.length >> 1]} (${sorted[0]} to ${sorted.at(-1)})`;
  });
  console.log(`${title}: ${cells.join(', ')}`);
}

const BENCHMARKS: Record<string, () => void> = {
  hopping() {
    if (!flags.grid) console.log('No comparison with Grid: name its program with --grid.');
    for (const size of ['8', '16']) {
      for (const precision of ['single', 'double']) {
        report(`hopping, ${size}^4, ${precision}, Gflop/s on one core`, (): Figures => {
          const ours = quarkgrid(`bench hopping --lattice ${size} --precision ${precision} --threads 1`).gflops;
          if (!flags.grid) return { ours };
          const grid = figuresOf(flags.grid, [size, precision]).gflops;
          return { ours, grid, ratio: ours / grid };
        });
      }
    }
  },

  solve() {
    if (withoutSharedData) return console.log('No solves: bench-16x16x16x16.cfg is missing.');
    const solveBy = (solver: string): Figures =>
      quarkgrid(
        `solve --kappa 0.135 --csw 1.769 --source noise --solver ${solver}`,
        sharedFile('bench-16x16x16x16.cfg'),
      );
    report('solve, 16^4, seconds', () => {
      const [{ iterations, setupSeconds, solveSeconds }, bicgstab] = [
        solveBy('multigrid'),
        solveBy('bicgstab').solveSeconds,
      ];
      return { iterations, 'set-up': setupSeconds, multigrid: solveSeconds, bicgstab, ratio: solveSeconds / bicgstab };
    });
  },

  io() {
    report('HDF5, 16^4, MB/s', () => {
      const { writeMegabytesPerSecond: write, readMegabytesPerSecond: read } = quarkgrid('bench io --lattice 16');
      return { write, read };
    });
  },
};

const unknown = positionals.find((name) => !(name in BENCHMARKS));
if (unknown) {
  console.error(`"${unknown}" is not a benchmark; choose from ${Object.keys(BENCHMARKS).join(', ')}`);
  process.exit(2);
}
for (const name of positionals.length > 0 ? positionals : Object.keys(BENCHMARKS)) BENCHMARKS[name]();
