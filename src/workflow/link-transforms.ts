/** Link smearing and gauge fixing as options set them, for measurements and for `convert`. */
import { InputError } from '../errors.js';
import type { GaugeField } from '../gauge/gauge-field.js';
import { gaugeFieldBytesPerSite } from '../gauge/gauge-field.js';
import type { FixedGauge } from '../gauge/gauge-fixing.js';
import { GAUGE_FIXING_DEFAULTS, gaugeFixingSweeps } from '../gauge/gauge-fixing.js';
import { smearLinks } from '../gauge/smearing.js';
import { requireRoom } from '../lattice/limits.js';
import { cutTorusCycles } from '../multigrid/cut-torus.js';
import type { ReportProgress } from '../progress.js';
import { counted, kebabCase } from '../words.js';
import type { GAUGE_FIXING_OPTIONS, LINK_SMEARING_OPTIONS } from './observables/gauge-options.js';
import type { ValuesOf } from './options.js';

type SmearingOptions = ValuesOf<typeof LINK_SMEARING_OPTIONS>;
type FixingOptions = ValuesOf<typeof GAUGE_FIXING_OPTIONS>;

/** Without smearing, only `linkSmearing` is set. */
export type SmearingParameters = SmearingOptions & Required<Pick<SmearingOptions, 'linkSmearing'>>;
export type FixingParameters = Required<FixingOptions>;

/** Rounding leaves θ at about 1e-30. */
const LEAST_THETA = 1e-26;

/** `copies` counts all the work space, in gauge fields. */
export function requireRoomForLinks(job: string, extents: readonly number[], copies: number): void {
  requireRoom(job, extents, copies * gaugeFieldBytesPerSite(extents.length));
}

/** Refuses the settings of something that was not asked for. */
export function refuseWithout<Options>(
  options: Options,
  keys: readonly (keyof Options & string)[],
  cure: string,
): void {
  const idle = keys.find((key) => options[key] !== undefined);
  if (idle) throw new InputError(`--${kebabCase(idle)} does nothing on its own; add ${cure}`);
}

export function smearingParameters(
  options: SmearingOptions,
  extents: readonly number[],
  defaults: Pick<SmearingOptions, 'linkSmearing' | 'smearedLinks'> = {},
): SmearingParameters {
  const { linkSmearing = defaults.linkSmearing, smearedLinks = defaults.smearedLinks ?? 'all' } = options;
  if (!linkSmearing)
    refuseWithout(options, ['linkSmearingSteps', 'linkSmearingWeight', 'smearedLinks'], '--link-smearing ape or stout');
  if (!linkSmearing || linkSmearing === 'none') return { linkSmearing: 'none' };
  if (smearedLinks === 'spatial' && extents.length === 2)
    throw new InputError('two dimensions have no spatial staples to smear with; use --smeared-links all');
  requireRoomForLinks('link smearing', extents, 4);
  // In two dimensions α = 0.5 would leave the roughest mode undamped.
  const defaultWeight = { ape: extents.length === 4 ? 0.5 : 0.25, stout: 0.1 }[linkSmearing];
  const { linkSmearingSteps = 10, linkSmearingWeight = defaultWeight } = options;
  return { linkSmearing, linkSmearingSteps, linkSmearingWeight, smearedLinks };
}

export function smeared(u: GaugeField, parameters: SmearingParameters): GaugeField {
  const { linkSmearing, linkSmearingSteps = 0, linkSmearingWeight = 0, smearedLinks = 'all' } = parameters;
  if (linkSmearing === 'none') return u;
  return smearLinks(u, {
    method: linkSmearing,
    steps: linkSmearingSteps,
    weight: linkSmearingWeight,
    links: smearedLinks,
  });
}

/** As in "10 ape steps of 0.5, spatial links". */
export function smearingText(parameters: SmearingParameters): string | undefined {
  const { linkSmearing, linkSmearingSteps = 0, linkSmearingWeight = 0, smearedLinks = 'all' } = parameters;
  if (linkSmearing === 'none') return undefined;
  return `${counted(linkSmearingSteps, `${linkSmearing} step`)} of ${linkSmearingWeight}, ${smearedLinks} links`;
}

export function fixingParameters(options: FixingOptions, extents: readonly number[]): FixingParameters {
  const { tolerance, maxSweeps } = GAUGE_FIXING_DEFAULTS;
  const { gauge = 'landau', gaugeTol = tolerance, gaugeSweeps = maxSweeps } = options;
  if (gaugeTol < LEAST_THETA)
    throw new InputError(`--gauge-tol ${gaugeTol} is lost in rounding; give ${LEAST_THETA} or more`);
  const isPoisson = gauge === 'landau' && extents.length === 2;
  const { gaugeMethod = isPoisson ? 'multigrid' : 'overrelaxation' } = options;
  if (gaugeMethod === 'multigrid' && !isPoisson)
    throw new InputError('multigrid fixes only the Landau gauge of U(1); use --gauge-method overrelaxation');
  requireRoomForLinks('gauge fixing', extents, gaugeMethod === 'multigrid' ? 24 : 2.5);
  return { gauge, gaugeMethod, gaugeTol, gaugeSweeps };
}

/** Progress is the part of the way from θ = 1 to the tolerance, in decades. */
export async function gaugeFixed(
  u: GaugeField,
  { gauge, gaugeMethod, gaugeTol, gaugeSweeps }: FixingParameters,
  progress: ReportProgress,
): Promise<FixedGauge> {
  const method = gaugeMethod === 'multigrid' ? cutTorusCycles : gaugeFixingSweeps;
  const sweeps = method(u, { gauge, tolerance: gaugeTol, maxSweeps: gaugeSweeps });
  for (;;) {
    const step = sweeps.next();
    if (step.done) return step.value;
    await progress(Math.min(1, Math.max(0, Math.log(step.value) / Math.log(gaugeTol))), 1);
  }
}
