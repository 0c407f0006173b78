/** From a correlator to an energy in the summary, with its plots and the reasons to doubt it. */
import { sum, tabulate } from '../../collections.js';
import type { FitSummary, Quantity } from '../../statistics/analysis-result.js';
import type { Correlator } from '../../statistics/correlator.js';
import { effectiveMasses, unfolded } from '../../statistics/correlator.js';
import type { Fit } from '../../statistics/fit.js';
import type { Doubt, MassResult, Range, StateFit } from '../../statistics/mass-fit.js';
import { fitMass, systematicError } from '../../statistics/mass-fit.js';
import type { Findings, Name, Problem } from './findings.js';
import { FEWEST_VALUES } from './findings.js';
import type { Channel } from './options.js';
import { pointsOf } from './series.js';

export const PROBLEMS: Record<Doubt, Problem> = {
  'no-signal': {
    kind: 'no-plateau',
    message:
      'there is no plateau: too few time slices stand out of the noise; raise --count, or use more or smeared sources',
  },
  'no-plateau': {
    kind: 'no-plateau',
    message: 'there is no plateau that a fit describes; use a longer time extent or smearing, or give --fit-range',
  },
  'short-plateau': {
    kind: 'no-plateau',
    message: 'the plateau is too short to rule out excited states; use a longer time extent or smearing',
  },
  'bad-fit': {
    kind: 'bad-fit',
    message: 'the fit does not describe the data in the given range; start --fit-range later',
  },
  'noisy-covariance': {
    kind: 'ill-conditioned',
    message:
      'the covariance is too ill-determined for the correlated fit; raise --count, or leave out --fit correlated',
  },
  'singular-covariance': {
    kind: 'ill-conditioned',
    message: 'the covariance is singular, so there is no correlated fit; raise --count, or leave out --fit correlated',
  },
};

const FELL_BACK: Problem = {
  kind: 'ill-conditioned',
  message:
    'the covariance is too ill-conditioned to invert, so the fit is uncorrelated; its error and p-value still hold',
};

const CURVE_STEPS = 4;

export function fitNote(
  variable: string,
  [first, last]: Range,
  { chi2, dof, expectedChi2, pValue, correlated }: Fit,
): string {
  const range = `${variable} = ${first}…${last}`;
  if (dof === 0) return `${range}, no degree of freedom`;
  const p = pValue < 0.01 ? pValue.toExponential(0) : pValue.toFixed(2);
  if (correlated) return `${range}, χ²/dof = ${chi2.toFixed(1)}/${dof}, p = ${p}`;
  const [found, expected] = [chi2, expectedChi2].map((value) => Number(value.toPrecision(2)));
  return `${range}, uncorrelated, χ²/dof = ${found}/${dof} (χ² ≈ ${expected} expected), p = ${p}`;
}

function summaryOf({ range, states, correlated, chi2, dof, expectedChi2, pValue, mass }: StateFit): FitSummary {
  return { range: [...range], states, correlated, chi2, dof, expectedChi2, pValue, mass: mass.mean, error: mass.error };
}

export interface Energy extends MassResult {
  readonly best: StateFit;
  /** They pass on to whatever is derived from it. */
  readonly problems: Problem[];
  readonly quantity: Quantity;
}

export interface EnergyNames {
  readonly channel: Channel;
  readonly correlator: Name;
  readonly energy: Name;
  /** Ends the energy's note. */
  readonly beside?: string;
}

function judged(
  findings: Findings,
  correlator: Correlator,
  { channel, energy, beside = '' }: EnergyNames,
): { scan: StateFit[]; found?: Energy } {
  const choice = findings.settings.fitChoice(channel);
  const result = findings.count < FEWEST_VALUES ? undefined : fitMass(correlator, choice);
  const { best, scan = [], doubts = [] } = result ?? {};
  if (!result || !best || best.mass.mean < 2 * best.mass.error) {
    findings.unsupported(energy, PROBLEMS[best ? 'no-signal' : (doubts.at(0) ?? 'no-signal')]);
    return { scan };
  }
  const fellBack = choice.correlated === undefined && !best.correlated;
  const problems = doubts
    .filter((doubt) => !(fellBack && doubt === 'noisy-covariance'))
    .map((doubt) => PROBLEMS[doubt]);
  const others = result.neighbours.map(({ mass }) => mass);
  const quantity = findings.quantity(energy, best.mass, {
    systematic: systematicError(best.mass, others, result.contamination),
    note: `${best.states === 2 ? 'two states, ' : ''}${fitNote('t', best.range, best)}${beside}`,
    doubts: problems,
  });
  if (quantity.status === 'unsupported') return { scan };
  if (fellBack) findings.warn(energy.label, FELL_BACK);
  return { scan, found: { ...result, best, problems, quantity } };
}

/** Nothing if the data support no energy. */
export function analyseEnergy(findings: Findings, correlator: Correlator, names: EnergyNames): Energy | undefined {
  const { scan, found } = judged(findings, correlator, names);
  if (findings.count === 0) return undefined;
  const fitOf = ({ best, quantity }: Energy): NonNullable<Findings['correlators'][number]['fit']> => {
    const [first, last] = best.range;
    const x = tabulate(CURVE_STEPS * (last - first) + 1, (k) => first + k / CURVE_STEPS);
    const curve = { x, y: x.map((t) => sum(best.parts(t))), error: x.map(() => 0) };
    return { ...summaryOf(best), error: quantity.error ?? best.mass.error, systematic: quantity.systematic, curve };
  };
  // An effective mass whose error exceeds it would only stretch the plot.
  const effective = effectiveMasses(correlator).map((mass) => (mass.error < Math.abs(mass.mean) ? mass : undefined));
  findings.correlators.push({
    ...names.correlator,
    correlator: pointsOf(correlator.values),
    effectiveMass: pointsOf(effective, (t) => t + 0.5),
    fit: found ? fitOf(found) : null,
    scan: scan.map(summaryOf),
  });
  findings.exported.push({ key: names.correlator.key, kind: 'correlator', values: unfolded(correlator) });
  return found;
}
