/**
 * Every kernel of the main jobs, as other compilers and machines build it. Clang runs each job twice: with this
 * machine's vectors, and with the 16 bytes that NEON has. The C of that second run is then compiled for 64-bit ARM.
 */
import { execFileSync } from 'node:child_process';
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { compileLibrary, firstThatWorks } from '../../src/kernel/compiler.js';
import type { Check, Verdict } from './check.js';
import { allOf } from './check.js';

const ROOT = join(import.meta.dirname, '../..');
const ARM_GCC = 'aarch64-linux-gnu-gcc';
const ELF_MACHINE = { offset: 18, aarch64: 183 };
const SHORT = '--thermalize 2 --count 2 --every 1 --threads 1 --backend native --json'.split(' ');

/** Examples of configs/, each with what makes it short. */
const JOBS = {
  // Overrelaxation would blow up differences of rounding within a few updates.
  su3: '--accuracy 0.03 --overrelax 0',
  schwinger: '--accuracy 0.03',
  'clover-2+1-flavours': '--steps 4/1/1',
  'schwinger-eta': '--steps 10/1',
};

/** Clang without the flag for this CPU, and so for the baseline of its kind. It keeps each source that it is given. */
const NARROW_CLANG = `#!/bin/sh
for argument; do
  shift
  case $argument in *=native) ;; *) set -- "$@" "$argument" ;; esac
done
tee "$(mktemp "$SOURCES/XXXXXX")" | clang "$@"
`;

/** The plaquette and the pion correlator. */
function resultsOf(job: keyof typeof JOBS, folder: string, environment: Record<string, string>): number[] {
  const run = ['run', join(ROOT, `configs/${job}.yaml`), ...SHORT, ...JOBS[job].split(' '), '--out', folder];
  const output = execFileSync(process.execPath, [join(ROOT, 'dist/quarkgrid.js'), ...run], {
    env: { ...process.env, QUARKGRID_CACHE: `${folder}-kernels`, ...environment },
    encoding: 'utf8',
    stdio: 'pipe',
  });
  const { plaquette, measurements } = JSON.parse(output);
  return [plaquette, ...measurements[0].pion].map(({ mean }) => mean);
}

function compiledForArm(sources: readonly string[], library: string): Verdict {
  const compiler = firstThatWorks([ARM_GCC]);
  if (!compiler) return { passed: false, text: `${ARM_GCC} does not answer` };
  const machines = sources.map((source) => {
    compileLibrary({ ...compiler, flags: [...compiler.flags, '-fopenmp'] }, source, library);
    return readFileSync(library).readUInt16LE(ELF_MACHINE.offset);
  });
  return {
    passed: sources.length > 0 && machines.every((machine) => machine === ELF_MACHINE.aarch64),
    text: `${sources.length} kernels compiled for ARM`,
  };
}

export const portabilityChecks: Check[] = (Object.keys(JOBS) as (keyof typeof JOBS)[]).map((job) => ({
  name: `portability of ${job}.yaml`,
  missing: ['clang', ARM_GCC].find((command) => !firstThatWorks([command])),
  async run(folder) {
    const [recorder, recorded] = [join(folder, 'narrow-clang'), join(folder, 'sources')];
    writeFileSync(recorder, NARROW_CLANG, { mode: 0o755 });
    mkdirSync(recorded);
    const wide = resultsOf(job, join(folder, 'wide'), { CC: 'clang' });
    const narrow = resultsOf(job, join(folder, 'narrow'), { CC: recorder, SOURCES: recorded });
    const difference = Math.max(...wide.map((value, k) => Math.abs(narrow[k] / value - 1)));
    const sources = readdirSync(recorded).map((name) => readFileSync(join(recorded, name), 'utf8'));
    return allOf([
      { passed: difference < 1e-4, text: `Clang's two widths differ by ${difference.toExponential(1)}` },
      compiledForArm([...new Set(sources.filter(Boolean))], join(folder, 'arm.so')),
    ]);
  },
}));
