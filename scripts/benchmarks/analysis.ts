export const ANALYSIS_BENCHMARKS: Record<string, () => unknown> = {};
