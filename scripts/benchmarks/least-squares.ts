/**
 * The least-squares library beside SciPy and LAPACK, on the same files. Each side is timed on the solve alone, after a
 * first solve in the same process, and `error` is its relative distance from a much tighter solution.
 */
import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, statSync } from 'node:fs';
import { availableParallelism, tmpdir } from 'node:os';
import { join } from 'node:path';
import seedrandom from 'seedrandom';
import { tabulate } from '../../src/collections.js';
import { shaped } from '../../src/dense/arrays.js';
import type { LeastSquaresOptions, Matrix, MethodName } from '../../src/least-squares.js';
import { readMatrix, solveLeastSquares, sparseMatrix, writeMatrix } from '../../src/least-squares.js';
import { distance, norm } from '../../test/support/plain-matrices.js';
import { scipyPython } from '../../test/support/scipy.js';
import { sharedProblem, withoutMatrices } from '../../test/support/shared-matrices.js';
import { filled, median, withSolution } from '../validation/least-squares-support.js';
import type { Figures } from './rounds.js';
import { figuresOf, PROGRAM, quarkgrid, report } from './rounds.js';

interface Problem {
  readonly a: Matrix;
  readonly b: { re: Float64Array };
}

const uniform = seedrandom.xor4096('benchmarks').double;
const normal = (): number => Math.sqrt(-2 * Math.log(1 - uniform())) * Math.cos(2 * Math.PI * uniform());

const PEER = `import json, os, sys, time, numpy as np, scipy.linalg, scipy.sparse, scipy.sparse.linalg
call, tol, repeats = sys.argv[1], float(sys.argv[2]), int(sys.argv[3])
a, b, exact = np.load('a.npy'), np.load('b.npy'), np.load('x.npy')
if os.path.exists('index.npy'):
    indices = [np.load(name).astype(np.int32) for name in ('index.npy', 'start.npy')]
    a = scipy.sparse.csr_matrix((a, *indices), shape=(len(b), len(exact)))
def solve():
    start = time.perf_counter()
    if call == 'lsqr': x = scipy.sparse.linalg.lsqr(a, b, atol=tol, btol=tol, conlim=0, iter_lim=10**6)[0]
    else: x = scipy.linalg.lstsq(a, b, lapack_driver=call, check_finite=False)[0]
    return time.perf_counter() - start, np.linalg.norm(x - exact) / np.linalg.norm(exact)
if repeats > 1: solve()
seconds, error = sorted(solve() for _ in range(repeats))[repeats // 2]
print(json.dumps({'seconds': seconds, 'error': error}))`;

function inFolder(use: (path: (name: string) => string) => void): void {
  const folder = mkdtempSync(join(tmpdir(), 'quarkgrid-bench-'));
  try {
    use((name) => join(folder, name));
  } finally {
    rmSync(folder, { recursive: true });
  }
}

function timed<T>(repeats: number, work: () => T): { seconds: number; result: T } {
  let result = work();
  const times = tabulate(repeats, () => {
    const start = performance.now();
    result = work();
    return (performance.now() - start) / 1000;
  });
  return { seconds: median(times), result };
}

interface Race {
  readonly options: LeastSquaresOptions;
  readonly peer: string;
  readonly peerTol?: number;
  readonly repeats: number;
  /** Also times the first solve of a new process, as `quarkgrid lsq` reports it. */
  readonly fromFiles?: boolean;
}

function race(title: string, { a, b }: Problem, { options, peer, peerTol = 0, repeats, fromFiles }: Race): void {
  if (!scipyPython) console.log('No comparison with SciPy: install python3-scipy.');
  const exact = solveLeastSquares(a, b, { tol: 1e-14 }).solution;
  inFolder((path) => {
    const save = (name: string, list: ArrayLike<number>): void =>
      writeMatrix(path(name), shaped(list.length, 1, { re: Float64Array.from(list) }));
    const sparse = a.kind === 'sparse' ? { 'a.npy': a.re, 'index.npy': a.columnIndex, 'start.npy': a.rowStart } : {};
    for (const [name, list] of Object.entries({ 'b.npy': b.re, 'x.npy': exact.re, ...sparse })) save(name, list);
    const file = path(a.kind === 'dense' ? 'a.npy' : 'a.mtx');
    if (a.kind === 'dense' || fromFiles) writeMatrix(file, a);

    for (const threads of new Set([1, availableParallelism()])) {
      report(`${title}, ${threads} thread${threads > 1 ? 's' : ''}`, 5, (): Figures => {
        const { seconds, result } = timed(repeats, () => solveLeastSquares(a, b, { ...options, threads }));
        if (result.advice) throw new Error(result.advice);
        const ours = { seconds, error: distance(result.solution, exact) / norm(exact), iterations: result.iterations };
        if (!scipyPython) return ours;
        const env = { ...process.env, OPENBLAS_NUM_THREADS: String(threads) };
        const output = spawnSync(scipyPython, ['-c', PEER, peer, `${peerTol}`, `${repeats}`], {
          cwd: path(''),
          env,
          encoding: 'utf8',
        });
        const theirs = JSON.parse(output.stdout) as Figures;
        const figures = {
          ...ours,
          [`${peer} seconds`]: theirs.seconds,
          [`${peer} error`]: theirs.error,
          ratio: theirs.seconds / seconds,
        };
        if (!fromFiles) return figures;
        const first = quarkgrid(
          `lsq --method ${options.method} --tol ${options.tol} --threads ${threads}`,
          file,
          path('b.npy'),
        ).seconds;
        return { ...figures, 'ratio of the command': theirs.seconds / first };
      });
    }
  });
}

/** Ten entries in each row, at random places, and a tenth as many columns as rows. */
function randomSparse(entries: number): Problem {
  const [rows, columns] = [entries / 10, entries / 100];
  const row = new Int32Array(entries).map((_, k) => k / 10);
  const column = row.map(() => columns * uniform());
  return { a: sparseMatrix(rows, columns, { row, column, ...filled(entries, normal) }), b: filled(rows, normal) };
}

const randomDense = (rows: number, columns: number, entry: (j: number) => number = normal): Matrix =>
  shaped(rows, columns, { re: new Float64Array(rows * columns).map((_, k) => entry(k % columns)) });

const consistent = (a: Matrix): Problem => withSolution(a, filled(a.columns, normal));
const noisy = (a: Matrix): Problem => ({ a, b: filled(a.rows, normal) });

/** Neighbouring columns are nearly parallel, and their lengths fall by 10⁴. */
function illConditioned(rows: number, columns: number): Matrix {
  let walk = 0;
  return randomDense(rows, columns, (j) => (walk = (j > 0 ? walk : 0) + normal()) * 1e-4 ** (j / columns));
}

/** A kernel matrix of points on a line, which has a few large eigenvalues, plus 10⁻³. */
function kernelMatrix(order: number): Matrix {
  const points = filled(order, uniform).re;
  const entry = (i: number, j: number): number =>
    Math.exp(-((60 * (points[i] - points[j])) ** 2)) + (i === j ? 1e-3 : 0);
  return shaped(order, order, {
    re: new Float64Array(order ** 2).map((_, k) => entry(Math.floor(k / order), k % order)),
  });
}

const GUIDE_SECONDS = 1;

/** Milliseconds to a tolerance of 1e-8 on one thread, or the status. */
function guide(title: string, { a, b }: Problem, methods: MethodName[]): void {
  console.log(title);
  for (const method of methods) {
    const solve = (): ReturnType<typeof solveLeastSquares<Float64Array>> => {
      const end = performance.now() + 1000 * GUIDE_SECONDS;
      return solveLeastSquares(a, b.re, { method, tol: 1e-8, threads: 1, callback: () => performance.now() > end });
    };
    const first = solve();
    const runs = first.seconds < GUIDE_SECONDS / 4 ? tabulate(5, solve) : [first];
    const outcome = first.status === 'stopped' ? `over ${GUIDE_SECONDS} s` : first.status;
    const milliseconds = (1000 * median(runs.map(({ seconds }) => seconds))).toPrecision(3);
    console.log(
      `  ${method}: ${outcome === 'converged' ? `${Number(milliseconds)} ms, work ${first.work.toExponential(1)}` : outcome}`,
    );
  }
}

function shared(name: string): Problem {
  const { a, b } = sharedProblem(name);
  return { a, b: { re: b } };
}

const LSQR = { options: { method: 'lsqr', tol: 1e-10 }, peer: 'lsqr', peerTol: 1e-10 } as const;
const COLUMN_METHODS = ['coordinate-descent', 'randomized-oblique-gauss-seidel', 'greedy-gauss-seidel'] as const;
const ROW_METHODS = ['kaczmarz', 'randomized-kaczmarz', 'block-kaczmarz', 'kaczmarz-plus-plus'] as const;

export const LEAST_SQUARES_BENCHMARKS: Record<string, () => void> = {
  'lsq-small'() {
    if (withoutMatrices) console.log('No lsq-small: its matrix is missing.');
    else race('LSQR on illc1850', shared('illc1850'), { ...LSQR, repeats: 5, fromFiles: true });
  },

  'lsq-large': () => race('LSQR, 10⁶ × 10⁵ with 10⁷ entries', randomSparse(1e7), { ...LSQR, repeats: 1 }),

  'lsq-kaczmarz': () =>
    race('randomized Kaczmarz, 100000 × 50, consistent', consistent(randomDense(100_000, 50)), {
      ...{
        options: { method: 'randomized-kaczmarz', tol: 1e-8 },
        peer: 'lsqr',
        peerTol: 1e-6,
        repeats: 9,
        fromFiles: true,
      },
    }),

  'lsq-dense': () =>
    race('auto, 100000 × 500, ill-conditioned', noisy(illConditioned(100_000, 500)), {
      options: {},
      peer: 'gelsd',
      repeats: 1,
    }),

  'lsq-scaling'() {
    for (const entries of [1e5, 1e6, 1e7]) {
      inFolder((path) => {
        const { a, b } = randomSparse(entries);
        writeMatrix(path('a.mtx'), a);
        writeMatrix(path('b.npy'), shaped(a.rows, 1, b));
        report(`Matrix Market and LSQR, ${entries} entries, 1 thread`, 3, () => {
          const reading = timed(1, () => readMatrix(path('a.mtx')));
          // A direct child would inherit this process's peak memory.
          const solved = figuresOf('sh', [
            ...['-c', '"$@"; exit', 'sh', process.execPath, PROGRAM, 'lsq', path('a.mtx'), path('b.npy')],
            ...['--method', 'lsqr', '--threads', 1, '--force', '--out', path('x.npy'), '--json'],
          ]);
          return {
            'read MB/s': statSync(path('a.mtx')).size / 1e6 / reading.seconds,
            'ns for an entry and a step': (1e9 * solved.seconds) / entries / solved.iterations,
            'peak MB': solved.peakMemoryBytes / 1e6,
          };
        });
      });
    }
  },

  'lsq-guide'() {
    const [direct, extended] = [
      ['lsqr', 'qr', 'sketch-and-precondition'],
      ['extended-kaczmarz', 'augmented-kaczmarz'],
    ] as const;
    guide('Gaussian 100000 × 50, consistent', consistent(randomDense(100_000, 50)), [...direct, ...ROW_METHODS]);
    guide('uniform 1000 × 100, consistent', consistent(randomDense(1000, 100, uniform)), [
      ...direct,
      ...ROW_METHODS,
      ...COLUMN_METHODS,
    ]);
    guide('uniform on [0.9, 1], 3000 × 50', noisy(randomDense(3000, 50, () => 0.9 + 0.1 * uniform())), [
      ...direct,
      ...extended,
      ...COLUMN_METHODS,
    ]);
    guide('ill-conditioned 20000 × 200', noisy(illConditioned(20_000, 200)), [
      ...direct,
      'randomized-oblique-gauss-seidel',
    ]);
    guide('kernel matrix of order 2048', consistent(kernelMatrix(2048)), ['lsqr', 'qr', 'cg', 'gmres', 'cd-plus-plus']);
    if (withoutMatrices) return;
    for (const name of ['ash958', 'well1033'])
      guide(name, shared(name), ['lsqr', 'qr', ...extended, ...COLUMN_METHODS]);
    guide('Trefethen_300', shared('Trefethen_300'), [
      'lsqr',
      'qr',
      'cg',
      'gauss-seidel',
      'kaczmarz',
      'greedy-gauss-seidel',
    ]);
  },
};
