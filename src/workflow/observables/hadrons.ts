/** Hadron correlators, and the propagators that they are made of. */
import { InputError } from '../../errors.js';
import type { Estimate } from '../../statistics/autocorrelation.js';
import { estimate, table } from '../text-table.js';
import { quarkObservable } from './definition.js';
import { measureHadron } from './hadron-measurement.js';
import { HADRON_OPTIONS, MESON_OPTIONS, PION_OPTIONS, SOURCE_OPTIONS } from './hadron-options.js';
import { mesonParameters, nucleonParameters, sourceParameters } from './hadron-parameters.js';
import type {
  MesonsValue,
  MomentumParameters,
  NucleonParameters,
  NucleonValue,
  PionValue,
  SourceParameters,
} from './hadron-values.js';
import type { Estimates } from './nested-numbers.js';
import { estimatesOf } from './nested-numbers.js';
import { Propagators } from './propagators.js';

const DEFINING_SOURCE = [
  'source',
  'positions',
  'randomOrigin',
  'sink',
  'gaussianSteps',
  'gaussianAlpha',
  'gaussianLinkSteps',
  'gaugeTol',
] as const;

const isStochastic = ({ source, randomOrigin }: SourceParameters): boolean =>
  source === 'noise' || randomOrigin === true;

/** Nothing for the plain case of one point source and a point sink. */
function sourcesText({ source, positions: { length }, sink }: SourceParameters): string {
  if (source === 'point' && sink === 'point' && length === 1) return '';
  return ` (${length === 1 ? `${source} source` : `${length} ${source} sources`}, ${sink} sink)`;
}

function byTime(columns: [string, readonly Estimate[]][]): string {
  const rows = columns[0][1].map((_, t) => [t, ...columns.map(([, values]) => estimate(values[t]))]);
  return table([['t', ...columns.map(([name]) => name)], ...rows]);
}

const COLUMNS_IN_A_TABLE = 6;

function byMomentum(
  { momenta }: MomentumParameters,
  columnsAt: (p: number) => [string, readonly Estimate[]][],
): string {
  const blocks = momenta.map((momentum, p) => {
    const columns = columnsAt(p);
    const tables = columns.flatMap((_, k) =>
      k % COLUMNS_IN_A_TABLE ? [] : byTime(columns.slice(k, k + COLUMNS_IN_A_TABLE)),
    );
    return `momentum ${momentum.join(',')}\n${tables.join('\n\n')}`;
  });
  return blocks.join('\n\n');
}

const pion = quarkObservable<SourceParameters, PionValue, Estimates<PionValue>>({
  options: PION_OPTIONS,
  resolve: sourceParameters,
  defining: DEFINING_SOURCE,
  isStochastic,
  axes: { pion: ['t'] },
  measure: (context, parameters) => measureHadron(context, 'pion', parameters),
  summarise: (values) => estimatesOf(values.map(({ pion }) => ({ pion }))),
  title: (parameters) => `pion correlator${sourcesText(parameters)}`,
  text: (result) => byTime([['C(t)', result.pion]]),
});

const mesons = quarkObservable<SourceParameters & MomentumParameters, MesonsValue, Estimates<MesonsValue>>({
  options: MESON_OPTIONS,
  resolve: mesonParameters,
  defining: [...DEFINING_SOURCE, 'momenta'],
  isStochastic,
  axes: { pion: ['t'], mesons: ['momentum', 't'], axial: ['t'], vector: ['t'] },
  measure: (context, parameters) => measureHadron(context, 'mesons', parameters),
  summarise: (values) =>
    estimatesOf(values.map(({ pion, mesons, axial, vector }) => ({ pion, mesons, axial, vector }))),
  title: (parameters) =>
    `${parameters.mu === 0 ? 'mesons' : 'charged mesons in the twisted basis'}${sourcesText(parameters)}`,
  text: ({ parameters, mesons, axial, vector }) =>
    byMomentum(parameters, (p) => [
      ...Object.entries(mesons).map(([name, values]): [string, Estimate[]] => [name, values[p]]),
      ...Object.entries(p === 0 ? { axial, vector } : {}),
    ]),
});

const nucleon = quarkObservable<NucleonParameters, NucleonValue, Estimates<NucleonValue>>({
  options: HADRON_OPTIONS,
  resolve: nucleonParameters,
  defining: [...DEFINING_SOURCE, 'momenta', 'twistAngle'],
  isStochastic,
  axes: { nucleon: ['momentum', 't'] },
  measure: (context, parameters) => measureHadron(context, 'nucleon', parameters),
  summarise: (values) => estimatesOf(values.map(({ nucleon }) => ({ nucleon }))),
  title(parameters) {
    const twisted = `proton in the physical basis of twist angle ${parameters.twistAngle.toFixed(4)}`;
    return `${parameters.mu === 0 ? 'nucleon' : twisted}${sourcesText(parameters)}`;
  },
  text: ({ parameters, nucleon: { positive, negative } }) =>
    byMomentum(parameters, (p) => [
      ['positive parity', positive[p]],
      ['negative parity', negative[p]],
    ]),
});

const propagator = quarkObservable<SourceParameters, { propagators: string[] }, object>({
  options: SOURCE_OPTIONS,
  resolve(options, extents) {
    if (options.propagators === undefined)
      throw new InputError('propagators need a folder to be saved in; add --propagators');
    return sourceParameters({ ...options, sink: 'point' }, extents);
  },
  defining: [...DEFINING_SOURCE, 'propagators'],
  isStochastic,
  isStored: false,
  axes: {},
  async measure(context, parameters) {
    const [quark, { positions }, propagators] = [new Propagators(context, parameters), parameters, [] as string[]];
    for (const k of positions.keys()) {
      const { file = '' } = await quark.from(k, (done, of) => context.progress(k + done / of, positions.length));
      propagators.push(file);
    }
    return { propagators };
  },
  summarise: () => ({}),
  title: ({ source }) => `propagators from ${source} sources`,
  text: ({ configs }) => configs.flatMap(({ propagators }) => propagators).join('\n'),
});

export const HADRON_OBSERVABLES = { pion, mesons, nucleon, propagator };
