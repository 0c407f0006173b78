/** The estimators by name. Each is a choice of levels, deflation, probing and hops for the one multilevel sum. */

export interface MethodPreset {
  readonly isMultilevel: boolean;
  /** Where the deflated vectors come from, and how many there are by default. */
  readonly deflation: 'eigenvectors' | 'sketch';
  readonly vectors: number;
  readonly probing: number | 'auto' | 'all';
  readonly hops: number | 'auto';
}

const PLAIN: MethodPreset = { isMultilevel: false, deflation: 'sketch', vectors: 0, probing: 1, hops: 0 };

export const TRACE_METHODS = {
  mlmc: { ...PLAIN, isMultilevel: true, vectors: 24, probing: 'auto', hops: 'auto' },
  hutchinson: PLAIN,
  deflated: { ...PLAIN, deflation: 'eigenvectors', vectors: 24 },
  probing: { ...PLAIN, probing: 'auto' },
  'hutch++': { ...PLAIN, vectors: 24 },
  'one-end': { ...PLAIN, probing: 'auto' },
  exact: { ...PLAIN, probing: 'all' },
} satisfies Record<string, MethodPreset>;

export type TraceMethod = keyof typeof TRACE_METHODS;
export const TRACE_METHOD_NAMES = Object.keys(TRACE_METHODS) as [TraceMethod, ...TraceMethod[]];
