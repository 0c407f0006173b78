/**
 * Hadron energies, and from the pion C(t) → A (e^(−Mt) + e^(−M(T−t))) and its axial current C_A:
 *   m_PCAC = [C_A(t − 1) − C_A(t + 1)] / 4 C(t),     f = 2 √(m_PCAC² + μ²) √(2 M A) / (M sinh M).
 * Both are bare and unimproved, and f is normalised so that the physical value is 130 MeV.
 */
import { sum, tabulate } from '../../collections.js';
import type { Correlator } from '../../statistics/correlator.js';
import { folded } from '../../statistics/correlator.js';
import { fit } from '../../statistics/fit.js';
import type { Fluctuating } from '../../statistics/fluctuating.js';
import { derive } from '../../statistics/fluctuating.js';
import type { StateFit } from '../../statistics/mass-fit.js';
import { BAD_P, plateauAmong, systematicError } from '../../statistics/mass-fit.js';
import type { Energy, EnergyNames } from './energies.js';
import { analyseEnergy, fitNote, PROBLEMS } from './energies.js';
import { checkExceptional } from './exceptional.js';
import type { Findings, Problem } from './findings.js';
import type { Analyser, Measured } from './measured.js';
import type { Channel } from './options.js';
import { pointsOf } from './series.js';

function namesOf(channel: Channel, label: string, momentum: readonly number[] = []): EnergyNames {
  const key = channel.replace('-star', 'Star');
  if (momentum.every((n) => n === 0))
    return { channel, correlator: { key, label }, energy: { key: `${key}Mass`, label: `${label} mass` } };
  const p = `(${momentum.join()})`;
  return {
    channel,
    correlator: { key: key + p, label: `${label}, p = ${p}` },
    energy: { key: `${key}Energy${p}`, label: `${label} energy, p = ${p}` },
  };
}

function analysePion(measured: Measured<'pion' | 'mesons'>): { correlator: Correlator; energy: Energy | undefined } {
  const { findings, first } = measured;
  const middle = first.pion.length >> 1;
  checkExceptional(
    findings,
    first.pion.map((_, t) => measured.values(({ pion }) => pion[t])),
  );
  findings.plotSeries(
    { key: 'pionMiddle', label: `pion C(${middle})` },
    'observable',
    measured.values(({ pion }) => pion[middle]),
  );
  const correlator = folded(
    measured.means(({ pion }) => pion),
    'cosh',
  );
  return { correlator, energy: analyseEnergy(findings, correlator, namesOf('pion', 'pion')) };
}

export const pion: Analyser<'pion'> = (measured) => void analysePion(measured);

interface Plateau {
  readonly value: Fluctuating;
  readonly others: Fluctuating[];
  readonly doubts: Problem[];
}

/** At t = 1 the difference would reach the source. */
const FIRST_PCAC_SLICE = 2;

/** Where the pion is a single state, so is this ratio. Elsewhere it has to find a plateau of its own. */
function analysePcac(
  findings: Findings,
  ratios: readonly Fluctuating[],
  pionFit: StateFit | undefined,
): Plateau | undefined {
  const [name, choice] = [{ key: 'pcacMass', label: 'PCAC mass' }, findings.settings.fitChoice('pcac')];
  const last = Math.min(choice.last ?? pionFit?.range[1] ?? Infinity, ratios.length - 1);
  const start = Math.max(FIRST_PCAC_SLICE, choice.first ?? (pionFit?.states === 1 ? pionFit.range[0] : 0));
  const fits = tabulate(Math.max(0, last - start), (k) => start + k).flatMap((first) => {
    const constant = fit(ratios.slice(first, last + 1), { basis: () => [1] }, choice.correlated);
    return constant ? [{ ...constant, first }] : [];
  });
  const isPlaced = choice.first !== undefined || (pionFit?.states === 1 && fits.length > 0 && fits[0].pValue >= BAD_P);
  const { best, isShort } = (isPlaced ? { best: fits.at(0), isShort: false } : plateauAmong(fits)) ?? {};
  const points = pointsOf(ratios.slice(FIRST_PCAC_SLICE), (k) => k + FIRST_PCAC_SLICE);
  const curves: Findings['figures'][number]['curves'] = [{ label: 'ratio', style: 'points', ...points }];
  findings.figures.push({ key: 'pcac', title: 'PCAC mass', xLabel: 't', yLabel: 'm_PCAC(t)', curves, marks: [] });
  if (!best) {
    findings.unsupported(name, PROBLEMS['no-plateau']);
    return undefined;
  }
  const [[value], next] = [best.coefficients, fits.at(fits.indexOf(best) + 1)];
  const others = next?.coefficients ?? [];
  const doubts = [
    ...(isShort ? [PROBLEMS['short-plateau']] : []),
    ...(best.pValue < BAD_P ? [PROBLEMS['bad-fit']] : []),
  ];
  const note = `bare, ${fitNote('t', [best.first, last], best)}`;
  const { status } = findings.quantity(name, value, { systematic: systematicError(value, others), note, doubts });
  if (status === 'unsupported') return undefined;
  curves.push({ label: 'fit', style: 'band', ...pointsOf([value, value], (k) => (k ? last : best.first)) });
  return { value, others, doubts };
}

function analyseDecayConstant(
  findings: Findings,
  mu: number,
  energy: Energy | undefined,
  pcac: Plateau | undefined,
): void {
  const name = { key: 'decayConstant', label: 'pion decay constant' };
  if (!energy || !pcac) {
    findings.unsupported(name, { kind: 'no-plateau', message: 'it needs both the pion mass and the PCAC mass' });
    return;
  }
  const from = ({ mass, amplitude }: StateFit, quarkMass: Fluctuating): Fluctuating =>
    derive(
      [mass, amplitude, quarkMass],
      (m, a, q) => (2 * Math.hypot(q, mu) * Math.sqrt(2 * m * a)) / (m * Math.sinh(m)),
    );
  const value = from(energy.best, pcac.value);
  const others = [
    ...energy.neighbours.map((other) => from(other, pcac.value)),
    ...pcac.others.map((other) => from(energy.best, other)),
  ];
  findings.quantity(name, value, {
    systematic: systematicError(
      value,
      others.filter(({ isFinite }) => isFinite),
    ),
    note: 'bare (Z_A = 1), normalised as 130 MeV',
    doubts: [...energy.problems, ...pcac.doubts],
  });
}

/** By the Γ that are averaged. In the twisted basis γ_k and γ_k γ₅ mix the ρ with the a₁, while γ_k γ_t keeps its meaning. */
function mesonChannels(isPlanar: boolean, isTwisted: boolean): [Channel, string, string[]][] {
  const spatial = (suffix: string): string[] => ['gx', 'gy', 'gz'].map((gamma) => gamma + suffix);
  if (isPlanar) return [['a0', 'scalar', ['identity']]];
  return [
    ['rho', 'ρ', spatial(isTwisted ? 'gt' : '')],
    ['a0', 'a₀', ['identity']],
    ...(isTwisted ? [] : [['a1', 'a₁', spatial('g5')] satisfies [Channel, string, string[]]]),
    ['b1', 'b₁', ['gxgy', 'gxgz', 'gygz']],
  ];
}

export const mesons: Analyser<'mesons'> = (measured) => {
  const { findings, parameters } = measured;
  const { mu, momenta, source, sink } = parameters;
  const { correlator, energy } = analysePion(measured);
  const slices = correlator.period;
  if (sink === 'point') {
    const slopes = measured.means(({ axial }) =>
      axial.map((_, t) => axial[(t + slices - 1) % slices] - axial[(t + 1) % slices]),
    );
    const ratios = folded(slopes, 'cosh').values.map((slope, t) =>
      derive([slope, correlator.values[t]], (a, c) => a / (4 * c)),
    );
    const pcac = analysePcac(findings, ratios, energy?.best);
    if (source === 'point' || source === 'noise') analyseDecayConstant(findings, mu, energy, pcac);
  }

  const channel = (gammas: readonly string[], p: number): Correlator => {
    const means = measured.means((config) => {
      const byGamma = config.mesons as Readonly<Record<string, number[][]>>;
      return tabulate(slices, (t) => sum(gammas.map((gamma) => byGamma[gamma][p][t])) / gammas.length);
    });
    return folded(means, 'cosh');
  };
  for (const [p, momentum] of momenta.entries())
    if (p > 0) analyseEnergy(findings, channel(['g5'], p), namesOf('pion', 'pion', momentum));
  for (const [name, label, gammas] of mesonChannels(momenta[0].length === 1, mu !== 0))
    analyseEnergy(findings, channel(gammas, 0), namesOf(name, label));
};

/** Each parity's forward state is the other's backward one. The fits end before that, which for the N* is the lighter. */
export const nucleon: Analyser<'nucleon'> = (measured) => {
  const { findings, parameters, first } = measured;
  const [period, sign] = [first.nucleon.positive[0].length, parameters.boundary === 'periodic' ? 1 : -1];
  const forward = (parity: 1 | -1, p: number, slices: number): Correlator => {
    const values = measured.means(({ nucleon: { positive, negative } }) => {
      const [own, other] = parity === 1 ? [positive[p], negative[p]] : [negative[p], positive[p]];
      return tabulate(slices, (t) => parity * (t === 0 ? own[0] : (own[t] + sign * other[period - t]) / 2));
    });
    return { values, shape: 'exponential', period };
  };
  for (const [p, momentum] of parameters.momenta.entries())
    analyseEnergy(findings, forward(1, p, period / 2), namesOf('nucleon', 'nucleon', momentum));
  analyseEnergy(
    findings,
    forward(-1, 0, Math.floor((3 * period) / 8) + 1),
    namesOf('nucleon-star', 'N* (negative parity)'),
  );
};
