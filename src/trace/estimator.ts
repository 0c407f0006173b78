/**
 * Estimates a sum of traces to a given error ε at the least counted work. Term l, with variance V_l and cost C_l a
 * sample, takes M_l = ε⁻² √(V_l/C_l) Σ_k √(V_k C_k) samples: Giles, "Multilevel Monte Carlo methods".
 * A term that would need more samples than it has diagonal entries is summed exactly instead.
 */
import { batches, sum } from '../collections.js';
import type { Complex } from '../dense/complex.js';
import { abs, abs2, add, complex, scale, subtract, ZERO } from '../dense/complex.js';
import { workMeter } from '../krylov/work.js';
import type { ReportProgress } from '../progress.js';
import type { Seed } from '../random/seed.js';

export interface TraceTerm {
  readonly dimension: number;
  /** How many samples or entries are best asked for at a time. */
  readonly batch: number;
  /** Each an unbiased estimate of the trace. */
  sample(seeds: Seed[]): Complex[];
  diagonalEntries(numbers: number[]): Complex[];
}

export interface LevelEstimate {
  readonly dimension: number;
  readonly trace: Complex;
  readonly error: number;
  /** Summed over the whole diagonal, not sampled. */
  readonly exact: boolean;
  readonly samples: number;
  /** Of one sample. */
  readonly variance: number;
  /** Counted floating-point operations for one sample. */
  readonly cost: number;
}

export interface TraceEstimate {
  readonly trace: Complex;
  /** One standard deviation of the complex value. */
  readonly error: number;
  readonly levels: LevelEstimate[];
}

export interface TraceGoal {
  /** The error to reach, given the estimate so far. */
  readonly error: (size: number) => number;
  /** For each term. */
  readonly maxSamples: number;
}

/** Enough to know a variance to about a quarter. Stopping on fewer would bias the error low. */
export const PILOT_SAMPLES = 20;

class Level implements LevelEstimate {
  trace = ZERO;
  exact = false;
  samples = 0;
  private squaredDeviations = 0;
  private work = 0;

  constructor(
    private readonly term: TraceTerm,
    private readonly seed: Seed,
  ) {}

  get dimension(): number {
    return this.term.dimension;
  }

  get variance(): number {
    return this.samples > 1 ? this.squaredDeviations / (this.samples - 1) : 0;
  }

  get cost(): number {
    return this.work / Math.max(1, this.samples);
  }

  get error(): number {
    return this.exact ? 0 : Math.sqrt(this.variance / this.samples);
  }

  /** With Welford's update. */
  async sampleUpTo(count: number, report: () => Promise<void>): Promise<void> {
    for (const numbers of batches(this.samples, count, this.term.batch)) {
      const meter = workMeter();
      for (const value of this.term.sample(numbers.map((k) => this.seed.for(k)))) {
        const deviation = subtract(value, this.trace);
        this.trace = add(this.trace, scale(deviation, 1 / ++this.samples));
        this.squaredDeviations += abs2(deviation) * (1 - 1 / this.samples);
      }
      this.work += meter();
      await report();
    }
  }

  async sumExactly(progress: ReportProgress): Promise<void> {
    this.trace = ZERO;
    for (const numbers of batches(0, this.dimension, this.term.batch)) {
      this.trace = this.term.diagonalEntries(numbers).reduce(add, this.trace);
      await progress(numbers[0] + numbers.length, this.dimension);
    }
    this.exact = true;
  }
}

function total(levels: readonly Level[]): TraceEstimate {
  return {
    trace: levels.map((level) => level.trace).reduce(add),
    error: Math.hypot(...levels.map((level) => level.error)),
    levels: levels.map(({ dimension, trace, error, exact, samples, variance, cost }) => ({
      dimension,
      trace,
      error,
      exact,
      samples,
      variance,
      cost,
    })),
  };
}

/** Over independent estimates of traces on several configurations. The errors are those of the noise alone. */
export function meanLevels(estimates: readonly TraceEstimate[]): LevelEstimate[] {
  const deepest = estimates.reduce((a, b) => (b.levels.length > a.levels.length ? b : a));
  return deepest.levels.map(({ dimension }, l) => {
    const all = estimates.flatMap(({ levels }) => levels.at(l) ?? []);
    const mean = (of: (level: LevelEstimate) => number): number => sum(all.map(of)) / estimates.length;
    return {
      dimension,
      trace: complex(
        mean(({ trace }) => trace.re),
        mean(({ trace }) => trace.im),
      ),
      error: Math.sqrt(mean(({ error }) => error ** 2) / estimates.length),
      exact: all.every(({ exact }) => exact),
      samples: mean(({ samples }) => samples),
      variance: mean(({ variance }) => variance),
      cost: mean(({ cost }) => cost),
    };
  });
}

export async function exactTrace(term: TraceTerm, seed: Seed, progress: ReportProgress): Promise<TraceEstimate> {
  const level = new Level(term, seed);
  await level.sumExactly(progress);
  return total([level]);
}

function samplesWanted(levels: readonly Level[], error: number): number[] {
  const weight = sum(levels.map((level) => Math.sqrt(level.variance * level.cost)));
  return levels.map(({ variance, cost }) =>
    variance > 0 ? Math.ceil((Math.sqrt(variance / cost) * weight) / error ** 2) : 0,
  );
}

/** The first term is always sampled. The result misses the goal only if a term has reached the sample limit. */
export async function estimateTrace(
  terms: readonly TraceTerm[],
  goal: TraceGoal,
  seed: Seed,
  progress: ReportProgress,
): Promise<TraceEstimate> {
  const levels = terms.map((term, l) => new Level(term, seed.for('level', l)));
  let sampled = levels;
  let wanted = levels.map(() => PILOT_SAMPLES);
  for (;;) {
    const planned = wanted.map((count, l) => Math.max(sampled[l].samples, Math.min(count, goal.maxSamples)));
    if (sampled.every((level, l) => level.samples === planned[l])) return total(levels);
    const workFor = (count: (level: Level, l: number) => number): number =>
      sum(sampled.map((level, l) => count(level, l) * level.cost));
    const report = (): Promise<void> =>
      progress(
        workFor((level) => level.samples),
        workFor((_, l) => planned[l]),
      );

    for (const [l, level] of sampled.entries()) {
      // The variances are estimates, so the plan is made again each time the samples have doubled.
      const count = Math.min(planned[l], Math.max(PILOT_SAMPLES, 2 * level.samples));
      if (level !== levels[0] && level.samples > 0 && planned[l] >= level.dimension) await level.sumExactly(report);
      if (!level.exact) await level.sampleUpTo(count, report);
    }
    const estimate = total(levels);
    const error = goal.error(abs(estimate.trace));
    if (estimate.error <= error) return estimate;
    sampled = levels.filter((level) => !level.exact);
    wanted = samplesWanted(sampled, error);
  }
}
