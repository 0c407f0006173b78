/** The solver with its default settings, against the peers, across masses, and across volumes. */
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { SolveResult } from '../../src/workflow/solve.js';
import { sharedFile } from '../../test/support/shared.js';
import type { Figures } from './rounds.js';
import { figuresOf, flags, folder, quarkgrid, report } from './rounds.js';

const [BENCH, SCHWINGER] = [sharedFile('bench-16x16x16x16.cfg'), sharedFile('schwinger-128x128.h5')];
const PEER_FORMATS = { openqcd: 'openqcd', ddalphaamg: 'ddalphaamg', twisted: 'ddalphaamg' };
const COLUMNS = 12;

const clover = (kappa: number, more = '--source noise', path = BENCH): SolveResult =>
  quarkgrid(`solve --kappa ${kappa} --csw 1.769 ${more}`, path);
const schwinger = (mass: number, more = ''): SolveResult =>
  quarkgrid(`solve --mass ${mass} --boundary periodic --source noise --solver multigrid ${more}`.trim(), SCHWINGER);

/** One solve by each of these peers that has a program. */
function peersOf(...names: (keyof typeof PEER_FORMATS)[]): (kappa: number, mu: number) => [string, Figures][] {
  for (const name of names)
    if (!flags[name]) console.log(`No comparison with ${name}: name its program with --${name}.`);
  return (kappa, mu) =>
    names.flatMap((name): [string, Figures][] => {
      const [program, file] = [flags[name], join(folder(), PEER_FORMATS[name])];
      if (program && !existsSync(file)) quarkgrid(`convert --format ${PEER_FORMATS[name]}`, BENCH, file);
      return program ? [[name, figuresOf(program, [file, kappa, mu])]] : [];
    });
}

function timesOf(name: string, { iterations, setupSeconds, solveSeconds }: Figures | SolveResult): Figures {
  return { [`${name} iterations`]: iterations, [`${name} set-up`]: setupSeconds, [`${name} solve`]: solveSeconds };
}

function ratios(peers: [string, Figures][], ours: Figures): Figures {
  const best = (of: (figures: Figures) => number): number => Math.min(...peers.map(([, figures]) => of(figures)));
  const theirs: Figures = {
    'set-up': best(({ setupSeconds }) => setupSeconds),
    solve: best(({ solveSeconds }) => solveSeconds),
    // The peers solve one column after another.
    propagator: best(({ setupSeconds, solveSeconds }) => setupSeconds + COLUMNS * solveSeconds),
  };
  const gains =
    peers.length > 0 ? Object.entries(ours).map(([key, seconds]) => [`${key} ratio`, theirs[key] / seconds]) : [];
  return Object.assign(Object.fromEntries(gains), ...peers.map(([name, figures]) => timesOf(name, figures)));
}

function coarsestTable(title: string, solveWith: (flags: string) => SolveResult, rows: string[][]): void {
  console.log(`${title}\n  ${'--coarsest'.padEnd(46)}outer  coarsest  its seconds  all seconds  published`);
  for (const [methods, published = ''] of rows) {
    const { iterations, coarsestIterations, levels, solveSeconds } = solveWith(`--coarsest ${methods}`);
    const cells = [
      iterations,
      coarsestIterations?.toFixed(1),
      levels.at(-1)?.solveSeconds.krylov.toFixed(2),
      solveSeconds.toFixed(2),
    ];
    console.log(
      `  ${methods.padEnd(46)}${cells.map((cell, k) => String(cell).padEnd([7, 10, 13, 13][k])).join('')}${published}`,
    );
  }
}

export const SOLVER_BENCHMARKS: Record<string, () => void> = {
  solve() {
    const peers = peersOf('openqcd', 'ddalphaamg');
    for (const kappa of [0.133, 0.1345, 0.135]) {
      report(`16^4, kappa ${kappa}, seconds`, 3, () => {
        const [one, theirs, all] = [clover(kappa), peers(kappa, 0), clover(kappa, `--columns ${COLUMNS}`)];
        const ours = {
          'set-up': one.setupSeconds,
          solve: one.solveSeconds,
          propagator: all.setupSeconds + all.solveSeconds,
        };
        return { iterations: one.iterations, ...ours, 'peak GB': one.peakMemoryBytes / 1e9, ...ratios(theirs, ours) };
      });
    }
    report('16^4, kappa 0.135, against our own BiCGStab', 3, () => {
      const [multigrid, bicgstab] = [
        clover(0.135).solveSeconds,
        clover(0.135, '--source noise --solver bicgstab').solveSeconds,
      ];
      return { multigrid, bicgstab, ratio: bicgstab / multigrid };
    });
  },

  twisted() {
    const peers = peersOf('twisted');
    for (const mu of [0.005, 0.001]) {
      report(`16^4, kappa 0.135, mu ${mu}, seconds`, 3, () => {
        const one = clover(0.135, `--source noise --mu ${mu}`);
        return { ...timesOf('our', one), ...ratios(peers(0.135, mu), { solve: one.solveSeconds }) };
      });
    }
  },

  schwinger() {
    for (const mass of [-0.05, -0.06665])
      report(`128^2, mass ${mass}, seconds`, 3, () => timesOf('our', schwinger(mass)));
  },

  volume() {
    if (!flags.large) return console.log('No larger volume: name a field at beta 6.0 with --large.');
    const perSite = ({ setupSeconds, solveSeconds, peakMemoryBytes, levels }: SolveResult): number[] =>
      [setupSeconds, solveSeconds, peakMemoryBytes].map((value) => value / levels[0].dimension);
    report('kappa 0.1345, per site, over the same at 16^4', 1, () => {
      const [small, large] = [clover(0.1345), clover(0.1345, undefined, flags.large)];
      const [setUp, solve, memory] = perSite(large).map((value, k) => value / perSite(small)[k]);
      return {
        'set-up': setUp,
        solve,
        memory,
        ...timesOf('large', large),
        'large peak GB': large.peakMemoryBytes / 1e9,
      };
    });
  },

  coarsest() {
    coarsestTable(
      '128^2, mass -0.06665, two levels, 8x8 blocks, 24 columns',
      (more) => schwinger(-0.06665, `--levels 2 --block 8x8 --columns 24 ${more}`),
      [
        ['plain'],
        ['block-diagonal', '1.35 to 1.43 times fewer iterations'],
        ['polynomial'],
        ['gcro-dr', '19 to 20 outer iterations in place of 30'],
        ['polynomial+gcro-dr', '18 times faster'],
        ['block-diagonal+polynomial+gcro-dr'],
        ['pipelined', 'up to 10 % slower'],
        ['block-diagonal+polynomial+gcro-dr+pipelined'],
        ['direct', '1 iteration in place of 400; 1.5 times faster in all'],
        ['low-rank'],
        ['auto'],
      ],
    );
  },
};
