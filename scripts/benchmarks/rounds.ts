/** Rivals take turns, and each figure is the median over those rounds, since the machine's speed drifts. */
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { lazy, tabulate } from '../../src/collections.js';

export type Figures = Record<string, number>;

const text = { type: 'string' } as const;
export const { values: flags, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    grid: text,
    openqcd: text,
    ddalphaamg: text,
    twisted: text,
    large: text,
    'openqcd-hmc': text,
    hypre: text,
    fields: text,
    rounds: text,
  },
});

export const folder = lazy(() => {
  const path = mkdtempSync(join(tmpdir(), 'quarkgrid-bench-'));
  process.once('exit', () => rmSync(path, { recursive: true }));
  return path;
});

/** The last line of output that is a JSON object. */
export function figuresOf<T = Figures>(program: string, args: unknown[]): T {
  const output = execFileSync(program, args.map(String), { encoding: 'utf8', stdio: ['ignore', 'pipe', 'pipe'] });
  return JSON.parse(output.split('\n').findLast((line) => line.startsWith('{')) ?? '') as T;
}

export const PROGRAM = join(import.meta.dirname, '../../dist/quarkgrid.js');

export function quarkgrid<T = Figures>(line: string, ...operands: string[]): T {
  return figuresOf<T>(process.execPath, [PROGRAM, ...line.split(' '), ...operands, '--json']);
}

export function report(title: string, defaultRounds: number, round: () => Figures): void {
  print(title, tabulate(Number(flags.rounds ?? defaultRounds), round));
}

export async function reportAwaiting(
  title: string,
  defaultRounds: number,
  round: () => Promise<Figures>,
): Promise<void> {
  const rounds: Figures[] = [];
  while (rounds.length < Number(flags.rounds ?? defaultRounds)) rounds.push(await round());
  print(title, rounds);
}

function print(title: string, rounds: readonly Figures[]): void {
  console.log(title);
  for (const key of Object.keys(rounds[0])) {
    const sorted = rounds.map((figures) => Number(figures[key].toPrecision(3))).sort((a, b) => a - b);
    const range = sorted[0] === sorted.at(-1) ? '' : ` (${sorted[0]} to ${sorted.at(-1)})`;
    console.log(`  ${key}: ${sorted[sorted.length >> 1]}${range}`);
  }
}
