/** The back ends and lattices that kernels are tested on. */
import { spawnSync } from 'node:child_process';
import { vi } from 'vitest';
import { selectBackend } from '../../src/kernel/select-backend.js';

function unexpected(warning) {
  throw new Error(`unexpected warning: ${warning}`);
}

export const native = selectBackend({ backend: 'native', threads: 1 }, unexpected);
export const js = selectBackend({ backend: 'js', threads: 1 }, unexpected);
export const BACKENDS = [native, js];

/** The native back end as it would be on a machine with vectors of at most this many bytes. */
export function narrowed(bytes) {
  const lanes = (precision) => Math.min(native.lanes(precision), bytes / (precision === 'single' ? 4 : 8));
  return { ...native, lanes };
}

export const hasClang = spawnSync('clang', ['--version']).status === 0;

export function clangBackend() {
  vi.stubEnv('CC', 'clang');
  try {
    return selectBackend({ backend: 'native', threads: 1 }, unexpected);
  } finally {
    vi.unstubAllEnvs();
  }
}

/** In each dimension: one that splits into sub-lattices, some with odd halves, and one whose neighbours coincide. */
export const LATTICES = [
  [4, 4, 4, 8],
  [6, 6, 6, 6],
  [4, 6, 4, 10],
  [2, 4, 6, 2],
  [16, 16],
  [10, 6],
  [2, 4],
];

/** For tests that depend on the group but not on the layout. */
export const SMALL_LATTICES = [
  [4, 2, 4, 4],
  [10, 6],
];

/** Rows for `describe.each`, to be titled by `$name`. */
export const named = (lattices) => lattices.map((extents) => ({ name: extents.join('x'), extents }));

export const onBothBackends = (lattices) =>
  named(lattices).flatMap(({ name, extents }) =>
    BACKENDS.map((backend) => ({ name: `${name}, ${backend.name}`, extents, backend })),
  );
