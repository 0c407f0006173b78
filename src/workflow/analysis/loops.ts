/**
 * Physics from quark loops L_Γ(t): the condensate Re tr D⁻¹ / V, and for N_f equal flavours the singlet
 *   C_η(t) = C_π(t) − N_f [⟨L₅(s + t) L₅(s)⟩ − ⟨L₅⟩²] / V_space.
 * The two loops of a product come from independent noise, so it has no bias, at t = 0 either.
 */
import { product, sum, tabulate } from '../../collections.js';
import { folded } from '../../statistics/correlator.js';
import type { Fluctuating } from '../../statistics/fluctuating.js';
import { combine, derive } from '../../statistics/fluctuating.js';
import type { LevelStatistics } from '../../trace/estimator.js';
import { meanLevels } from '../observables/trace-levels.js';
import { analyseEnergy } from './energies.js';
import type { Findings } from './findings.js';
import type { Analyser, Measured, Surroundings } from './measured.js';
import { pointsOf } from './series.js';

const CONDENSATE = { key: 'condensate', label: 'chiral condensate' };
const LEVEL_PLOTS = [
  ['variance', 'Variance of a sample', 'variance'],
  ['cost', 'Cost of a sample', 'operations'],
  ['samples', 'Samples on a configuration', 'samples'],
] as const;

function plotLevels(findings: Findings, all: readonly (readonly LevelStatistics[])[]): void {
  const sampled = meanLevels(all).filter(({ variance }) => variance > 0);
  for (const [key, title, yLabel] of sampled.length > 0 ? LEVEL_PLOTS : []) {
    const curves = sampled.map((level, k) => ({
      label: level.name,
      style: 'points' as const,
      x: [k + 1],
      y: [level[key]],
      error: [0],
    }));
    findings.figures.push({ key, title, xLabel: 'term of the estimate', yLabel, logarithmic: true, curves, marks: [] });
  }
}

export const trace: Analyser<'trace'> = (measured) => {
  const { findings, parameters, lattice } = measured;
  const label = `tr ${parameters.gamma === 'identity' ? '' : `${parameters.gamma} `}D⁻¹`;
  const re = findings.observable(
    { key: 'traceRe', label: `Re ${label}` },
    measured.values((config) => config.trace.re),
  );
  findings.quantity(
    { key: 'traceIm', label: `Im ${label}` },
    measured.mean((config) => config.trace.im),
  );
  if (lattice && parameters.gamma === 'identity')
    findings.quantity(CONDENSATE, combine([re], [1 / product(lattice)]), { note: 'bare, Re tr D⁻¹ / V' });
  plotLevels(
    findings,
    measured.configs.flat().map(({ levels }) => levels),
  );
};

/** The bracket above, over V_space. */
function disconnected(measured: Measured<'loops'>, sliceVolume: number): Fluctuating[] {
  const products = measured.means(
    ({
      halves: {
        g5: [a, b],
      },
    }) => a.map((_, t) => sum(tabulate(a.length, (s) => a[(s + t) % a.length].re * b[s].re)) / a.length),
  );
  const vacuum = measured.mean(({ loops: { g5 } }) => sum(g5.map(({ re }) => re)) / g5.length);
  return products.map((value) => derive([value, vacuum], (both, one) => (both - one * one) / sliceVolume));
}

const QUARK_KEYS = ['mass', 'csw', 'mu', 'boundary'] as const;
type Quark = Partial<Record<(typeof QUARK_KEYS)[number], unknown>>;
const isSameQuark = (a: Quark, b: Quark): boolean => QUARK_KEYS.every((key) => a[key] === b[key]);

/** One with local operators, on the same configurations. */
function pionFor(measured: Measured<'loops'>, { all }: Surroundings): Measured<'pion'> | undefined {
  const configsOf = ({ findings }: Pick<Measured, 'findings'>): string => JSON.stringify(findings.sampling);
  const pions = all.filter(({ observable }) => observable === 'pion' || observable === 'mesons') as Measured<'pion'>[];
  return pions.find(
    (pion) =>
      isSameQuark(pion.parameters, measured.parameters) &&
      pion.parameters.sink === 'point' &&
      ['point', 'noise'].includes(pion.parameters.source) &&
      configsOf(pion) === configsOf(measured),
  );
}

function analyseSinglet(measured: Measured<'loops'>, surroundings: Surroundings, lattice: readonly number[]): void {
  const [{ findings, parameters }, { chain }] = [measured, surroundings];
  const loopPart = disconnected(measured, product(lattice.slice(0, -1)));
  const { values } = folded(loopPart, 'cosh');
  const curves = [{ label: 'disconnected', style: 'points' as const, ...pointsOf(values) }];
  findings.figures.push({
    key: 'disconnected',
    title: 'Disconnected γ₅ correlator',
    xLabel: 't / a',
    yLabel: '⟨L₅ L₅⟩ / V_space',
    curves,
    marks: [],
  });
  findings.exported.push({ key: 'disconnected', kind: 'correlator', values });

  // Other quarks than the sea's have a double pole, and a twisted mass has another connected part.
  if (!chain || chain.update === 'heatbath') return;
  const flavours = [chain.flavours ?? 0].flat();
  if (flavours.length > 1 || flavours[0] === 0 || parameters.mu !== 0 || !isSameQuark(chain, parameters)) return;
  const [names, pion] = [{ key: 'etaMass', label: 'η mass' }, pionFor(measured, surroundings)];
  if (!pion) {
    const message =
      'it needs the connected part; measure the pion on the same configurations, with a point or noise source';
    findings.unsupported(names, { kind: 'input', message });
    return;
  }
  const singlet = pion
    .means((config) => config.pion)
    .map((connected, t) => combine([connected, loopPart[t]], [1, -flavours[0]]));
  const pionMass = pion.findings.quantities.find(({ key }) => key === 'pionMass')?.text;
  const continuum =
    lattice.length === 2 ? `; √(N_f/πβ) = ${Math.sqrt(flavours[0] / (Math.PI * chain.beta)).toFixed(3)}` : '';
  const beside = `${continuum}; pion ${pionMass ?? 'not determined'}`;
  analyseEnergy(findings, folded(singlet, 'cosh'), {
    channel: 'eta',
    correlator: { key: 'eta', label: 'η' },
    energy: names,
    beside,
  });
}

export const loops: Analyser<'loops'> = (measured, surroundings) => {
  const { findings, parameters, lattice } = measured;
  if (lattice) {
    const density = (pick: (config: typeof measured.first) => number[]): Float64Array[] =>
      measured.values((config) => sum(pick(config)) / product(lattice));
    const condensate = findings.plotSeries(
      CONDENSATE,
      'observable',
      density((config) => config.loops.identity.map(({ re }) => re)),
    );
    findings.quantity(CONDENSATE, condensate, { note: 'bare, Re tr D⁻¹ / V' });
    if (parameters.mu !== 0) {
      const twisted = findings.mean(density((config) => config.loops.g5.map(({ im }) => -im)));
      findings.quantity({ key: 'twistedCondensate', label: 'twisted condensate' }, twisted, {
        note: 'bare, −Im tr γ₅ D⁻¹ / V',
      });
    }
    analyseSinglet(measured, surroundings, lattice);
  }
  plotLevels(
    findings,
    measured.configs.flat().map(({ levels }) => levels),
  );
};
