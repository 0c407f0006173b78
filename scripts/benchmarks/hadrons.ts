export const HADRON_BENCHMARKS: Record<string, () => unknown> = {};
