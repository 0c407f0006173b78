/** Picks the back end: the one asked for, or else the fastest that works here. */
import { availableParallelism } from 'node:os';
import { InputError, messageOf } from '../errors.js';
import type { Backend, BackendName } from './backend.js';
import { findCompiler } from './compiler.js';
import { jsBackend } from './js-backend.js';
import { nativeBackend } from './native-backend.js';
import { isPrecompiled } from './precompiled.js';

export interface BackendOptions {
  backend?: BackendName | undefined;
  threads?: number | undefined;
}

const CURE =
  'install GCC or Clang (apt install gcc, or xcode-select --install), or name one in CC; QUARKGRID_CACHE or TMPDIR must let code run';

/** A back end owns its traced kernels, so a program that calls the library many times keeps one for each setting. */
const kept = new Map<string, Backend>();

function keep(setting: unknown[], build: () => Backend): Backend {
  const key = JSON.stringify(setting);
  const backend = kept.get(key) ?? build();
  kept.set(key, backend);
  return backend;
}

export function selectBackend(
  { backend, threads = availableParallelism() }: BackendOptions,
  warn: (message: string) => void,
): Backend {
  if (backend === 'js') return keep([], jsBackend);
  let cause = 'no C compiler was found on the PATH';
  const compiler = findCompiler();
  try {
    if (compiler) {
      const native = keep([compiler, threads], () => nativeBackend(compiler, threads));
      const { CC } = process.env;
      if (CC && compiler.command !== CC && !isPrecompiled()) {
        warn(
          `CC is "${CC}", which does not run as a C compiler, so ${compiler.command} is used; name one program in CC`,
        );
      }
      if (native.threads < threads) {
        warn(`${compiler.command} has no OpenMP, so kernels run on one thread; install libomp, or name GCC in CC`);
      }
      return native;
    }
  } catch (error) {
    if (error instanceof InputError) throw error;
    cause = `the C compiler cannot build kernels that load: ${messageOf(error).split(/[;\n]/)[0]}`;
  }
  if (backend === 'native') throw new InputError(`the native back end is not available: ${cause}; ${CURE}`);
  warn(`${cause}, so kernels run as JavaScript, many times slower; for the fast path ${CURE}`);
  return keep([], jsBackend);
}
