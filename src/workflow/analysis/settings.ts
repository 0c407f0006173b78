/** What the options mean for an error bar and for a fit. */
import { InputError } from '../../errors.js';
import { Seed } from '../../random/seed.js';
import type { Fluctuating } from '../../statistics/fluctuating.js';
import type { FitChoice } from '../../statistics/mass-fit.js';
import type { Resampling } from '../../statistics/resampling.js';
import { automaticBinSize, bootstrap, jackknife } from '../../statistics/resampling.js';
import { DEFAULT_SEED } from '../chain.js';
import type { AnalysisOptions, Channel, GivenRange } from './options.js';
import { rangesIn } from './options.js';

const DEFAULT_RESAMPLES = 1000;
const NOT_MASSES: readonly Channel[] = ['pcac', 'potential'];

export class Settings {
  private readonly ranges: GivenRange[];
  private readonly plans = new Map<string, Resampling>();

  constructor(readonly options: AnalysisOptions) {
    const { errorMethod = 'gamma', binSize, resamples, fitRange, fitStates } = options;
    if (binSize !== undefined && errorMethod === 'gamma')
      throw new InputError(
        'the Γ-method has no bins; add --error-method jackknife or bootstrap, or leave out --bin-size',
      );
    if (resamples !== undefined && errorMethod !== 'bootstrap')
      throw new InputError('--resamples is for the bootstrap; add --error-method bootstrap, or leave it out');
    this.ranges = rangesIn(fitRange ?? '') ?? [];
    const short = this.ranges.find(({ first, last = Infinity, channel }) => last - first < 3 && channel !== 'pcac');
    if (short && fitStates === 2)
      throw new InputError(
        `two states need four time slices, and --fit-range has ${short.first}/${short.last}; widen it`,
      );
  }

  /** Refuses a range that the lattice does not have, and a cut after the last update. */
  requireSuitable(lattice: readonly number[] | undefined, lastUpdate: number): void {
    const [{ cut = -1 }, slices] = [this.options, lattice?.at(-1) ?? Infinity];
    if (cut >= lastUpdate)
      throw new InputError(
        `--cut ${cut} leaves nothing of a chain that ends at update ${lastUpdate}; give a smaller one`,
      );
    for (const { channel, first, last = first + 1 } of this.ranges) {
      const end = channel === 'potential' ? slices - 1 : slices / 2;
      if (last > end)
        throw new InputError(
          `--fit-range reaches t = ${last}, but on this lattice the correlators end at ${end}; shorten it`,
        );
    }
  }

  fitChoice(channel: Channel): FitChoice {
    const { fit = 'auto', fitStates } = this.options;
    const general = NOT_MASSES.includes(channel) ? undefined : this.ranges.find((range) => range.channel === undefined);
    const { first, last } = this.ranges.find((range) => range.channel === channel) ?? general ?? {};
    const states = NOT_MASSES.includes(channel) ? undefined : (fitStates as FitChoice['states']);
    return { first, last, states, correlated: fit === 'auto' ? undefined : fit === 'correlated' };
  }

  /** Nothing for the Γ-method. `--bin-size` counts configurations, and so does not apply to a history. */
  resampling(value: Fluctuating, unit: 'updates' | 'configurations'): Resampling | undefined {
    const { errorMethod = 'gamma', binSize, resamples = DEFAULT_RESAMPLES, seed = DEFAULT_SEED } = this.options;
    if (errorMethod === 'gamma') return undefined;
    const size = (unit === 'updates' ? undefined : binSize) ?? automaticBinSize(value.count, value.gamma().tauInt);
    const key = [size, ...value.lengths].join();
    const plan =
      this.plans.get(key) ??
      (errorMethod === 'jackknife'
        ? jackknife(value.lengths, size)
        : bootstrap(value.lengths, size, resamples, Seed.of(seed).for('bootstrap')));
    this.plans.set(key, plan);
    return plan;
  }
}
