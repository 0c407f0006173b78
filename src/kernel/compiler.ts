/** Finds the machine's C compiler, and learns from it the vector width. */
import { spawnSync } from 'node:child_process';
import { RunError } from '../errors.js';
import { remembered } from './precompiled.js';

export interface Toolchain {
  readonly command: string;
  readonly flags: readonly string[];
  /** Differs wherever the same source and flags would give another library. */
  readonly fingerprint: string;
}

/** Its fingerprint is the predefined macros, which name its version and every CPU feature that it will use. */
export interface Compiler extends Toolchain {
  readonly vectorBytes: number;
}

const COMMON_FLAGS = ['-O2', '-fPIC', '-shared', '-w', '-fno-math-errno', '-fno-strict-aliasing', '-ffp-contract=fast'];
/** Keeps the statements in the order traced, where GCC would move them to their uses. */
const GCC_FLAGS = ['-fno-tree-ter'];
const MACHINE_FLAGS = [['-march=native'], ['-mcpu=native'], []];

function vectorBytes(macros: string): number {
  if (macros.includes('__AVX512F__')) return 64;
  return macros.includes('__AVX2__') ? 32 : 16;
}

function probe(command: string, machineFlags: string[]): Compiler | undefined {
  const { status, stdout: macros } = spawnSync(command, [...machineFlags, '-dM', '-E', '-x', 'c', '-'], {
    input: '',
    encoding: 'utf8',
  });
  if (status !== 0 || !macros.includes('__GNUC__')) return undefined;
  const flags = [...COMMON_FLAGS, ...(macros.includes('__clang__') ? [] : GCC_FLAGS), ...machineFlags];
  // Without the red zone, spilled vectors lie at offsets that AVX-512 encodes in one byte.
  if (macros.includes('__AVX512F__')) flags.push('-mprefer-vector-width=512', '-mno-red-zone');
  return { command, flags, vectorBytes: vectorBytes(macros), fingerprint: macros.split('\n').sort().join('\n') };
}

export function firstThatWorks(commands: string[]): Compiler | undefined {
  for (const command of commands) {
    for (const machineFlags of MACHINE_FLAGS) {
      const compiler = probe(command, machineFlags);
      if (compiler) return compiler;
    }
  }
  return undefined;
}

const found = new Map<string, Compiler | undefined>();

/** The compiler that `CC` names, or else the first of cc, gcc and clang on the PATH. */
export function findCompiler(): Compiler | undefined {
  const { CC, PATH } = process.env;
  const key = JSON.stringify([CC, PATH]);
  const search = (): Compiler | undefined => firstThatWorks([...(CC ? [CC] : []), 'cc', 'gcc', 'clang']);
  if (!found.get(key)) found.set(key, remembered('compiler', search));
  return found.get(key);
}

export function compileLibrary({ command, flags }: Toolchain, source: string, output: string): void {
  const { status, stderr, error } = spawnSync(command, [...flags, '-x', 'c', '-', '-o', output, '-lm'], {
    input: source,
    encoding: 'utf8',
  });
  if (status === 0) return;
  const lines = (error?.message ?? stderr).trim().split('\n');
  const cause = lines.find((line) => line.includes('error')) ?? lines[0];
  throw new RunError(`${command} could not compile a kernel (${cause}); mend the compiler, or use --backend js`);
}
