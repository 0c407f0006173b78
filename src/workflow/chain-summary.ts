/** What a chain's history says of it, and what in it should worry the user. */
import { sum } from '../collections.js';
import type { Estimate } from '../statistics/autocorrelation.js';
import { estimateMean } from '../statistics/autocorrelation.js';
import { formatWithError } from '../statistics/format.js';
import type { HistoryRow } from './history.js';
import { termColumn } from './history.js';

/** Means for a trajectory. */
export interface TermSummary {
  readonly name: string;
  readonly force: number;
  readonly iterations: number;
  readonly multigridIterations: number;
}

/** Over the updates after thermalization. What they do not have is null. */
export interface ChainSummary {
  readonly acceptance: number | null;
  readonly plaquette: Estimate | null;
  /** Of the outermost time scale, in the last trajectory. */
  readonly steps: number | null;
  readonly expMinusDeltaH: Estimate | null;
  /** The share of trajectories that ran away. */
  readonly runaways: number | null;
  readonly terms: TermSummary[];
}

const mean = (values: readonly number[]): number => sum(values) / values.length;

/** An overflow would hide the very fault that this mean is there to show. */
const MAX_EXPONENT = 300;

export const boltzmannFactor = (deltaH: number): number => Math.exp(Math.min(-deltaH, MAX_EXPONENT));

/** Of N values of exp(−ΔH), those below 1/N. The reversed trajectories that would make up for them are too rare to be seen. */
export const runawayShare = (weights: readonly number[] | Float64Array): number =>
  weights.filter((weight) => weight * weights.length < 1).length / weights.length;

export function summarise(rows: readonly HistoryRow[]): ChainSummary {
  const last = rows.at(-1);
  if (!last) return { acceptance: null, plaquette: null, steps: null, expMinusDeltaH: null, runaways: null, terms: [] };
  const meanOf = (name: string, key: string): number =>
    mean(rows.map(({ details }) => details[termColumn(name, key)] ?? 0));
  const names = Object.keys(last.details).flatMap(
    (column) => /^(.*)_force$/.exec(column)?.[1].replaceAll('_', '-') ?? [],
  );
  const weights = rows.flatMap(({ deltaH }) => (deltaH === undefined ? [] : boltzmannFactor(deltaH)));
  return {
    acceptance: mean(rows.map((row) => row.acceptance)),
    plaquette: estimateMean(rows.map((row) => row.plaquette)),
    steps: last.details.steps ?? null,
    expMinusDeltaH: weights.length > 0 ? estimateMean(weights) : null,
    runaways: weights.length > 0 ? runawayShare(weights) : null,
    terms: names.map((name) => ({
      name,
      force: meanOf(name, 'force'),
      iterations: meanOf(name, 'iterations'),
      multigridIterations: meanOf(name, 'multigrid-iterations'),
    })),
  };
}

const LOW_ACCEPTANCE = 0.5;
/** A long run is judged thousands of times, and should raise no false alarm. */
const SIGMAS = 5;
/** A sound solver's rounding gives at most the force's tolerance. */
const LOST_REVERSIBILITY = 1e-5;
const WINDOW = 100;
const FEWEST_FOR_ERRORS = 20;

/** Watches the trajectories of a run, and gives each kind of warning once. */
export class HmcWatch {
  private recent: HistoryRow[] = [];
  private readonly given = new Set<string>();

  constructor(
    private readonly thermalize: number,
    private readonly warn: (message: string) => void,
  ) {}

  private once(kind: string, message: string): void {
    if (!this.given.has(kind)) this.warn(message);
    this.given.add(kind);
  }

  checkReversibility(update: number, miss: number): void {
    if (!(miss > LOST_REVERSIBILITY)) return;
    this.once(
      'reversibility',
      `trajectory ${update} is not reversible: the way back missed its start by ${miss.toExponential(1)}; resume with a smaller --force-tol or more --steps`,
    );
  }

  observe(row: HistoryRow): void {
    this.checkReversibility(row.update, row.details.reversibility ?? 0);
    if (row.update <= this.thermalize || this.recent.push(row) < WINDOW) return;
    this.judge(summarise(this.recent), this.recent.length, ` ${WINDOW} trajectories up to ${row.update}`);
    this.recent = [];
  }

  judge(
    summary: Pick<ChainSummary, 'acceptance' | 'steps' | 'expMinusDeltaH' | 'runaways'>,
    trajectories: number,
    which = ' trajectories',
  ): void {
    const { acceptance, steps, expMinusDeltaH, runaways } = summary;
    if (acceptance === null || expMinusDeltaH === null) return;
    // A short run may fall below by chance.
    if (acceptance < LOW_ACCEPTANCE - 0.5 / Math.sqrt(trajectories)) {
      const percent = Math.round(100 * acceptance);
      this.once(
        'acceptance',
        `only ${percent} % of the${which} were accepted; resume with more --steps than ${steps}, or a smaller --tol if that is loose`,
      );
    }
    const { mean: value, error } = expMinusDeltaH;
    // exp(−ΔH) has a long tail, so a mean that is low by chance has a small error too. Its logarithm is fairer.
    const misses = (mean: number): boolean => mean * Math.abs(Math.log(mean)) > SIGMAS * (error ?? Infinity);
    if (trajectories < FEWEST_FOR_ERRORS || !misses(value)) return;
    const cause = misses(value + (runaways ?? 0))
      ? 'the chain may need a longer --thermalize, more --steps or a smaller --tol'
      : `${(100 * (runaways ?? 0)).toPrecision(2)} % of them ran away and were rejected, which leaves the ensemble right; more --steps make that rarer`;
    this.once(
      'equilibrium',
      `the mean of exp(−ΔH) over the${which} is ${formatWithError(value, error)}, not 1; ${cause}`,
    );
  }
}
