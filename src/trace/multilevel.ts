/**
 * tr(G A⁻¹) as a telescoping sum over a hierarchy of any operator, with Q_l = P₀ ⋯ P_(l−1):
 *   tr G A⁻¹ = Σ_l tr G Q_l (A_l⁻¹ − P_l A_(l+1)⁻¹ P_lᴴ) Q_lᴴ + tr G Q_L (A_L⁻¹ − W Vᴴ) Q_Lᴴ + Σ_i (Q_L v_i)† G Q_L w_i.
 * This holds for any P_l, A_(l+1), V and W; good ones only make the variances small. Term l has its noise on level l.
 * One level is Hutchinson's estimator, and one level with V and W its deflated form. Ramírez Hidalgo, "Multilevel
 * algorithms in lattice QCD for exascale machines", chapter 6.
 */
import { pool } from '../collections.js';
import { MINUS_ONE, negate } from '../dense/complex.js';
import type { Apply } from '../krylov/space.js';
import { addCombination, addMultiple, allDots, inSequence } from '../krylov/space.js';
import { countWork } from '../krylov/work.js';
import type { TraceTerm, Values } from './estimator.js';
import type { Contract, NoisySpace } from './sampling.js';
import { addValues, sampledTerm } from './sampling.js';

export interface TraceLevel<V> extends NoisySpace<V> {
  /** Names its term. */
  readonly name: string;
  /** A⁻¹. It throws if it fails. */
  readonly inverse: Apply<V>;
  /** A J with J² = 1 that makes J A normal. Deflation is unbiased with any other, but gains less. */
  readonly involution: Apply<V>;
}

export interface CoarseTraceLevel<V> extends TraceLevel<V> {
  /** P, to the level above, and its adjoint. */
  readonly prolong: Apply<V>;
  readonly restrict: Apply<V>;
}

export type TraceHierarchy<V> = readonly [TraceLevel<V>, ...CoarseTraceLevel<V>[]];

/** W Vᴴ, an approximation of A⁻¹ where that is large. */
export interface LowRank<V> {
  readonly sources: readonly V[];
  readonly images: readonly V[];
}

/** Without the levels of these depths, whose transfers the next level then passes through. Depth 0 must stay. */
export function skipping<V>([top, ...below]: TraceHierarchy<V>, depths: readonly number[]): TraceHierarchy<V> {
  const kept: CoarseTraceLevel<V>[] = [];
  let skipped: CoarseTraceLevel<V> | undefined;
  for (const [k, own] of below.entries()) {
    const level: CoarseTraceLevel<V> = skipped
      ? {
          ...own,
          prolong: inSequence(skipped.space, own.prolong, skipped.prolong),
          restrict: inSequence(skipped.space, skipped.restrict, own.restrict),
        }
      : own;
    skipped = depths.includes(k + 1) ? level : undefined;
    if (!skipped) kept.push(level);
  }
  return [top, ...kept];
}

function lessCoarse<V>({ space, inverse }: TraceLevel<V>, coarse: CoarseTraceLevel<V>): Apply<V> {
  const corrections = pool(() => space.create());
  const correction = inSequence(
    coarse.space,
    inSequence(coarse.space, coarse.restrict, coarse.inverse),
    coarse.prolong,
  );
  return (out, b) => {
    const parts = corrections(b.length);
    inverse(out, b);
    correction(parts, b);
    out.forEach((x, k) => addMultiple(space, x, MINUS_ONE, parts[k]));
  };
}

export function lessLowRank<V>({ space, inverse }: TraceLevel<V>, { sources, images }: LowRank<V>): Apply<V> {
  return (out, b) => {
    inverse(out, b);
    out.forEach((x, k) => addCombination(space, x, allDots(space, sources, b[k]).map(negate), images));
    countWork(16 * space.dimension * sources.length * out.length);
  };
}

export function lowRankTerm<V>(name: string, { sources, images }: LowRank<V>, contract: Contract<V>): TraceTerm {
  const value = (): Values => sources.map((v, i) => contract(v, images[i])).reduce(addValues);
  const scheme = { solves: 0, isExact: true, batch: 1, sample: () => Promise.resolve([value()]) };
  return { name, dimension: sources.length, schemes: [scheme] };
}

/** `deflation` belongs to the last level. */
export function multilevelTerms<V>(
  [level, ...below]: TraceHierarchy<V>,
  contract: Contract<V>,
  deflation?: LowRank<V>,
): TraceTerm[] {
  const [coarse, ...rest] = [below.at(0), ...below.slice(1)];
  if (!coarse) {
    if (!deflation?.sources.length) return [sampledTerm(level.name, level, level.inverse, contract)];
    return [
      sampledTerm(level.name, level, lessLowRank(level, deflation), contract),
      lowRankTerm('low modes', deflation, contract),
    ];
  }
  const pair = pool(() => level.space.create());
  const fromBelow: Contract<V> = (left, right) => {
    const above = pair(2);
    coarse.prolong(above, [left, right]);
    return contract(above[0], above[1]);
  };
  return [
    sampledTerm(level.name, level, lessCoarse(level, coarse), contract),
    ...multilevelTerms([coarse, ...rest], fromBelow, deflation),
  ];
}
