/** The trace estimators for any operator and any hierarchy. */
import { InputError } from '../errors.js';
import { lowModes } from '../krylov/lanczos.js';
import { dot } from '../krylov/space.js';
import type { Vector } from '../dense/arrays.js';
import { Seed } from '../random/seed.js';
import { deflatedTerms, fromEigenpairs, sketchOf } from '../trace/deflation.js';
import type { TraceTerm } from '../trace/estimator.js';
import { multilevelTerms, skipping } from '../trace/multilevel.js';
import type { InverseHierarchy, VectorMap } from '../trace/plain-levels.js';
import { fillSigns, plainLevels } from '../trace/plain-levels.js';
import type { Contract } from '../trace/sampling.js';
import { DEFAULT_SEED } from './chain.js';
import type { Controls } from './job.js';
import { Job } from './job.js';
import { flag, option } from './option-types.js';
import type { ValuesOf } from './options.js';
import { COMMAND_OPTIONS } from './options.js';
import { checkOptions, usable } from './parse-options.js';
import type { TraceSummary } from './trace-goal.js';
import { describeTrace, sampleToGoal, skippedDepths, traceSummary } from './trace-goal.js';

const { accuracy, error, maxSamples, skip, vectors, eigenTol, seed, backend, threads } = COMMAND_OPTIONS.trace;
const OPTIONS = {
  accuracy,
  error,
  maxSamples,
  skip,
  vectors,
  eigenTol,
  seed,
  backend,
  threads,
  complex: option(flag, ''),
};
const DEFAULT_ACCURACY = 1e-2;

export type TraceOptions = ValuesOf<typeof OPTIONS> & {
  /** G in tr G A⁻¹. */
  readonly weight?: VectorMap | undefined;
};

/**
 * Estimates tr G A⁻¹. One level gives Hutchinson's estimate, and more give multilevel Monte Carlo. `vectors` deflates a
 * sketch of the last level, or with `eigenTol` its eigenvectors, for which that level must be Hermitian.
 */
export async function traceOfInverse(
  hierarchy: InverseHierarchy,
  options: TraceOptions = {},
  controls: Controls = {},
): Promise<TraceSummary> {
  const { weight, ...plain } = usable(options);
  const own = checkOptions(OPTIONS, plain);
  if (!Array.isArray(hierarchy) || hierarchy.length < 1)
    throw new InputError('there is no level; give a list such as [{ dimension, solve }]');
  const [job, random, { vectors: count = 0, eigenTol: tolerance }] = [
    new Job(own, controls),
    Seed.of(own.seed ?? DEFAULT_SEED),
    own,
  ];
  const all = plainLevels(job.backend, hierarchy, own.complex === true);
  const levels = skipping(all, skippedDepths(own.skip, all.length) ?? []);
  const [{ space }, last, progress] = [levels[0], levels[levels.length - 1], job.progress('trace')];
  if (count > last.space.dimension)
    throw new InputError(
      `${count} vectors exceed the ${last.space.dimension} unknowns of the last level; ask for fewer`,
    );

  const weighted = space.create();
  const contract: Contract<Vector> = (left, right) => {
    weight?.(weighted, right);
    const { re, im } = dot(space, left, weight ? weighted : right);
    return Float64Array.of(re, im);
  };
  const termsOf = async (): Promise<TraceTerm[]> => {
    if (tolerance === undefined || count === 0)
      return deflatedTerms(levels, contract, await sketchOf(levels, count, random.for('sketch'), progress), progress);
    const search = {
      count,
      tolerance,
      block: Math.min(2, count),
      fillNoise: (out: Vector, k: number) => fillSigns(out, random.for('modes', k)),
    };
    const modes = await lowModes({ space: last.space, apply: last.inverse }, search, progress);
    return multilevelTerms(levels, contract, fromEigenpairs(last, modes));
  };
  const goal = {
    accuracy: own.error === undefined ? DEFAULT_ACCURACY : 0,
    ...own,
    defaultError: 0,
    target: [0],
    describe: describeTrace,
  };
  return traceSummary(await sampleToGoal(await termsOf(), goal, random.for('trace'), { progress }));
}
