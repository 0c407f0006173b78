/** The fast back end: programs become C, are compiled for this machine, and are called through koffi. */
import { createRequire } from 'node:module';
import type Koffi from 'koffi';
import { alignedAllocator } from './aligned-memory.js';
import type { Argument, Backend, CompiledProgram, RealArray } from './backend.js';
import { ARRAY_TYPES } from './backend.js';
import type { Compiler } from './compiler.js';
import { emitC, slotType } from './emit-c.js';
import type { Program } from './form.js';
import { withLibrary } from './library-cache.js';

const EMPTY_PROGRAM: Program = { name: 'probe', precision: 'double', lanes: 2, slots: [], body: [], sums: [] };

/** Libraries stay loaded for good: unloading the last one would take the OpenMP runtime from under its threads. */
const loaded = new Map<string, { library: unknown; run: CompiledProgram }>();

const addresses = new WeakMap<RealArray, bigint>();

/** Passes each list of arrays as an array of their addresses. */
function withTables(koffi: typeof Koffi, run: (...args: unknown[]) => void): CompiledProgram {
  const tables: BigUint64Array[] = [];
  const tableOf = (arrays: readonly RealArray[], slot: number): BigUint64Array => {
    if ((tables.at(slot)?.length ?? 0) < arrays.length) tables[slot] = new BigUint64Array(Math.max(16, arrays.length));
    arrays.forEach((array, k) => {
      if (!addresses.has(array)) addresses.set(array, koffi.address(array.buffer) + BigInt(array.byteOffset));
      tables[slot][k] = addresses.get(array) ?? 0n;
    });
    return tables[slot];
  };
  return (...args: Argument[]) => run(...args.map((arg, slot) => (Array.isArray(arg) ? tableOf(arg, slot) : arg)));
}

function load(koffi: typeof Koffi, compiler: Compiler, program: Program): CompiledProgram {
  return withLibrary(compiler, program.name, emitC(program), (path) => {
    let entry = loaded.get(path);
    if (!entry) {
      const library = koffi.load(path);
      const types = program.slots.map(slotType).map((type) => (type.endsWith('*') ? 'void *' : type));
      const run = library.func('run', 'void', ['long long', 'long long', 'long long', 'void *', ...types]);
      const hasTables = program.slots.some(({ type }) => type === 'table');
      loaded.set(path, (entry = { library, run: hasTables ? withTables(koffi, run) : run }));
    }
    return entry.run;
  });
}

/** Throws if the compiler cannot build a library that loads. Without OpenMP the back end has one thread. */
export function nativeBackend(plain: Compiler, threads: number): Backend {
  const koffi = createRequire(import.meta.url)('koffi') as typeof Koffi;
  // Idle threads spin long enough to bridge two kernel calls, but not so long as to starve another job on these cores.
  if (!process.env.OMP_WAIT_POLICY) process.env.GOMP_SPINCOUNT ??= '3000';
  let compiler: Compiler = { ...plain, flags: [...plain.flags, '-fopenmp'] };
  try {
    load(koffi, compiler, EMPTY_PROGRAM);
  } catch {
    compiler = plain;
    load(koffi, compiler, EMPTY_PROGRAM);
  }
  return {
    name: 'native',
    threads: compiler === plain ? 1 : threads,
    lanes: (precision) => compiler.vectorBytes / ARRAY_TYPES[precision].BYTES_PER_ELEMENT,
    allocate: alignedAllocator(koffi),
    compile: (program) => load(koffi, compiler, program),
  };
}
