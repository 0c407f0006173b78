/** Observables of the links alone. */
import type { Complex } from '../../dense/complex.js';
import { abs } from '../../dense/complex.js';
import { InputError } from '../../errors.js';
import type { GaugeField } from '../../gauge/gauge-field.js';
import { plaquette as meanPlaquette, temporalPlaquette } from '../../gauge/plaquettes.js';
import { rectangle } from '../../gauge/rectangles.js';
import { geometricCharge } from '../../gauge/topology.js';
import { polyakovLoop } from '../../observables/polyakov.js';
import { wilsonLoops as loopsOf } from '../../observables/wilson-loops.js';
import type { Estimate } from '../../statistics/autocorrelation.js';
import { estimateMean } from '../../statistics/autocorrelation.js';
import type { FixingParameters, SmearingParameters } from '../link-transforms.js';
import {
  fixingParameters,
  gaugeFixed,
  requireRoomForLinks,
  smeared,
  smearingParameters,
  smearingText,
} from '../link-transforms.js';
import { estimate, table } from '../text-table.js';
import type { Context } from './definition.js';
import { gaugeObservable } from './definition.js';
import { flow } from './flow.js';
import { GAUGE_FIXING_OPTIONS, LINK_SMEARING_OPTIONS, WILSON_LOOP_OPTIONS } from './gauge-options.js';

export interface Plaquettes<T = number> {
  readonly plaquette: T;
  readonly temporalPlaquette: T;
  /** Two dimensions have no spatial planes. */
  readonly spatialPlaquette?: T;
  readonly rectangle: T;
}

export interface PolyakovSummary {
  readonly polyakovLoop: Record<'re' | 'im' | 'abs', Estimate>;
}

export type WilsonLoopParameters = SmearingParameters & { readonly maxR: number; readonly maxT: number };

export type GaugeFixingValue = Record<'functional' | 'theta' | 'sweeps', number>;

const SMEARING_KEYS = Object.keys(LINK_SMEARING_OPTIONS) as (keyof SmearingParameters)[];
const LARGEST_DEFAULT_LOOP = 12;
const PRINTED_TIMES = 8;

function meanOf<Value>(values: readonly Value[], part: (value: Value) => number): Estimate {
  return estimateMean(values.map(part));
}

function titled(name: string): (parameters: SmearingParameters) => string {
  return (parameters) => {
    const smearing = smearingText(parameters);
    return smearing ? `${name} (${smearing})` : name;
  };
}

function smearedLinks({ configuration, shared }: Context, parameters: SmearingParameters): GaugeField {
  return shared(['smeared links', ...SMEARING_KEYS.map((key) => parameters[key])], () =>
    smeared(configuration.u, parameters),
  );
}

/** What the observables with no option but smearing have in common. */
const ONLY_SMEARING = {
  options: LINK_SMEARING_OPTIONS,
  resolve: smearingParameters,
  defining: SMEARING_KEYS,
  axes: {},
};

const plaquette = gaugeObservable<SmearingParameters, Plaquettes, Plaquettes<Estimate>>({
  ...ONLY_SMEARING,
  measure(context, parameters) {
    const u = smearedLinks(context, parameters);
    const [all, temporal] = [meanPlaquette(u), temporalPlaquette(u)];
    return {
      plaquette: all,
      temporalPlaquette: temporal,
      ...(u.layout.lattice.dimension === 4 && { spatialPlaquette: 2 * all - temporal }),
      rectangle: rectangle(u),
    };
  },
  summarise: (values) => ({
    plaquette: meanOf(values, (value) => value.plaquette),
    temporalPlaquette: meanOf(values, (value) => value.temporalPlaquette),
    ...('spatialPlaquette' in values[0] && {
      spatialPlaquette: meanOf(values, (value) => value.spatialPlaquette ?? NaN),
    }),
    rectangle: meanOf(values, (value) => value.rectangle),
  }),
  title: titled('plaquette'),
  text: (result) =>
    table([
      ['plaquette', estimate(result.plaquette)],
      ['temporal', result.spatialPlaquette && estimate(result.temporalPlaquette)],
      ['spatial', result.spatialPlaquette && estimate(result.spatialPlaquette)],
      ['rectangle', estimate(result.rectangle)],
    ]),
});

const polyakov = gaugeObservable<SmearingParameters, { polyakovLoop: Complex }, PolyakovSummary>({
  ...ONLY_SMEARING,
  measure: (context, parameters) => ({ polyakovLoop: polyakovLoop(smearedLinks(context, parameters)) }),
  summarise(values) {
    const loops = values.map((value) => value.polyakovLoop);
    return {
      polyakovLoop: { re: meanOf(loops, ({ re }) => re), im: meanOf(loops, ({ im }) => im), abs: meanOf(loops, abs) },
    };
  },
  title: titled('Polyakov loop'),
  text: ({ polyakovLoop: loop }) =>
    table([
      ['Re L', estimate(loop.re)],
      ['Im L', estimate(loop.im)],
      ['|L|', estimate(loop.abs)],
    ]),
});

const charge = gaugeObservable<SmearingParameters, { charge: number }, Record<'charge' | 'chargeSquared', Estimate>>({
  ...ONLY_SMEARING,
  resolve(options, extents) {
    if (extents.length === 2) return smearingParameters(options, extents);
    throw new InputError('the geometric charge is for two dimensions; in four, measure flow, which gives Q(t)');
  },
  measure: (context, parameters) => ({ charge: geometricCharge(smearedLinks(context, parameters)) }),
  summarise: (values) => ({
    charge: meanOf(values, (value) => value.charge),
    chargeSquared: meanOf(values, (value) => value.charge ** 2),
  }),
  title: titled('geometric charge'),
  text: (result) =>
    table([
      ['Q', estimate(result.charge)],
      ['Q^2', estimate(result.chargeSquared)],
    ]),
});

function loopSide(flag: string, given: number | undefined, extent: number): number {
  if (given === undefined) return Math.min(extent / 2, LARGEST_DEFAULT_LOOP);
  if (given < extent) return given;
  throw new InputError(`${flag} ${given} reaches around the lattice; give at most ${extent - 1}`);
}

const wilsonLoops = gaugeObservable<WilsonLoopParameters, { wilsonLoops: number[][] }, { wilsonLoops: Estimate[][] }>({
  options: { ...WILSON_LOOP_OPTIONS, ...LINK_SMEARING_OPTIONS },
  resolve(options, extents) {
    requireRoomForLinks('the Wilson loops', extents, extents.length === 4 ? 2 : 3);
    const defaults = extents.length === 4 ? ({ linkSmearing: 'ape', smearedLinks: 'spatial' } as const) : {};
    return {
      maxR: loopSide('--max-r', options.maxR, Math.min(...extents.slice(0, -1))),
      maxT: loopSide('--max-t', options.maxT, extents[extents.length - 1]),
      ...smearingParameters(options, extents, defaults),
    };
  },
  defining: ['maxR', 'maxT', ...SMEARING_KEYS],
  axes: { wilsonLoops: ['r - 1', 't - 1'] },
  measure: async (context, parameters) => ({
    wilsonLoops: await loopsOf(smearedLinks(context, parameters), parameters, context.progress),
  }),
  summarise: (values) => ({
    wilsonLoops: values[0].wilsonLoops.map((row, r) =>
      row.map((_, t) => meanOf(values, (value) => value.wilsonLoops[r][t])),
    ),
  }),
  title: titled('Wilson loops'),
  text({ wilsonLoops: loops }) {
    const rows = loops.map((row) => row.slice(0, PRINTED_TIMES).map(estimate));
    const shown = table([['r', ...rows[0].map((_, t) => `t = ${t + 1}`)], ...rows.map((row, r) => [r + 1, ...row])]);
    return loops[0].length > PRINTED_TIMES ? `${shown}\n--json gives the longer loops too.` : shown;
  },
});

const gaugeFixing = gaugeObservable<FixingParameters, GaugeFixingValue, { functional: Estimate }>({
  options: GAUGE_FIXING_OPTIONS,
  resolve: fixingParameters,
  defining: ['gauge', 'gaugeTol'],
  axes: {},
  async measure({ configuration, progress }, parameters) {
    const { functional, theta, sweeps } = await gaugeFixed(configuration.u, parameters, progress);
    return { functional, theta, sweeps };
  },
  summarise: (values) => ({ functional: meanOf(values, (value) => value.functional) }),
  title: ({ gauge, gaugeMethod }) => `${gauge} gauge${gaugeMethod === 'multigrid' ? ' of the cut torus' : ''}`,
  text({ functional, configs, parameters }) {
    const largest = (key: keyof GaugeFixingValue): number =>
      configs.reduce((max, value) => Math.max(max, value[key]), 0);
    return table([
      ['functional', estimate(functional)],
      ['largest theta', largest('theta').toPrecision(2)],
      [parameters.gaugeMethod === 'multigrid' ? 'most cycles' : 'most sweeps', largest('sweeps')],
    ]);
  },
});

export const GAUGE_OBSERVABLES = {
  plaquette,
  polyakov,
  'wilson-loops': wilsonLoops,
  flow,
  charge,
  'gauge-fixing': {
    ...gaugeFixing,
    // A stored result without the method is one of overrelaxation.
    defining: (parameters: FixingParameters) => [
      ...gaugeFixing.defining(parameters),
      ...(parameters.gaugeMethod === 'multigrid' ? ['gaugeMethod'] : []),
    ],
  },
};
