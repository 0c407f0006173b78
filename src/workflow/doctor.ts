/** What this machine offers, whether the kernels compute correctly on it, and how to mend what is missing. */
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { sum, tabulate } from '../collections.js';
import { KRYLOV_METHODS } from '../dirac/krylov-methods.js';
import { WilsonOperator } from '../dirac/wilson.js';
import { coldStart } from '../gauge/gauge-field.js';
import type { Backend } from '../kernel/backend.js';
import { findCompiler } from '../kernel/compiler.js';
import { cacheFolder, makeCacheFolder } from '../kernel/cache-folder.js';
import { solver } from '../krylov/solver.js';
import { dot } from '../krylov/space.js';
import type { Field } from '../lattice/field.js';
import { memoryLimit } from '../lattice/limits.js';
import { findMpiCompiler, MPI_CURE, noMpiCompiler } from '../lattice/mpi.js';
import { ranks } from '../lattice/ranks.js';
import { pointSource } from '../observables/sources.js';
import type { MadeBy } from './job.js';
import { Job } from './job.js';
import type { OptionsOf } from './options.js';

export interface Diagnosis extends MadeBy {
  readonly node: string;
  readonly compiler: string | null;
  readonly vectorBits: number | null;
  readonly threads: number;
  readonly memoryBytes: number;
  readonly cacheFolder: string;
  /** The launcher on the PATH. */
  readonly mpi: string | null;
  readonly selfCheck: { readonly passed: boolean; readonly deviation: number };
  readonly advice: string[];
}

/** Solves on a unit field in both precisions, and holds D⁻¹(0, 0) against its momentum sum ⟨M / (M² + Σ sin² p)⟩. */
function freeFieldDeviation(backend: Backend): number {
  const mass = 0.1;
  const u = coldStart(backend, [4, 4, 4, 2 * ranks().size * Math.ceil(4 / ranks().size)]);
  const { lattice } = u.layout;
  const terms = tabulate(lattice.volume, (site) => {
    const p = lattice.coordinates(site).map((n, mu) => ((2 * n + (mu === 3 ? 1 : 0)) * Math.PI) / lattice.extents[mu]);
    const m = mass + sum(p.map((angle) => 1 - Math.cos(angle)));
    return m / (m ** 2 + sum(p.map((angle) => Math.sin(angle) ** 2)));
  });
  const d = WilsonOperator.on(u, { mass, csw: 0, mu: 0, boundary: 'antiperiodic' });
  const [x, b] = [d.space.create(), pointSource(d.space.create(), 0)];
  solver<Field, WilsonOperator>(d, KRYLOV_METHODS.bicgstab, { tolerance: 1e-12, maxIterations: 500 })([x], [b]);
  return Math.abs(dot(d.space, b, x).re - sum(terms) / lattice.volume);
}

function onPath(command: string): string | null {
  return (
    (process.env.PATH ?? '')
      .split(delimiter)
      .map((folder) => join(folder, command))
      .find(existsSync) ?? null
  );
}

export function doctor(options: OptionsOf<'doctor'>): Diagnosis {
  const advice: string[] = [];
  const { backend, madeBy } = new Job(options, { onWarning: (message) => advice.push(message) });
  const compiler = findCompiler();
  if (!makeCacheFolder()) {
    advice.push(
      `${cacheFolder()} cannot be written, so every run compiles its kernels anew; set QUARKGRID_CACHE to a folder that can`,
    );
  }
  const mpi = onPath('mpirun') ?? onPath('srun');
  if (mpi && !findMpiCompiler())
    advice.push(`there is ${mpi} but ${noMpiCompiler()}, so jobs of several ranks are refused; ${MPI_CURE}`);
  const deviation = freeFieldDeviation(backend);
  const passed = deviation < 1e-10;
  if (!passed)
    advice.push(
      `the kernels give a wrong result; empty ${cacheFolder()}, name another compiler in CC, or use --backend js`,
    );
  return {
    ...madeBy,
    node: process.version,
    compiler: compiler ? `${compiler.command} ${/__VERSION__ "(.*)"/.exec(compiler.fingerprint)?.[1] ?? ''}` : null,
    vectorBits: backend.name === 'native' ? 64 * backend.lanes('double') : null,
    threads: backend.threads,
    memoryBytes: memoryLimit(),
    cacheFolder: cacheFolder(),
    mpi,
    selfCheck: { passed, deviation },
    advice,
  };
}
