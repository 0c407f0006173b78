/** Counted work. Choices that depend on cost read this and never the clock, so that a seed fixes the run. */

let flops = 0;

/** Operators report their nominal floating-point operations, the same on every back end. */
export function countWork(operations: number): void {
  flops += operations;
}

/** Returns a function that tells the operations counted since this call. */
export function workMeter(): () => number {
  const start = flops;
  return () => flops - start;
}
