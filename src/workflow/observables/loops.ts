/** Quark loops tr Γ D⁻¹ on each time slice, for every Γ. */
import { sum, tabulate } from '../../collections.js';
import type { Complex } from '../../dense/complex.js';
import { complex } from '../../dense/complex.js';
import type { ByGamma, GammaName } from '../../dirac/gamma.js';
import { gammaNames } from '../../dirac/gamma.js';
import { estimateMean } from '../../statistics/autocorrelation.js';
import { formatComplex, formatWithError } from '../../statistics/format.js';
import type { LevelStatistics, Values } from '../../trace/estimator.js';
import { evenPart } from '../../trace/loops.js';
import { table } from '../text-table.js';
import type { QuarkContext } from './definition.js';
import { quarkObservable } from './definition.js';
import type { EstimatorParameters } from './trace-estimate.js';
import { DEFINING_ESTIMATOR, estimateLoops, estimatorParameters, gammaOf } from './trace-estimate.js';
import { levelTable, meanLevels } from './trace-levels.js';
import { ESTIMATOR_OPTIONS } from './trace-options.js';

export interface LoopsSummary {
  /** By Γ and time. */
  loops: ByGamma<Complex[]>;
  /** One standard deviation of each real and each imaginary part. Of an ensemble, they include its spread. */
  errors: ByGamma<Complex[]>;
  levels: LevelStatistics[];
}

export interface LoopsValue extends LoopsSummary {
  /** Two estimates from independent noise, whose product has no bias. */
  halves: ByGamma<Complex[][]>;
}

/** Times the root of a slice's unknowns. It is what some hundreds of Hutchinson's samples give. */
const DEFAULT_ERROR = 0.02;

const byGamma = <T>(names: readonly GammaName[], of: (name: GammaName, g: number) => T): ByGamma<T> =>
  Object.fromEntries(names.map((name, g) => [name, of(name, g)])) as ByGamma<T>;

async function measureLoops(context: QuarkContext, own: EstimatorParameters): Promise<LoopsValue> {
  const { layout, space } = context.inverter.d;
  const { dimension, timeExtent } = layout.lattice;
  const names = gammaNames(dimension);
  const slices = (g: number): number[] => tabulate(timeExtent, (t) => g * timeExtent + t);
  const loopOf = (all: Values, g: number): Complex[] => slices(g).map((k) => complex(all[2 * k], all[2 * k + 1]));
  const wanted = names.indexOf(gammaOf(own));
  const { values, errors, halves, levels } = await estimateLoops(context, own, {
    target: slices(wanted),
    defaultError: DEFAULT_ERROR * Math.sqrt(space.dimension / timeExtent),
    describe: (sofar) =>
      `the loops of ${own.gamma} stand, from t = 0 on, at ` +
      loopOf(sofar.values, wanted)
        .map((loop) => formatComplex(loop, sofar.error))
        .join(', '),
  });
  return {
    loops: byGamma(names, (_, g) => loopOf(values, g)),
    errors: byGamma(names, (_, g) => loopOf(errors, g)),
    halves: byGamma(names, (_, g) => halves.map((half) => loopOf(half, g))),
    levels: meanLevels([levels]),
  };
}

/** The spread between configurations includes the noise, but a few of them may by chance show less. */
function meanOfNoisy(values: number[], errors: number[]): { mean: number; error: number } {
  const { mean, error } = estimateMean(values);
  return { mean, error: Math.max(error ?? 0, Math.sqrt(sum(errors.map((own) => own ** 2))) / values.length) };
}

function summarise(values: LoopsValue[]): LoopsSummary {
  const names = Object.keys(values[0].loops) as GammaName[];
  const means = byGamma(names, (name) =>
    values[0].loops.g5.map((_, t) =>
      (['re', 'im'] as const).map((part) => {
        const of = (key: 'loops' | 'errors'): number[] => values.map((value) => value[key][name]?.[t][part] ?? NaN);
        return meanOfNoisy(of('loops'), of('errors'));
      }),
    ),
  );
  const picked = (key: 'mean' | 'error'): ByGamma<Complex[]> =>
    byGamma(names, (name) => (means[name] ?? []).map(([re, im]) => complex(re[key], im[key])));
  return { loops: picked('mean'), errors: picked('error'), levels: meanLevels(values.map(({ levels }) => levels)) };
}

export const loops = quarkObservable<EstimatorParameters, LoopsValue, LoopsSummary>({
  options: ESTIMATOR_OPTIONS,
  resolve: (options, extents) => estimatorParameters(options, extents, 'gamma5'),
  defining: DEFINING_ESTIMATOR,
  isStochastic: () => true,
  axes: { loops: ['t'], errors: ['t'], halves: ['half', 't'], levels: ['term'] },
  measure: measureLoops,
  summarise,
  title: ({ method }) => `loops by ${method}`,
  text({ parameters, loops: values, errors, levels }) {
    const columns = [...new Set<GammaName>(['identity', 'g5', gammaOf(parameters)])].flatMap((name) =>
      (['re', 'im'] as const)
        .filter((_, k) => parameters.mu !== 0 || k === evenPart(name))
        .map((part) => ({ name, part })),
    );
    const rows = values.g5.map((_, t) => [
      t,
      ...columns.map(({ name, part }) =>
        formatWithError(values[name]?.[t][part] ?? NaN, errors[name]?.[t][part] ?? null),
      ),
    ]);
    const heading = ['t', ...columns.map(({ name, part }) => `${part === 're' ? 'Re' : 'Im'} ${name}`)];
    return `${table([heading, ...rows])}\n--json has every Γ\n\n${levelTable(levels)}`;
  },
});
