/**
 * Collects what is found in the history or in one measurement. Every number passes through `quantity`, which decides
 * whether the data support it.
 */
import { sum } from '../../collections.js';
import type {
  CorrelatorAnalysis,
  Figure,
  Quantity,
  SeriesAnalysis,
  Warning,
} from '../../statistics/analysis-result.js';
import { deviationsFrom, gammaMethod, meanOf, split } from '../../statistics/autocorrelation.js';
import { fisherTail } from '../../statistics/distributions.js';
import { Fluctuating } from '../../statistics/fluctuating.js';
import { formatWithError } from '../../statistics/format.js';
import { findTransient } from '../../statistics/thermalization.js';
import { counted } from '../../words.js';
import { rounded } from '../text-table.js';
import { autocorrelationOf, histogramOf, traceOf } from './series.js';
import type { Settings } from './settings.js';

/** The values that one replica has. */
export interface Sampling {
  /** The index into the analysis's replicas. */
  readonly replica: number;
  readonly updates: ArrayLike<number>;
  /** How many lie before the cut. */
  readonly skipped: number;
}

export interface Name {
  readonly key: string;
  readonly label: string;
}

export type Problem = Omit<Warning, 'subject'>;

export interface Remarks {
  readonly systematic?: number | undefined;
  readonly note?: string;
  /** Each makes the quantity doubtful. */
  readonly doubts?: readonly Problem[];
}

/** For export with all fluctuations. */
export interface Exported {
  readonly key: string;
  readonly kind: 'number' | 'correlator' | 'list';
  readonly values: readonly Fluctuating[];
}

export const FEWEST_VALUES = 5;
/** Lengths in τ_int. Below the first, τ_int and the error are guesses; below the second, the error is off by a third or so. */
const [SUPPORTED_LENGTH, TRUSTED_LENGTH] = [10, 50];
/** In configurations: one large value is no drift. */
const SHORTEST_DRIFT = 8;
const REPLICAS_DIFFER = 1e-3;

/** The chance that replicas of one distribution differ as much. The error is taken within them, which their difference cannot inflate. */
function replicaAgreement({ deviations, lengths, count }: Fluctuating): number {
  const parts = split(deviations, lengths);
  const offsets = parts.map(meanOf);
  const { error, window } = gammaMethod(parts.map((part, r) => deviationsFrom(offsets[r], part)));
  const spread = sum(offsets.map((offset, r) => lengths[r] * offset ** 2)) / (count * (lengths.length - 1));
  return spread === 0 ? 1 : fisherTail(spread / error ** 2, lengths.length - 1, count / (2 * window + 1));
}

export class Findings {
  readonly quantities: Quantity[] = [];
  readonly series: SeriesAnalysis[] = [];
  readonly correlators: CorrelatorAnalysis[] = [];
  readonly figures: Figure[] = [];
  readonly exported: Exported[] = [];
  /** After the cut. */
  readonly count: number;
  /** One cause is given once, with all that it affects. */
  private readonly problems = new Map<string, { problem: Problem; labels: Set<string> }>();
  private readonly shortChains: { label: string; tauInt: number }[] = [];
  private isAllDoubtful = false;

  constructor(
    /** Empty for the history. */
    readonly title: string,
    readonly sampling: readonly Sampling[],
    readonly settings: Settings,
  ) {
    this.count = sum(sampling.map(({ updates, skipped }) => updates.length - skipped));
  }

  private get unit(): 'updates' | 'configurations' {
    return this.title === '' ? 'updates' : 'configurations';
  }

  warn(label: string, problem: Problem): void {
    const entry = this.problems.get(problem.message) ?? { problem, labels: new Set() };
    if (label) entry.labels.add(label);
    this.problems.set(problem.message, entry);
  }

  /** Makes doubtful every quantity that follows. Without a problem, the warning has been given elsewhere. */
  doubtAll(problem?: Problem): void {
    if (problem) this.warn('', problem);
    this.isAllDoubtful = true;
  }

  warnings(): Warning[] {
    const problems = [...this.problems.values()];
    if (this.shortChains.length > 0) {
      const tauInt = Math.max(...this.shortChains.map((short) => short.tauInt));
      const values = `${counted(this.count, this.unit.slice(0, -1))} after the cut`;
      const message =
        this.count < FEWEST_VALUES
          ? `${values} can give no error; raise --count`
          : `${values} are too few for a reliable error at τ_int = ${rounded(tauInt, 2)}, which takes at least ${Math.ceil(TRUSTED_LENGTH * tauInt)}; raise --count`;
      problems.unshift({
        problem: { kind: 'too-few', message },
        labels: new Set(this.shortChains.map(({ label }) => label)),
      });
    }
    return problems.map(({ problem: { kind, message }, labels }) => {
      const names =
        labels.size > 4 ? `${[...labels].slice(0, 3).join(', ')} and ${labels.size - 3} more` : [...labels].join(', ');
      return {
        kind,
        subject: names && this.title ? `${names} (${this.title})` : names || this.title || 'history',
        message,
      };
    });
  }

  /** From one value for each entry of the sampling, including those before the cut. */
  mean(values: readonly Float64Array[]): Fluctuating {
    const kept = values.map((part, r) => part.subarray(this.sampling[r].skipped));
    return Fluctuating.of(...kept.filter(({ length }) => length > 0));
  }

  /** The cut comes from the plaquette, which may settle sooner than larger structures do. */
  private checkDrift(label: string, kept: readonly Float64Array[]): void {
    const ends = kept.flatMap((values, r) => {
      const [{ length }, { updates, skipped }] = [findTransient(values, SHORTEST_DRIFT), this.sampling[r]];
      return length > 0 ? [updates[skipped + length - 1]] : [];
    });
    if (ends.length > 0)
      this.doubtAll({
        kind: 'thermalization',
        message: `${label} still drifts after the cut; try --cut ${Math.max(...ends)}`,
      });
  }

  /** Adds the history of a number to the plots, and returns its mean. */
  plotSeries({ key, label }: Name, kind: SeriesAnalysis['kind'], values: readonly Float64Array[]): Fluctuating {
    const value = this.mean(values);
    const kept = values.map((part, r) => part.subarray(this.sampling[r].skipped));
    const isSupported =
      this.count >= FEWEST_VALUES && value.isFinite && this.count >= SUPPORTED_LENGTH * value.gamma().tauInt;
    if (kind === 'observable' && this.unit === 'configurations') this.checkDrift(label, kept);
    const hasHistogram = kind === 'charge' || kind === 'delta-h';
    this.series.push({
      key,
      label,
      kind,
      traces: this.sampling.map(({ replica, updates }, r) => traceOf(replica, updates, values[r])),
      estimate: isSupported ? value.estimate : null,
      autocorrelation: isSupported && kind !== 'solver' ? autocorrelationOf(value, this.unit) : null,
      histogram: hasHistogram
        ? histogramOf(kept, kind === 'charge' && kept.every((part) => part.every(Number.isInteger)))
        : null,
    });
    return value;
  }

  unsupported({ key, label }: Name, problem?: Problem): Quantity {
    // With no error bars, whatever else went wrong follows from that.
    if (this.count < FEWEST_VALUES) this.shortChains.push({ label, tauInt: 0.5 });
    else if (problem) this.warn(label, problem);
    const numbers = { mean: null, error: null, systematic: null, tauInt: null };
    return this.add({ key, label, status: 'unsupported', ...numbers, text: 'not determined', note: '' });
  }

  private add(quantity: Quantity): Quantity {
    this.quantities.push(quantity);
    return quantity;
  }

  quantity(name: Name, value: Fluctuating, { systematic, note = '', doubts = [] }: Remarks = {}): Quantity {
    if (this.count < FEWEST_VALUES) return this.unsupported(name);
    if (!value.isFinite)
      return this.unsupported(name, {
        kind: 'out-of-range',
        message: 'the data give no finite value; check the measurement',
      });
    const [{ key, label }, { tauInt }] = [name, value.gamma()];
    const isShort = value.error > 0 && this.count < TRUSTED_LENGTH * tauInt;
    if (isShort) this.shortChains.push({ label, tauInt });
    if (this.count < SUPPORTED_LENGTH * tauInt) return this.unsupported(name);

    const plan = this.settings.resampling(value, this.unit);
    if (plan && plan.bins < FEWEST_VALUES)
      return this.unsupported(name, {
        kind: 'too-few',
        message: `${counted(plan.bins, 'bin')} can give no error; lower --bin-size`,
      });
    const error = plan ? plan.errorOf(value.under(plan)) : value.error;
    if (!Number.isFinite(error))
      return this.unsupported(name, {
        kind: 'too-few',
        message: 'some resamples give no value; raise --count, or use --error-method gamma',
      });

    const problems = [...doubts];
    if (plan && this.settings.options.binSize !== undefined && tauInt > 1 && this.count / plan.bins < 2 * tauInt)
      problems.push({
        kind: 'too-few',
        message: 'the bins are shorter than 2 τ_int, so the error is too small; raise --bin-size',
      });
    if (value.lengths.length > 1 && replicaAgreement(value) < REPLICAS_DIFFER) {
      const message =
        'the replicas disagree beyond their errors, so some are not in equilibrium; compare their histories, and try a later --cut';
      problems.push({ kind: 'replicas-differ', message });
    }
    for (const problem of problems) this.warn(label, problem);
    this.exported.push({ key, kind: 'number', values: [value] });
    return this.add({
      key,
      label,
      status: isShort || problems.length > 0 || this.isAllDoubtful ? 'doubtful' : 'ok',
      mean: value.mean,
      error,
      systematic: systematic ?? null,
      tauInt,
      text: formatWithError(value.mean, error, systematic),
      note,
    });
  }

  /** Whether the means of a list may be shown. If not, the list stands in the summary as not determined. */
  supportsList(name: Name, values: readonly Fluctuating[]): boolean {
    const tauInt = values.reduce((most, value) => (value.error > 0 ? Math.max(most, value.gamma().tauInt) : most), 0);
    if (this.count < TRUSTED_LENGTH * tauInt) this.shortChains.push({ label: name.label, tauInt });
    const isSupported = this.count >= Math.max(FEWEST_VALUES, SUPPORTED_LENGTH * tauInt);
    if (!isSupported) this.unsupported(name);
    return isSupported;
  }

  /** A number's history and its mean. */
  observable(name: Name, values: readonly Float64Array[]): Fluctuating {
    const value = this.plotSeries(name, 'observable', values);
    this.quantity(name, value);
    return value;
  }
}
