/**
 * Estimates a sum of terms to a given error ε at the least counted work. Term l, with variance V_l and cost C_l a
 * sample, takes M_l = ε⁻² √(V_l/C_l) Σ_k √(V_k C_k) samples: Giles, "Multilevel Monte Carlo methods".
 * A term that would need many samples tries a scheme with fewer, better ones, and in the end takes an exact sum.
 */
import { batches, sum } from '../collections.js';
import { workMeter } from '../krylov/work.js';
import type { Seed } from '../random/seed.js';

/** Several traces at once, as their real and imaginary parts in turn. */
export type Values = Float64Array;

/** One way to take unbiased samples of a term. */
export interface Scheme {
  /** In one sample. */
  readonly solves: number;
  /** Whether one sample is the term itself. */
  readonly isExact: boolean;
  /** How many samples are best asked for at a time. */
  readonly batch: number;
  /** `solved` is told of each batch of solves. */
  sample(seeds: readonly Seed[], solved: (count: number) => Promise<void>): Promise<Values[]>;
}

export interface TraceTerm {
  readonly name: string;
  readonly dimension: number;
  /** By rising cost. Sampling starts with the first. */
  readonly schemes: readonly Scheme[];
}

export interface TraceGoal {
  /** The traces over which the root mean square of errors and sizes is taken. */
  readonly target: readonly number[];
  /** The error to reach, given the size so far. */
  readonly error: (size: number) => number;
  /** For each term. A sample counts once for each of its solves. */
  readonly maxSamples: number;
}

export interface LevelStatistics {
  readonly name: string;
  readonly dimension: number;
  readonly error: number;
  /** Summed over the whole diagonal, not sampled. */
  readonly exact: boolean;
  readonly samples: number;
  readonly solvesPerSample: number;
  /** Of one sample. */
  readonly variance: number;
  /** Counted floating-point operations for one sample. */
  readonly cost: number;
}

export interface Estimates {
  readonly values: Values;
  /** One standard deviation of each part. */
  readonly errors: Values;
  /** Two estimates from disjoint samples, so that their product has no bias. */
  readonly halves: readonly [Values, Values];
  /** Over the target. */
  readonly error: number;
  /** What the goal asks for. `error` exceeds it only if a term has reached the sample limit. */
  readonly wantedError: number;
  readonly levels: (LevelStatistics & { readonly values: Values })[];
}

/** The work is counted, and `error` is absent until each term has been sampled. */
export type ReportSampling = (state: { done: number; total: number; error: number | undefined }) => Promise<void>;

const PILOT_SAMPLES = 6;
/**
 * A term that makes the whole error takes at least this many samples, and any other its share of them. Stopping on
 * fewer would bias the error low. Several traces vouch for each other's variance.
 */
export const TRUSTED_SAMPLES = { one: 24, several: 12 };
/** A finer scheme is taken up if its fewest samples cost this share of the solves that it would replace. */
const FINER_SHARE = 1 / 4;

/** It is kept if it then seems this much better. A few samples could show less by chance. */
const CLEAR_GAIN = 2;

export const meanSquare = (values: Values, target: readonly number[]): number =>
  sum(target.map((k) => values[2 * k] ** 2 + values[2 * k + 1] ** 2)) / target.length;

function added(all: readonly Values[]): Values {
  return all[0].map((_, k) => all.reduce((total, values) => total + values[k], 0));
}

/** The samples of one term under one scheme, summed by Welford's update. */
class Level {
  samples = 0;
  solves = 0;
  /** Of samples, as far as is known. */
  planned: number;
  mean: Values = new Float64Array();
  private squaredDeviations: Values = new Float64Array();
  private oddMean: Values = new Float64Array();
  /** A sampled scheme with more solves than this is not worth trying. */
  mostSolves = Infinity;
  private work = 0;

  constructor(
    readonly term: TraceTerm,
    readonly scheme: Scheme,
    private readonly seed: Seed,
    private readonly target: readonly number[],
    /** The one that it is on trial against. */
    public coarser?: Level,
  ) {
    this.planned = scheme.isExact ? 1 : PILOT_SAMPLES;
  }

  /** Drops the samples so far, whose number has depended on their values. */
  under(scheme: Scheme): Level {
    const finer = new Level(this.term, scheme, this.seed.for('finer', scheme.solves), this.target, this);
    finer.mostSolves = this.mostSolves;
    return finer;
  }

  /** Dilution pays only if it takes out more variance than it adds cost, and its first samples tell. */
  afterTrial(): Level {
    const { coarser, scheme } = this;
    this.coarser = undefined;
    if (!coarser || CLEAR_GAIN * this.variance * scheme.solves <= coarser.variance * coarser.scheme.solves) return this;
    coarser.mostSolves = Math.sqrt(scheme.solves * coarser.scheme.solves);
    return coarser;
  }

  get solveCost(): number {
    return this.solves > 0 ? Math.max(1, this.work / this.solves) : (this.coarser?.solveCost ?? 0);
  }

  get cost(): number {
    return this.solveCost * this.scheme.solves;
  }

  get errors(): Values {
    const { samples } = this;
    return this.squaredDeviations.map((total) => (samples > 1 ? Math.sqrt(total / (samples * (samples - 1))) : 0));
  }

  get variance(): number {
    return meanSquare(this.errors, this.target) * this.samples;
  }

  /** The means of the even and of the odd samples. */
  half(parity: number): Values {
    const { samples, mean, oddMean } = this;
    if (samples < 2) return mean;
    const odd = Math.floor(samples / 2);
    return parity === 1 ? oddMean : mean.map((value, k) => (samples * value - odd * oddMean[k]) / (samples - odd));
  }

  private add(values: Values): void {
    if (this.samples++ === 0)
      [this.mean, this.squaredDeviations, this.oddMean] = [0, 1, 2].map(() => new Float64Array(values.length));
    const { samples, mean, squaredDeviations, oddMean } = this;
    for (let k = 0; k < values.length; k++) {
      const deviation = values[k] - mean[k];
      mean[k] += deviation / samples;
      squaredDeviations[k] += deviation ** 2 * (1 - 1 / samples);
      if (samples % 2 === 0) oddMean[k] += (2 * (values[k] - oddMean[k])) / samples;
    }
  }

  async sampleUpTo(count: number, report: () => Promise<void>): Promise<void> {
    let meter = workMeter();
    const solved = (solves: number): Promise<void> => {
      [this.solves, this.work, meter] = [this.solves + solves, this.work + meter(), workMeter()];
      return report();
    };
    for (const numbers of batches(this.samples, count, this.scheme.batch)) {
      const seeds = numbers.map((k) => this.seed.for(k));
      for (const values of await this.scheme.sample(seeds, solved)) this.add(values);
    }
    this.work += meter();
  }
}

function total(levels: readonly Level[], goal: TraceGoal): Estimates {
  const values = added(levels.map((level) => level.mean));
  const errors = added(levels.map((level) => level.errors.map((error) => error ** 2))).map(Math.sqrt);
  const half = (parity: number): Values => added(levels.map((level) => level.half(parity)));
  return {
    values,
    errors,
    halves: [half(0), half(1)],
    error: Math.sqrt(meanSquare(errors, goal.target)),
    wantedError: goal.error(Math.sqrt(meanSquare(values, goal.target))),
    levels: levels.map(({ term, scheme, mean, samples, variance, cost }) => ({
      name: term.name,
      dimension: term.dimension,
      values: mean,
      error: Math.sqrt(variance / samples),
      exact: scheme.isExact,
      samples,
      solvesPerSample: scheme.solves,
      variance,
      cost,
    })),
  };
}

/** Giles's numbers. A level that has more already keeps them, and the others gain from that. */
function optimalSamples(levels: readonly Level[], error2: number): Map<Level, number> {
  const weight = sum(levels.map(({ variance, cost }) => Math.sqrt(variance * cost)));
  const wanted = ({ variance, cost }: Level): number => Math.ceil((Math.sqrt(variance / cost) * weight) / error2);
  const served = levels.filter((level) => wanted(level) <= level.samples);
  if (served.length === 0) return new Map(levels.map((level) => [level, wanted(level)]));
  return optimalSamples(
    levels.filter((level) => !served.includes(level)),
    error2 - sum(served.map(({ variance, samples }) => variance / samples)),
  );
}

function finerScheme(level: Level, wanted: number, trusted: number, maxSamples: number): Scheme | undefined {
  const { term, scheme } = level;
  const remaining = (wanted - level.samples) * scheme.solves;
  const finer = term.schemes.slice(term.schemes.indexOf(scheme) + 1);
  const sampled = finer.findLast(
    ({ isExact, solves }) =>
      !isExact && solves <= level.mostSolves && trusted * solves <= Math.min(FINER_SHARE * remaining, maxSamples),
  );
  const allowed = Math.min(sampled ? remaining / 2 : remaining, maxSamples);
  return finer.find(({ isExact, solves }) => isExact && solves <= allowed) ?? sampled;
}

/** Sets what each level is to do next, or replaces it by a finer one. */
function planned(levels: readonly Level[], { error, wantedError }: Estimates, goal: TraceGoal): Level[] {
  const trusted = TRUSTED_SAMPLES[goal.target.length > 1 ? 'several' : 'one'];
  const noisy = levels.filter(({ variance }) => variance > 0);
  const optimal = optimalSamples(error > wantedError ? noisy : [], wantedError ** 2);
  return levels.map((level) => {
    if (!noisy.includes(level)) {
      // A few samples of discrete noise may agree by chance.
      if (!level.scheme.isExact && level.variance === 0) level.planned = Math.max(level.samples, trusted);
      return level;
    }
    const share = level.variance / level.samples / error ** 2;
    const wanted = Math.max(optimal.get(level) ?? 0, Math.round(trusted * share));
    const finer = finerScheme(level, wanted, trusted, goal.maxSamples);
    level.planned = Math.max(level.samples, Math.min(wanted, Math.floor(goal.maxSamples / level.scheme.solves)));
    return finer ? level.under(finer) : level;
  });
}

export async function estimateTraces(
  terms: readonly TraceTerm[],
  goal: TraceGoal,
  seed: Seed,
  report: ReportSampling,
): Promise<Estimates> {
  let levels = terms.map((term, l) => new Level(term, term.schemes[0], seed.for('level', l), goal.target));
  let [estimates, spent]: [Estimates | undefined, number] = [undefined, 0];
  const workOf = (some: readonly Level[], solves: (level: Level) => number): number =>
    sum(some.map((level) => solves(level) * (level.solveCost || levels[0].solveCost)));
  const tell = (): Promise<void> =>
    report({
      done: spent + workOf(levels, (level) => level.solves),
      total: spent + workOf(levels, (level) => level.planned * level.scheme.solves),
      error: levels.every(({ samples }) => samples > 1)
        ? Math.sqrt(sum(levels.map(({ variance, samples }) => variance / samples)))
        : estimates?.error,
    });
  do {
    // The variances are estimates, so the plan is made again each time the samples have doubled.
    for (const level of levels)
      await level.sampleUpTo(Math.min(level.planned, Math.max(PILOT_SAMPLES, 2 * level.samples)), tell);
    const kept = levels.map((level) => level.afterTrial());
    estimates = total(kept, goal);
    const next = planned(kept, estimates, goal);
    spent += workOf(levels, (level) => level.solves) - workOf(next, (level) => level.solves);
    levels = next;
  } while (levels.some((level) => level.samples < level.planned));
  return estimates;
}
