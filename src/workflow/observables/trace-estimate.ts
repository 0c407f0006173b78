/** What `trace` and `loops` share: from the estimator's options to its terms, and their sum to the error asked for. */
import { sum } from '../../collections.js';
import type { GammaName } from '../../dirac/gamma.js';
import { gammaNames } from '../../dirac/gamma.js';
import { InputError } from '../../errors.js';
import type { Field } from '../../lattice/field.js';
import type { MultigridChoices } from '../../multigrid/settings.js';
import { fromEigenpairs, sketched } from '../../trace/deflation.js';
import type { NoiseSettings } from '../../trace/dilution.js';
import { coarseLevels, CoarseSolveError, fineLevel, varianceSettings } from '../../trace/dirac-levels.js';
import type { Estimates, LevelStatistics, TraceTerm } from '../../trace/estimator.js';
import { TRUSTED_SAMPLES } from '../../trace/estimator.js';
import { loopContraction } from '../../trace/loops.js';
import type { TraceMethod } from '../../trace/methods.js';
import { TRACE_METHODS } from '../../trace/methods.js';
import type { LowRank } from '../../trace/multilevel.js';
import { multilevelTerms, skipping } from '../../trace/multilevel.js';
import { pieceByPiece } from '../../trace/sampling.js';
import type { MeasurementOptions } from '../options.js';
import { rounded, table } from '../text-table.js';
import { sampleToGoal, skippedDepths } from '../trace-goal.js';
import type { QuarkContext } from './definition.js';
import { diracLowModes, EIGEN_TOLERANCE, requireRoomForModes, unknownsOn } from './low-modes.js';

type Given<Key extends keyof MeasurementOptions> = Pick<MeasurementOptions, Key>;

export type EstimatorParameters = Required<Given<'gamma' | 'vectors'>> &
  Given<'accuracy' | 'error' | 'maxSamples' | 'skip' | 'eigenvectors' | 'eigenTol'> &
  NoiseSettings & { readonly method: TraceMethod };

export const DEFINING_ESTIMATOR = [
  ...(['method', 'gamma', 'accuracy', 'error', 'noise', 'dilution', 'probing'] as const),
  ...(['vectors', 'eigenvectors', 'eigenTol', 'skip'] as const),
];

export const gammaOf = ({ gamma }: EstimatorParameters): GammaName => (gamma === 'gamma5' ? 'g5' : gamma);

export function estimatorParameters(
  options: MeasurementOptions,
  extents: readonly number[],
  defaultGamma: 'identity' | 'gamma5',
): EstimatorParameters {
  const { method = 'mlmc', gamma = defaultGamma, noise = 'z4', accuracy, error, maxSamples, skip } = options;
  const preset = TRACE_METHODS[method];
  const { vectors, probing } = method === 'exact' ? preset : { ...preset, ...definedOf(options) };
  const { eigenvectors = 'inexact', eigenTol = EIGEN_TOLERANCE[eigenvectors] } = options;
  const dilution = [...new Set([options.dilution ?? []].flat())].filter((name) => name !== 'none').sort();
  const own: EstimatorParameters = {
    ...{ method, gamma: gamma === 'g5' ? 'gamma5' : gamma, accuracy, error, maxSamples },
    ...{ noise, dilution, probing, vectors },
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
  if (method === 'one-end' && vectors > 0)
    throw new InputError('the one-end trick cannot be deflated; leave out --vectors, or take --method mlmc');
  if (preset.isMultilevel) skippedDepths(skip, varianceSettings(extents, options as MultigridChoices).levels.length + 1);
  else requireRoomForModes(vectors, extents);
  return own;
}

function definedOf({ vectors, probing }: MeasurementOptions): Given<'vectors' | 'probing'> {
  return { ...(vectors !== undefined && { vectors }), ...(probing !== undefined && { probing }) };
}

async function termsOf(context: QuarkContext, own: EstimatorParameters, whole: boolean): Promise<TraceTerm[]> {
  const { inverter, progress } = context;
  const [{ d, parameters, seed }, { method, vectors, eigenTol }] = [inverter, own];
  const [{ isMultilevel }, { extents }, oneEnd] = [TRACE_METHODS[method], d.layout.lattice, method === 'one-end'];
  // A multilevel estimate needs the set-up anyway. For the others the number of solves is not known yet.
  const columns = method === 'exact' ? unknownsOn(extents) : 4 * TRUSTED_SAMPLES.one + 2 * vectors;
  const solver = inverter.solver(isMultilevel ? Infinity : columns);
  const plain = fineLevel(d, solver, own);
  const fine = oneEnd ? { ...plain, dilutions: plain.dilutions.map(pieceByPiece) } : plain;

  const hierarchy = isMultilevel && inverter.hierarchy().withSettings(d, varianceSettings(extents, parameters as MultigridChoices));
  const coarse = hierarchy ? coarseLevels(hierarchy, { batch: solver.batch, tolerance: parameters.tol }, own) : [];
  const skipped = skippedDepths(own.skip, coarse.length + 1) ?? [];
  const last = [fine, ...coarse].findLast((_, depth) => !skipped.includes(depth)) ?? fine;

  const lowRank = async (): Promise<LowRank<Field>> =>
    eigenTol === undefined
      ? sketched(last, Math.min(vectors, last.space.dimension), last.gamma5, seed.for('sketch'), progress)
      : fromEigenpairs(d.space, await diracLowModes(context, vectors, eigenTol), fine.gamma5, parameters.mu);
  const contract = loopContraction(d.layout, { mu: parameters.mu, oneEnd, whole: whole ? gammaOf(own) : undefined });
  return multilevelTerms(skipping([fine, ...coarse], skipped), contract, vectors > 0 ? await lowRank() : undefined);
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
    return await sampleToGoal(terms, { ...own, target: [0], ...wanted }, inverter.seed.for('trace'), context);
  } catch (failure) {
    if (!(failure instanceof CoarseSolveError)) throw failure;
    warn(`${failure.message}, so this configuration gets the estimate of --method probing`);
    return estimateLoops(context, { ...own, method: 'probing', skip: undefined, vectors: 0 }, wanted);
  }
}

/** Over independent estimates on several configurations. The errors are those of the noise alone. */
export function meanLevels(all: readonly (readonly LevelStatistics[])[]): LevelStatistics[] {
  const deepest = all.reduce((a, b) => (b.length > a.length ? b : a));
  return deepest.map(({ dimension }, l) => {
    const own = all.flatMap((levels) => levels.at(l) ?? []);
    const mean = (of: (level: LevelStatistics) => number): number => sum(own.map(of)) / all.length;
    return {
      dimension,
      error: Math.sqrt(mean(({ error }) => error ** 2) / all.length),
      exact: own.every(({ exact }) => exact),
      samples: mean(({ samples }) => samples),
      solvesPerSample: mean(({ solvesPerSample }) => solvesPerSample),
      variance: mean(({ variance }) => variance),
      cost: mean(({ cost }) => cost),
    };
  });
}

export function levelTable(levels: readonly LevelStatistics[]): string {
  const rows = levels.map(({ dimension, error, exact, samples, solvesPerSample, variance, cost }, l) => [
    ...[l + 1, dimension, exact ? 'exact' : rounded(samples, 6), rounded(solvesPerSample, 6)],
    ...[rounded(variance), rounded(cost / 1e6), rounded(error, 2)],
  ]);
  return table([['term', 'size', 'samples', 'solves/sample', 'variance', 'Mflop/sample', 'error'], ...rows]);
}
