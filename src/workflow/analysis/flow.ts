/**
 * Scales from the gradient flow, with the clover energy density E:
 *   t²⟨E⟩ = 0.3 at t = t₀,     t d/dt t²⟨E⟩ = 0.3 at t = w₀².
 * Both come from the polynomial through the nearest points of the curve. Q is the charge at the end of the flow.
 */
import { product, sum } from '../../collections.js';
import type { Figure } from '../../statistics/analysis-result.js';
import type { Fluctuating } from '../../statistics/fluctuating.js';
import { derive } from '../../statistics/fluctuating.js';
import { rounded } from '../text-table.js';
import type { Findings, Name } from './findings.js';
import type { Analyser } from './measured.js';
import { pointsOf } from './series.js';
import { analyseCharge } from './topology.js';

const REFERENCE = 0.3;
const STENCIL = 6;
const NEWTON_STEPS = 8;
/** Of the spacing of flow times: the step of a numerical derivative. */
const STEP = 1e-3;
const MOST_POINTS = 200;

type Curve = (t: number) => number;

/** The function of t that defines a scale, from the curve t²⟨E⟩. */
type Condition = (curve: Curve, spacing: number) => Curve;

const slopeOf =
  (curve: Curve, spacing: number): Curve =>
  (t) =>
    (curve(t + STEP * spacing) - curve(t - STEP * spacing)) / (2 * STEP * spacing);

const level: Condition = (curve) => curve;
const logSlope: Condition = (curve, spacing) => (t) => t * slopeOf(curve, spacing)(t);

/** Lagrange's polynomial. */
const through =
  (x: readonly number[], y: readonly number[]): Curve =>
  (t) =>
    sum(y.map((value, i) => value * product(x.map((other, j) => (j === i ? 1 : (t - other) / (x[i] - other))))));

class FlowCurve {
  constructor(
    readonly times: readonly number[],
    private readonly values: readonly Fluctuating[],
  ) {}

  /** A function of the condition's curve around point k. */
  private near(k: number, condition: Condition, f: (curve: Curve) => number): Fluctuating {
    const first = Math.max(0, Math.min(k - STENCIL / 2, this.times.length - STENCIL));
    const x = this.times.slice(first, first + STENCIL);
    return derive(this.values.slice(first, first + STENCIL), (...y) => f(condition(through(x, y), x[1] - x[0])));
  }

  at(condition: Condition): Fluctuating[] {
    return this.times.map((t, k) => this.near(k, condition, (curve) => curve(t)));
  }

  /** The last upward crossing: an earlier one is an artefact of the lattice at small t. */
  crossing(condition: Condition, points: readonly Fluctuating[]): Fluctuating | undefined {
    const { times } = this;
    const k = points.findLastIndex(({ mean }, i) => i > 0 && mean >= REFERENCE && points[i - 1].mean < REFERENCE);
    if (k < 0) return undefined;
    return this.near(k, condition, (curve) => {
      let t = (times[k - 1] + times[k]) / 2;
      for (let step = 0; step < NEWTON_STEPS; step++) t -= (curve(t) - REFERENCE) / slopeOf(curve, times[1])(t);
      return t;
    });
  }
}

interface Scale {
  readonly name: Name;
  readonly condition: Condition;
  readonly yLabel: string;
  readonly fromTime: (t: number) => number;
  readonly mark: string;
}

const SCALES: Scale[] = [
  { name: { key: 't0', label: 't₀' }, condition: level, yLabel: 't²⟨E⟩', fromTime: (t) => t, mark: 't₀' },
  { name: { key: 'w0', label: 'w₀' }, condition: logSlope, yLabel: 't d/dt t²⟨E⟩', fromTime: Math.sqrt, mark: 'w₀²' },
];

function band(label: string, times: readonly number[], values: readonly Fluctuating[]): Figure['curves'][number] {
  const stride = Math.ceil(times.length / MOST_POINTS);
  return {
    label,
    style: 'band',
    ...pointsOf(
      values.map((value, k) => (k % stride === 0 ? value : undefined)),
      (k) => times[k],
    ),
  };
}

function analyseScale(
  findings: Findings,
  scale: Scale,
  curves: Record<'clover' | 'plaquette', FlowCurve>,
): Fluctuating | undefined {
  const [{ name, condition, yLabel }, { times }] = [scale, curves.clover];
  const points = curves.clover.at(condition);
  const time = curves.clover.crossing(condition, points);
  const { status } = time
    ? findings.quantity(name, derive([time], scale.fromTime), { note: `${yLabel} = ${REFERENCE}, clover E` })
    : findings.unsupported(name, {
        kind: 'out-of-range',
        message: `the curve does not reach ${REFERENCE} by t = ${rounded(times[times.length - 1], 6)}; raise --flow-time, or use a larger lattice`,
      });
  const found = status === 'unsupported' ? undefined : time;
  findings.figures.push({
    key: name.key,
    title: `Flow: ${yLabel}`,
    xLabel: 'flow time t',
    yLabel,
    curves: [band('clover', times, points), band('plaquette', times, curves.plaquette.at(condition))],
    marks: [
      { axis: 'y', at: REFERENCE, label: String(REFERENCE) },
      ...(found ? [{ axis: 'x' as const, at: found.mean, label: scale.mark }] : []),
    ],
  });
  return found;
}

export const flow: Analyser<'flow'> = (measured) => {
  const { findings, first, lattice } = measured;
  const [times, last] = [first.flowTime, first.flowTime.length - 1];
  const clover = (config: typeof first): number[] =>
    times.map((t, k) => t * t * (config.energyTemporal[k] + config.energySpatial[k]));
  const scaled = measured.means(clover);
  findings.exported.push({ key: 't2E', kind: 'list', values: scaled });
  findings.plotSeries(
    { key: 't2E', label: `t²E at t = ${rounded(times[last], 6)}` },
    'observable',
    measured.values((config) => clover(config)[last]),
  );
  const plaquette = measured.means((config) =>
    times.map((t, k) => t * t * (config.plaquetteEnergyTemporal[k] + config.plaquetteEnergySpatial[k])),
  );

  // In two dimensions t²E has a dimension, and defines no scale.
  const isPlanar = first.energySpatial.every((energy) => energy === 0) && lattice?.length !== 4;
  const curves = { clover: new FlowCurve(times, scaled), plaquette: new FlowCurve(times, plaquette) };
  const t0 = isPlanar ? undefined : SCALES.map((scale) => analyseScale(findings, scale, curves))[0];
  if (isPlanar) {
    const bands = [band('clover', times, scaled), band('plaquette', times, plaquette)];
    findings.figures.push({
      key: 't2E',
      title: 'Flow: t²⟨E⟩',
      xLabel: 'flow time t',
      yLabel: 't²⟨E⟩',
      curves: bands,
      marks: [],
    });
  }

  const topology = analyseCharge(
    findings,
    measured.values(({ charge }) => charge[last]),
    lattice,
  );
  if (!t0 || !topology) return;
  const inUnitsOfT0 = derive([t0, topology.susceptibility], (t, chi) => t * t * chi);
  findings.quantity({ key: 't0SquaredSusceptibility', label: 't₀² χ' }, inUnitsOfT0, { doubts: topology.doubts });
};
