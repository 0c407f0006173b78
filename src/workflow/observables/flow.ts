/** The gradient flow as a measurement. The scales t0 and w0, with their errors, are left to the analysis of its curves. */
import { InputError } from '../../errors.js';
import { largestStableStep } from '../../gauge/flow.js';
import type { FlowCurves } from '../../observables/flow.js';
import { flowCurves } from '../../observables/flow.js';
import type { Estimate } from '../../statistics/autocorrelation.js';
import { estimateMean } from '../../statistics/autocorrelation.js';
import { requireRoomForLinks } from '../link-transforms.js';
import type { ValuesOf } from '../options.js';
import { estimate, rounded, table } from '../text-table.js';
import { gaugeObservable } from './definition.js';
import { FLOW_OPTIONS } from './gauge-options.js';

/** `flowTime` is a whole number of recorded intervals. */
export type FlowParameters = Required<ValuesOf<typeof FLOW_OPTIONS>>;

export interface FlowSummary {
  readonly flowTime: number[];
  /** From the clover leaves and from the plaquettes, over all planes. */
  readonly energy: Estimate[];
  readonly plaquetteEnergy: Estimate[];
  readonly charge: Estimate[];
  /** Whether the mean curve comes to the points that define the scales. Two dimensions have no such scales. */
  readonly reaches?: { readonly t0: boolean; readonly w0: boolean };
}

/** Of t²⟨E⟩ at t0, and of t d/dt t²⟨E⟩ at w0². */
const REFERENCE = 0.3;
const MAX_STEPS = 1e6;
/** Just above the limit, the rough modes grow too slowly to show at once; MILC's sample run of the Symanzik flow is there. */
const TOLERATED_EXCESS = 1.1;
const PRINTED_ROWS = 20;

/** Until the smoothing radius √(8t) is a little over half the box: a scale that lies beyond is set by the box. */
function defaultFlowTime(extents: readonly number[]): number {
  return Math.min(12, Math.max(1, Math.min(...extents) ** 2 / 25));
}

function stabilityAdvice({ flowAction, flowStep }: FlowParameters, dimension: number): string {
  const limit = Math.floor(1000 * largestStableStep(dimension, flowAction)) / 1000;
  return `the ${flowAction} flow is unstable on smooth fields with the step ${flowStep}; keep --flow-step at ${limit} or below`;
}

function resolve(options: ValuesOf<typeof FLOW_OPTIONS>, extents: readonly number[]): FlowParameters {
  const { flowAction = 'wilson', flowStep = 0.05, flowEvery = 1, flowTime = defaultFlowTime(extents) } = options;
  const interval = flowStep * flowEvery;
  const points = Math.ceil((flowTime / interval) * (1 - 1e-12));
  const parameters = { flowAction, flowTime: rounded(points * interval, 14), flowStep, flowEvery };
  if (flowStep > TOLERATED_EXCESS * largestStableStep(extents.length, flowAction))
    throw new InputError(stabilityAdvice(parameters, extents.length));
  if (!(points * flowEvery <= MAX_STEPS)) {
    throw new InputError(
      `the flow would take over ${MAX_STEPS} steps; raise --flow-step, or lower --flow-time or --flow-every`,
    );
  }
  requireRoomForLinks('the flow', extents, 4);
  return parameters;
}

function summarise(values: FlowCurves[]): FlowSummary {
  const [{ flowTime, plaquetteEnergySpatial }] = values;
  const mean = (at: (curves: FlowCurves, k: number) => number): Estimate[] =>
    flowTime.map((_, k) => estimateMean(values.map((curves) => at(curves, k))));
  const energy = mean((curves, k) => curves.energyTemporal[k] + curves.energySpatial[k]);
  const scaled = flowTime.map((t, k) => t * t * energy[k].mean);
  const slopes = flowTime
    .slice(1)
    .map((t, k) => ((t + flowTime[k]) / 2) * ((scaled[k + 1] - scaled[k]) / (t - flowTime[k])));
  const reaches = { t0: scaled.some((y) => y >= REFERENCE), w0: slopes.some((y) => y >= REFERENCE) };
  const hasSpatialPlanes = plaquetteEnergySpatial.some((value) => value !== 0);
  return {
    flowTime,
    energy,
    plaquetteEnergy: mean((curves, k) => curves.plaquetteEnergyTemporal[k] + curves.plaquetteEnergySpatial[k]),
    charge: mean((curves, k) => curves.charge[k]),
    ...(hasSpatialPlanes && { reaches }),
  };
}

function scalesNote({ reaches }: FlowSummary): string[] {
  if (!reaches) return [];
  const missed = (['t0', 'w0'] as const).filter((scale) => !reaches[scale]);
  if (missed.length === 0) return ['The flow passes t0 and w0; `quarkgrid analyze` on the ensemble gives them.'];
  return [`The flow ends before ${missed.join(' and ')}: raise --flow-time, or use a larger or coarser lattice.`];
}

function text(summary: FlowSummary): string {
  const { flowTime, energy, plaquetteEnergy, charge } = summary;
  const stride = Math.ceil((flowTime.length - 1) / PRINTED_ROWS);
  const rows = flowTime.flatMap((t, k) => {
    if (k % stride !== 0 && k !== flowTime.length - 1) return [];
    const { mean, error } = energy[k];
    const scaled = { mean: t * t * mean, error: error && t * t * error };
    return [[t, ...[energy[k], plaquetteEnergy[k], scaled, charge[k]].map(estimate)]];
  });
  return [table([['t', 'E clover', 'E plaquette', 't^2 E clover', 'Q'], ...rows]), ...scalesNote(summary)].join('\n');
}

const ALONG_THE_FLOW = ['flowTime'];

export const flow = gaugeObservable<FlowParameters, FlowCurves, FlowSummary>({
  options: FLOW_OPTIONS,
  resolve,
  defining: ['flowAction', 'flowTime', 'flowStep', 'flowEvery'],
  axes: {
    flowTime: ALONG_THE_FLOW,
    energyTemporal: ALONG_THE_FLOW,
    energySpatial: ALONG_THE_FLOW,
    plaquetteEnergyTemporal: ALONG_THE_FLOW,
    plaquetteEnergySpatial: ALONG_THE_FLOW,
    charge: ALONG_THE_FLOW,
  },
  measure({ configuration: { u }, warn, progress }, parameters) {
    const { flowAction: action, flowStep: step, flowEvery: every, flowTime } = parameters;
    const { dimension } = u.layout.lattice;
    if (step > largestStableStep(dimension, action)) warn(stabilityAdvice(parameters, dimension));
    return flowCurves(u, { action, step, every, points: Math.round(flowTime / (step * every)) }, progress);
  },
  summarise,
  title: ({ flowAction, flowStep }) => `${flowAction} flow in steps of ${flowStep}`,
  text,
});
