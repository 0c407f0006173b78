/** What `trace` and `loops` share: from the estimator's options to its terms, and their sum to the error asked for. */
import { lazy, sum } from '../../collections.js';
import type { GammaName } from '../../dirac/gamma.js';
import { gammaNames } from '../../dirac/gamma.js';
import { InputError, RunError } from '../../errors.js';
import type { Field } from '../../lattice/field.js';
import { deflatedTerms, fromEigenpairs, sketchOf } from '../../trace/deflation.js';
import type { NoiseSettings } from '../../trace/dilution.js';
import { coarseLevels, CoarseSolveError, costlyDepths, fineLevel } from '../../trace/dirac-levels.js';
import type { Estimates, TraceTerm } from '../../trace/estimator.js';
import { meanSquare, TRUSTED_SAMPLES } from '../../trace/estimator.js';
import { hoppingExpansion, usefulHops } from '../../trace/hopping-expansion.js';
import { loopContraction } from '../../trace/loops.js';
import type { TraceMethod } from '../../trace/methods.js';
import { TRACE_METHODS } from '../../trace/methods.js';
import type { TraceLevel } from '../../trace/multilevel.js';
import { multilevelTerms, skipping } from '../../trace/multilevel.js';
import { pieceByPiece } from '../../trace/sampling.js';
import { settingsOf } from '../inverter.js';
import type { MeasurementOptions } from '../options.js';
import { sampleToGoal, skippedDepths } from '../trace-goal.js';
import type { QuarkContext } from './definition.js';
import { diracLowModes, EIGEN_TOLERANCE, requireRoomForModes, unknownsOn } from './low-modes.js';

type Given<Key extends keyof MeasurementOptions> = Pick<MeasurementOptions, Key>;

export type EstimatorParameters = Required<Given<'gamma' | 'vectors' | 'hops'>> &
  Given<'accuracy' | 'error' | 'maxSamples' | 'skip' | 'eigenvectors' | 'eigenTol'> &
  NoiseSettings & { readonly method: TraceMethod };

export const DEFINING_ESTIMATOR = [
  ...(['method', 'gamma', 'accuracy', 'error', 'noise', 'dilution', 'probing'] as const),
  ...(['vectors', 'eigenvectors', 'eigenTol', 'skip', 'hops'] as const),
];

const SINGLE_ROUNDING = 3e-7;

export const gammaOf = ({ gamma }: EstimatorParameters): GammaName => (gamma === 'gamma5' ? 'g5' : gamma);

export function estimatorParameters(
  options: MeasurementOptions,
  extents: readonly number[],
  defaultGamma: 'identity' | 'gamma5',
): EstimatorParameters {
  const { method = 'mlmc', gamma = defaultGamma, noise = 'z4', accuracy, error, maxSamples, skip } = options;
  const preset = TRACE_METHODS[method];
  const given: MeasurementOptions = method === 'exact' ? {} : options;
  const { vectors = preset.vectors, probing = preset.probing, hops = preset.hops } = given;
  const { eigenvectors = 'inexact', eigenTol = EIGEN_TOLERANCE[eigenvectors] } = options;
  const dilution = [...new Set([options.dilution ?? []].flat())].filter((name) => name !== 'none').sort();
  const own: EstimatorParameters = {
    ...{ method, gamma: gamma === 'g5' ? 'gamma5' : gamma, accuracy, error, maxSamples },
    ...{ noise, dilution, probing, vectors, hops },
    ...(preset.isMultilevel && { skip }),
    ...(preset.deflation === 'eigenvectors' && { eigenvectors, eigenTol }),
  };
  const names = gammaNames(extents.length);
  if (!names.includes(gammaOf(own)))
    throw new InputError(`two dimensions have no --gamma ${gamma}; choose from ${names.join(', ')}`);
  if (typeof probing === 'number' && !Number.isInteger(Math.log2(probing)))
    throw new InputError(`--probing ${probing} is not a power of two; try ${2 ** Math.round(Math.log2(probing))}`);
  if (method === 'one-end' && !options.mu)
    throw new InputError('the one-end trick needs a twisted mass; add --mu, or take another --method');
  if (method === 'one-end' && (vectors > 0 || hops !== 0))
    throw new InputError('the one-end trick takes neither --vectors nor --hops; leave them out, or take --method mlmc');
  if (hops !== 'auto' && hops % 2 === 1) throw new InputError(`--hops ${hops} is odd; try ${hops + 1}`);
  if (preset.isMultilevel) skippedDepths(skip, settingsOf(options, extents).levels.length + 1);
  else requireRoomForModes(vectors, extents);
  return own;
}

async function termsOf(context: QuarkContext, own: EstimatorParameters, whole: boolean): Promise<TraceTerm[]> {
  const { inverter, progress } = context;
  const [{ d, parameters, seed }, { method, vectors, eigenTol }] = [inverter, own];
  const [{ isMultilevel }, { lattice }, oneEnd] = [TRACE_METHODS[method], d.layout, method === 'one-end'];
  // A multilevel estimate needs the set-up anyway. For the others the number of solves is not known yet.
  const columns = method === 'exact' ? unknownsOn(lattice.extents) : 4 * TRUSTED_SAMPLES.one + 2 * vectors;
  const solver = inverter.solver(isMultilevel ? Infinity : columns);
  const fine = fineLevel(d, solver, own);
  const coarse = isMultilevel
    ? coarseLevels(inverter.hierarchy(), { batch: solver.batch, tolerance: parameters.tol }, own)
    : [];

  const choice = { mu: parameters.mu, oneEnd, whole: whole ? gammaOf(own) : undefined };
  const single = lazy(() => d.in(lattice.layout({ precision: 'single' })));
  const hops = own.hops === 'auto' ? usefulHops(single(), seed.for('hops')) : own.hops;
  const expansion =
    hops > 0 ? hoppingExpansion(single(), hops, loopContraction(single().layout, choice), own) : undefined;
  const contract = expansion?.contractRest ?? loopContraction(d.layout, choice);
  // Those two contractions join the pieces of a dilution.
  const suited = <Level extends TraceLevel<Field>>(level: Level): Level =>
    expansion || oneEnd ? { ...level, dilutions: level.dilutions.map(pieceByPiece) } : level;
  const skipped = skippedDepths(own.skip, coarse.length + 1) ?? costlyDepths([fine, ...coarse]);
  const levels = skipping([suited(fine), ...coarse.map(suited)], skipped);

  const hopTerms = expansion?.terms ?? [];
  if (eigenTol !== undefined) {
    const modes =
      vectors > 0 ? fromEigenpairs(fine, await diracLowModes(context, vectors, eigenTol), parameters.mu) : undefined;
    return [...multilevelTerms([levels[0]], contract, modes), ...hopTerms];
  }
  const sketch = await sketchOf(levels, vectors, seed.for('sketch'), progress);
  // Next to a near-zero mode only the first coarse level is faithful enough to pay, and without one the hops do not.
  if (sketch.outliers > 0 && own.skip === undefined && skipped.includes(1)) {
    const deflated = { ...own, eigenTol: EIGEN_TOLERANCE.inexact, hops: own.hops === 'auto' ? 0 : own.hops };
    return termsOf(context, deflated, whole);
  }
  return [...(await deflatedTerms(levels, contract, sketch, progress)), ...hopTerms];
}

/** The error bar is that of the noise alone, so rounding and the solves must stay below it. */
function checkRounding(
  { inverter, warn }: QuarkContext,
  { method, hops }: EstimatorParameters,
  { levels, wantedError }: Estimates,
  target: readonly number[],
): void {
  const size = sum(levels.map(({ values }) => Math.sqrt(meanSquare(values, target))));
  const near = (share: number): number => Number((share * size).toPrecision(1));
  if ((hops !== 0 || TRACE_METHODS[method].isMultilevel) && SINGLE_ROUNDING * size > wantedError) {
    throw new RunError(
      `hops and coarse levels work in single precision, which allows no error below ${near(SINGLE_ROUNDING)} here; ` +
        'ask for less, lower any --hops, or take --method exact',
    );
  }
  const { tol } = inverter.parameters;
  if (tol * size > wantedError)
    warn(`the solves may add ${near(tol)} to the error, which leaves that out; lower --tol`);
}

/** The one trace of `own.gamma` if `target` is absent, and otherwise all loops, of which those must reach the error. */
export async function estimateLoops(
  context: QuarkContext,
  own: EstimatorParameters,
  wanted: { target?: number[]; defaultError: number; describe: (estimates: Estimates) => string },
): Promise<Estimates> {
  const { inverter, warn } = context;
  try {
    const terms = await termsOf(context, own, !wanted.target);
    const goal = { ...own, target: [0], ...wanted };
    const estimates = await sampleToGoal(terms, goal, inverter.seed.for('trace'), context);
    checkRounding(context, own, estimates, goal.target);
    return estimates;
  } catch (failure) {
    if (!(failure instanceof CoarseSolveError)) throw failure;
    warn(`${failure.message}, so this configuration is estimated on the finest level alone`);
    return estimateLoops(context, { ...own, method: 'hutch++', skip: undefined }, wanted);
  }
}
