/** Observables of the Dirac operator as a whole: its traces, its determinant and its lowest eigenvalues. */
import { sum } from '../../collections.js';
import { complex } from '../../dense/complex.js';
import { logDeterminant, requireDenseSize } from '../../observables/determinant.js';
import type { Estimate } from '../../statistics/autocorrelation.js';
import { estimateMean } from '../../statistics/autocorrelation.js';
import { formatComplex } from '../../statistics/format.js';
import { estimate } from '../text-table.js';
import type { TraceSummary } from '../trace-goal.js';
import { describeTrace, traceSummary } from '../trace-goal.js';
import type { QuarkContext } from './definition.js';
import { quarkObservable } from './definition.js';
import { loops } from './loops.js';
import { spectrum } from './spectrum.js';
import type { EstimatorParameters } from './trace-estimate.js';
import { DEFINING_ESTIMATOR, estimateLoops, estimatorParameters } from './trace-estimate.js';
import { levelTable, meanLevels } from './trace-levels.js';
import { ESTIMATOR_OPTIONS } from './trace-options.js';

/** Of the operator's dimension. As tr D⁻¹ is about a quarter of that, this asks for about one part in a thousand. */
const DEFAULT_ERROR = 3e-4;

async function measureTrace(context: QuarkContext, own: EstimatorParameters): Promise<TraceSummary> {
  const result = await estimateLoops(context, own, {
    defaultError: DEFAULT_ERROR * context.inverter.d.space.dimension,
    describe: describeTrace,
  });
  return traceSummary(result);
}

const trace = quarkObservable<EstimatorParameters, TraceSummary, TraceSummary>({
  options: ESTIMATOR_OPTIONS,
  resolve: (options, extents) => estimatorParameters(options, extents, 'identity'),
  defining: DEFINING_ESTIMATOR,
  isStochastic: () => true,
  axes: { levels: ['term'] },
  measure: measureTrace,
  summarise(values) {
    const [re, im] = (['re', 'im'] as const).map((part) => estimateMean(values.map(({ trace }) => trace[part])));
    // The spread between configurations includes the noise, but a few of them may by chance show less.
    const noise = Math.sqrt(sum(values.map(({ error }) => error ** 2))) / values.length;
    const error = Math.max(noise, Math.hypot(re.error ?? 0, im.error ?? 0));
    const meanOf = (name: string, part: 're' | 'im'): number =>
      sum(values.map(({ levels }) => levels.find((level) => level.name === name)?.trace[part] ?? 0)) / values.length;
    const levels = meanLevels(values.map((value) => value.levels)).map((level) => ({
      ...level,
      trace: complex(meanOf(level.name, 're'), meanOf(level.name, 'im')),
    }));
    return { trace: complex(re.mean, im.mean), error, levels };
  },
  title: ({ method }) => `trace by ${method}`,
  text({ parameters: { method, gamma }, configs, ...result }) {
    const line = `tr ${gamma === 'identity' ? '' : `${gamma} `}D^-1 = ${formatComplex(result.trace, result.error)}`;
    return configs.length > 1 || method === 'exact' ? line : `${line}\n${levelTable(result.levels)}`;
  },
});

const determinant = quarkObservable<object, { logAbsDeterminant: number }, { logAbsDeterminant: Estimate }>({
  options: {},
  resolve(_, extents) {
    requireDenseSize(extents);
    return {};
  },
  defining: [],
  axes: {},
  measure: ({ inverter }) => ({ logAbsDeterminant: logDeterminant(inverter.d) }),
  summarise: (values) => ({ logAbsDeterminant: estimateMean(values.map((value) => value.logAbsDeterminant)) }),
  title: () => 'determinant',
  text: ({ logAbsDeterminant }) => `ln |det D| = ${estimate(logAbsDeterminant)}`,
});

export const TRACE_OBSERVABLES = { determinant, trace, loops, spectrum };
