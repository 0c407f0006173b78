/** Timing that leaves out compilation, which happens inside the first call of each kernel. */

let compileMilliseconds = 0;

/** Runs `work` with every stopwatch paused. */
export function compilation<T>(work: () => T): T {
  const start = performance.now();
  try {
    return work();
  } finally {
    compileMilliseconds += performance.now() - start;
  }
}

/** Returns a function that tells the seconds since this call. */
export function stopwatch(): () => number {
  const now = (): number => performance.now() - compileMilliseconds;
  const start = now();
  return () => (now() - start) / 1000;
}
