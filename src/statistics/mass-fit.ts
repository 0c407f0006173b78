/**
 * The lowest energy in a correlator. A good χ² alone is a poor guide to the fit range: it is reached while the excited
 * states still move the mass by about its error. So a two-state fit over the longest range that it describes says how
 * large they are, and the one-state fit starts where they would move its mass by a small part of its error. If the
 * lattice is too short for that, the two-state fit is the result.
 */
import { sum, tabulate } from '../collections.js';
import type { Correlator } from './correlator.js';
import { decay, energyFromRatio } from './correlator.js';
import type { Fit } from './fit.js';
import { covarianceIsKnown, fit } from './fit.js';
import type { Fluctuating } from './fluctuating.js';
import { combine } from './fluctuating.js';

export type Range = readonly [first: number, last: number];

/** What is left out is chosen from the data. */
export interface FitChoice {
  readonly first?: number | undefined;
  readonly last?: number | undefined;
  readonly states?: 1 | 2 | undefined;
  readonly correlated?: boolean | undefined;
}

export interface StateFit extends Fit {
  readonly range: Range;
  readonly states: 1 | 2;
  readonly mass: Fluctuating;
  /** Of the ground state: the factor on `decay`. */
  readonly amplitude: Fluctuating;
  /** Each state's part of the fitted C(t). */
  parts(t: number): number[];
}

export type Doubt =
  'no-signal' | 'no-plateau' | 'short-plateau' | 'bad-fit' | 'noisy-covariance' | 'singular-covariance';

export interface MassResult {
  /** Absent if the data support none; `doubts` then says why. */
  readonly best?: StateFit;
  /** Fits of the same kind on neighbouring ranges, for `systematicError`. */
  readonly neighbours: StateFit[];
  /** The shift that excited states are expected to leave in the mass. */
  readonly contamination: number;
  /** By first time slice. */
  readonly scan: StateFit[];
  readonly doubts: Doubt[];
}

const ACCEPTABLE_P = 0.05;
/** Below it, a fit is no longer just unlucky. */
export const BAD_P = 0.002;
/** In errors of the mass. */
const TOLERATED_CONTAMINATION = 0.25;
/** In errors of the value: the signal counts as lost below it. */
const SIGNAL = 3;
/** Still higher states make a fitted gap too large, so the excited state is taken to decay more slowly by this fraction. */
const GAP_SLACK = 0.25;
const PLATEAU_SLICES = 5;
const GAP_GUESSES = [0.2, 0.4, 0.8, 1.6];
const MASS_GUESSES = [1, 0.85, 0.7];

/** The last time slice of the stretch, from `first` on, in which the values stand out of the noise with one sign. */
function endOfSignal(values: readonly Fluctuating[], first: number): number {
  const sign = Math.sign(values.at(first)?.mean ?? 0);
  const lost = values.findIndex(({ mean, error }, t) => t >= first && !(sign * mean > SIGNAL * error));
  return (lost < 0 ? values.length : lost) - 1;
}

/** θ is the mass and, for two states, the logarithm of the gap. */
const energiesOf = ([mass, ...logGaps]: readonly number[]): number[] => [
  mass,
  ...logGaps.map((g) => mass + Math.exp(g)),
];

export function fitStates(
  correlator: Correlator,
  range: Range,
  states: 1 | 2,
  correlated?: boolean,
): StateFit | undefined {
  const [{ values }, [first, last]] = [correlator, range];
  if (last >= values.length || last <= first) return undefined;
  const local = tabulate(last - first, (k) =>
    energyFromRatio(correlator, first + k, values[first + k].mean / values[first + k + 1].mean),
  );
  const usable = local.filter((mass) => mass > 0 && mass < Infinity).sort((a, b) => a - b);
  const guess = usable.at(usable.length >> 1) ?? 0.5;
  const guesses =
    states === 1
      ? [[guess]]
      : MASS_GUESSES.flatMap((factor) => GAP_GUESSES.map((gap) => [factor * guess, Math.log(gap)]));
  const basis = (theta: readonly number[], t: number): number[] =>
    energiesOf(theta).map((energy) => decay(correlator, energy, t));
  const result = fit(
    values.slice(first, last + 1),
    { guesses, basis: (theta, i) => basis(theta, first + i) },
    correlated,
  );
  if (!result || !(result.theta[0].mean > 0)) return undefined;
  const theta = result.theta.map(({ mean }) => mean);
  return {
    ...result,
    range,
    states,
    mass: result.theta[0],
    amplitude: result.coefficients[0],
    parts: (t) => basis(theta, t).map((value, k) => result.coefficients[k].mean * value),
  };
}

/**
 * From a quantity's values on neighbouring ranges. Such fits differ by chance, and the statistical error holds that
 * already. This is what they differ by beyond twice the error of their difference: beyond once, a third of all sound
 * fits would get a systematic error.
 */
export function systematicError(best: Fluctuating, neighbours: readonly Fluctuating[], known = 0): number {
  const excess = neighbours
    .map((other) => combine([other, best], [1, -1]))
    .map(({ mean, error }) => mean ** 2 - (2 * error) ** 2);
  return Math.sqrt(known ** 2 + Math.max(0, sum(excess) / Math.max(1, excess.length)));
}

/** The mass stands out of the noise, and so does the gap to the second state, which has not taken the first one's place. */
function isResolved({ mass, amplitude, theta }: StateFit): boolean {
  return mass.mean > SIGNAL * mass.error && Math.abs(amplitude.mean) > 2 * amplitude.error && theta[1].error < 1;
}

function contaminationOf(single: StateFit, double: StateFit): number {
  const [[first, last], slack] = [single.range, GAP_SLACK * Math.exp(double.theta[1].mean)];
  const excited = (t: number): number => double.parts(t)[1] * Math.exp(slack * Math.max(0, t - double.range[0]));
  return Math.abs(single.response(tabulate(last - first + 1, (k) => excited(first + k)))[0]);
}

type Choice = Pick<MassResult, 'best' | 'contamination' | 'doubts'>;

/** Fewer slices look flat whatever they hold, so only a two-state fit can vouch for them. */
const isLong = ({ range: [first, last] }: StateFit): boolean => last - first + 1 >= PLATEAU_SLICES;

const isAcceptable = ({ pValue }: Fit): boolean => pValue >= ACCEPTABLE_P;

/** The first acceptable fit or, failing that, the least bad one that may be just unlucky. */
export function firstAcceptable<F extends Fit>(fits: readonly F[]): F | undefined {
  return fits.find(isAcceptable) ?? fits.filter(({ pValue }) => pValue >= BAD_P).sort((a, b) => b.pValue - a.pValue)[0];
}

/**
 * Chooses among fits that start later and later, where nothing tells how large the contamination is. It keeps two
 * slices away from where that was last seen; the plateau is short if there is no room for even one.
 */
export function plateauAmong<F extends Fit>(fits: readonly F[]): { best: F; isShort: boolean } | undefined {
  const earliest = firstAcceptable(fits);
  if (!earliest) return undefined;
  const later = fits.slice(fits.indexOf(earliest) + 1).filter(({ pValue }) => pValue >= BAD_P);
  const isContaminated = earliest !== fits[0];
  return {
    best: later.slice(0, isContaminated ? 2 : 1).at(-1) ?? earliest,
    isShort: isContaminated && later.length === 0,
  };
}

function choose(
  singles: readonly StateFit[],
  double: StateFit | undefined,
  states: FitChoice['states'],
  fitFrom: (first: number, states: 1 | 2) => StateFit | undefined,
): Choice {
  const none: Choice = { contamination: 0, doubts: ['no-plateau'] };
  // The longest range that two states describe may still hold a third, so a result keeps one slice away from it.
  const next = double && fitFrom(double.range[0] + 1, 2);
  const safeDouble = next && next.dof > 0 && isResolved(next) && next.pValue >= BAD_P ? next : undefined;
  if (states === 2) return double ? { best: safeDouble ?? double, contamination: 0, doubts: [] } : none;
  if (double) {
    const later = singles.filter(({ range }) => range[0] >= double.range[0]);
    const best = firstAcceptable(
      later.filter((single) => contaminationOf(single, double) <= TOLERATED_CONTAMINATION * single.mass.error),
    );
    if (best) return { best, contamination: contaminationOf(best, double), doubts: [] };
    if (safeDouble?.correlated && states !== 1) return { best: safeDouble, contamination: 0, doubts: [] };
    const latest = later.findLast(({ pValue }) => pValue >= BAD_P);
    if (!latest) return states === 1 ? none : { best: double, contamination: 0, doubts: ['short-plateau'] };
    const contamination = contaminationOf(latest, double);
    return { best: latest, contamination, doubts: contamination > latest.mass.error ? ['short-plateau'] : [] };
  }
  const plateau = plateauAmong(singles);
  if (!plateau) return none;
  const isShort = plateau.isShort || !isLong(plateau.best);
  return { best: plateau.best, contamination: 0, doubts: isShort ? ['short-plateau'] : [] };
}

/** A lone exponential lacks the state that comes round the lattice. Where that spoils every fit, they end before it shows. */
export function fitMass(correlator: Correlator, choice: FitChoice = {}): MassResult {
  const whole = fitMassWithin(correlator, choice);
  const isFree = choice.first === undefined && choice.last === undefined;
  if (whole.best || correlator.shape !== 'exponential' || !isFree) return whole;
  for (let last = (whole.scan.at(0)?.range[1] ?? 0) - 1; last > PLATEAU_SLICES; last--) {
    if (!fitMassWithin(correlator, { ...choice, last }).best) continue;
    return fitMassWithin(correlator, { ...choice, last: last - 1 });
  }
  return whole;
}

/** The source's own time slice holds contact terms, and is never fitted unless `choice` says so. */
function fitMassWithin(correlator: Correlator, choice: FitChoice): MassResult {
  const { values } = correlator;
  const start = Math.min(1, choice.first ?? 1);
  // A smeared source may give the first slice another sign than the ground state's.
  const signalEnd = Math.max(endOfSignal(values, choice.first ?? 1), endOfSignal(values, choice.first ?? 2));
  const last = Math.min(choice.last ?? signalEnd, values.length - 1);
  const empty = { neighbours: [], contamination: 0, scan: [] };
  if (last - (choice.first ?? start) < (choice.first === undefined ? 2 : 1)) return { ...empty, doubts: ['no-signal'] };

  const fitFrom = (first: number, states: 1 | 2, end = last): StateFit | undefined =>
    fitStates(correlator, [first, end], states, choice.correlated);
  const scanOf = (states: 1 | 2, enough: (fit: StateFit) => boolean): StateFit[] => {
    const fits: StateFit[] = [];
    for (let first = start; first <= last - 2 * states && !fits.some(enough); first++) {
      const next = fitFrom(first, states);
      if (next && (states === 1 || isResolved(next))) fits.push(next);
    }
    return fits;
  };
  const singles = scanOf(1, () => false);
  // Once one state describes the data, a second would only fit the noise.
  const onset = singles.find(isAcceptable)?.range[0] ?? Infinity;
  const doubles = scanOf(2, (double) => isAcceptable(double) || double.range[0] >= onset);
  const double = firstAcceptable(doubles.filter(({ range }) => range[0] < onset || choice.states === 2));

  const chosen =
    choice.first === undefined
      ? choose(singles, double, choice.states, fitFrom)
      : given(fitFrom(choice.first, choice.states ?? 1), double);
  const { best, doubts } = chosen;
  if (!best) {
    const isSingular =
      choice.correlated === true &&
      !fitFrom(choice.first ?? start, 1) &&
      fitStates(correlator, [choice.first ?? start, last], 1, false);
    return { ...empty, scan: singles, doubts: isSingular ? ['singular-covariance'] : doubts };
  }
  const [first] = best.range;
  const neighbours = [fitFrom(first + 1, best.states), fitFrom(first, best.states, last - 1)].filter(
    (other): other is StateFit => other !== undefined && (other.states === 1 || isResolved(other)),
  );
  const isNoisy =
    choice.correlated === undefined
      ? !best.correlated
      : choice.correlated && !covarianceIsKnown(values.slice(first, last + 1));
  return {
    ...chosen,
    neighbours,
    scan: singles,
    doubts: [...doubts, ...(isNoisy ? (['noisy-covariance'] as const) : [])],
  };
}

function given(best: StateFit | undefined, double: StateFit | undefined): Choice {
  if (!best) return { contamination: 0, doubts: ['no-plateau'] };
  const contamination = double && best.states === 1 ? contaminationOf(best, double) : 0;
  const isUntested = best.dof === 0 || (!double && best.states === 1 && !isLong(best));
  return { best, contamination, doubts: best.pValue < BAD_P ? ['bad-fit'] : isUntested ? ['short-plateau'] : [] };
}
