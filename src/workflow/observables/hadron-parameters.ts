/** From the hadrons' options to their parameters on a lattice. */
import { tabulate } from '../../collections.js';
import { InputError } from '../../errors.js';
import { groupIn } from '../../gauge/group.js';
import { formatExtents } from '../../lattice/geometry.js';
import type { Momenta } from '../../observables/hadrons.js';
import { fermionParameters } from '../inverter.js';
import { fixingParameters } from '../link-transforms.js';
import type { MeasurementOptions } from '../options.js';
import type { MomentumParameters, NucleonParameters, SourceKind, SourceParameters } from './hadron-values.js';

type Extents = readonly number[];

/** Checking the options has made a list of even a single vector. */
const vectorsOf = (value: MeasurementOptions['position']): readonly Extents[] => (value ?? []) as Extents[];

const fillsSlice = (source: SourceKind): boolean => source === 'wall' || source === 'noise';

export function siteNamed(given: Extents, extents: Extents): number[] {
  const site = given.length === 1 ? [...extents.slice(1).fill(0), given[0]] : [...given];
  if (site.length === extents.length && site.every((x, mu) => Number.isInteger(x) && x >= 0 && x < extents[mu]))
    return site;
  throw new InputError(
    `the position ${given.join(',')} is not on the lattice ${formatExtents(extents)}; give ${extents.length} coordinates, counted from 0 and with time last, or the time alone`,
  );
}

function positionsOf({ source = 'point', position, sources = 1 }: MeasurementOptions, extents: Extents): number[][] {
  const time = extents.length - 1;
  const starts = position === undefined ? [[0]] : vectorsOf(position);
  // Every other source lies across the lattice in space too, which makes it less like its neighbours.
  const moved = (x: number, mu: number, k: number): number => {
    if (mu === time) return x + Math.floor((k * extents[mu]) / sources);
    return fillsSlice(source) ? 0 : x + ((k % 2) * extents[mu]) / 2;
  };
  const positions = starts.flatMap((start) =>
    tabulate(sources, (k) => siteNamed(start, extents).map((x, mu) => moved(x, mu, k) % extents[mu])),
  );
  if (source !== 'noise' && new Set(positions.map(String)).size < positions.length)
    throw new InputError('two of the sources would be the same; lower --sources, or give other positions');
  return positions;
}

/** `propagators` are those that are held at once. */
export function sourceParameters(options: MeasurementOptions, extents: Extents, propagators = 1): SourceParameters {
  const { source = 'point', sink = 'point', randomOrigin, propagators: folder } = options;
  const { gaussianSteps = 20, gaussianAlpha = 0.25, gaussianLinkSteps = 10 } = options;
  fermionParameters(options, extents, propagators * extents.length * groupIn(extents.length).colours);
  const fixing = source === 'wall' ? fixingParameters(options, extents) : undefined;
  return {
    source,
    positions: positionsOf(options, extents),
    ...(randomOrigin && { randomOrigin }),
    sink,
    ...([source, sink].includes('gaussian') && { gaussianSteps, gaussianAlpha, gaussianLinkSteps }),
    ...(fixing && { gaugeTol: fixing.gaugeTol, gaugeSweeps: fixing.gaugeSweeps }),
    ...(folder !== undefined && { propagators: folder }),
  };
}

export function smearingOf({ gaussianSteps, gaussianAlpha, gaussianLinkSteps }: SourceParameters): object {
  return { gaussianSteps, gaussianAlpha, gaussianLinkSteps };
}

/** What decides the propagators from a source, besides the quark and the position. */
export function sourceShape(parameters: SourceParameters): object {
  const { source, gaugeTol } = parameters;
  return { source, gaugeTol, ...(source === 'gaussian' && smearingOf(parameters)) };
}

function momentaOf({ source = 'point', momenta }: MeasurementOptions, extents: Extents): Momenta {
  const space = extents.slice(0, -1);
  const given =
    space.length === 1
      ? vectorsOf(momenta)
          .flat()
          .map((n) => [n])
      : vectorsOf(momenta);
  const bad = given.find((p) => p.length !== space.length || p.some((n, k) => Math.abs(n) > space[k] / 2));
  if (bad) {
    throw new InputError(
      `the momentum ${bad.join(',')} does not fit the lattice ${formatExtents(extents)}; give a whole number from −L/2 to L/2 for each direction of space`,
    );
  }
  const distinct = [...new Map([space.map(() => 0), ...given].map((p) => [p.join(), p])).values()];
  if (distinct.length > 1 && fillsSlice(source))
    throw new InputError(`a ${source} source has no momentum; use --source point or gaussian, or leave out --momenta`);
  return distinct;
}

export function mesonParameters(options: MeasurementOptions, extents: Extents): SourceParameters & MomentumParameters {
  const basis = options.mu ? 'twisted' : 'physical';
  return { ...sourceParameters(options, extents), momenta: momentaOf(options, extents), basis };
}

export function nucleonParameters(options: MeasurementOptions, extents: Extents): NucleonParameters {
  if (extents.length !== 4)
    throw new InputError('a nucleon needs three colours, and U(1) has one; measure mesons instead');
  if (options.source === 'noise')
    throw new InputError('a noise source gives mesons only; use --source point, gaussian or wall for the nucleon');
  const { mu = 0, twistAngle = (Math.sign(mu) * Math.PI) / 2 } = options;
  return {
    ...sourceParameters(options, extents, mu === 0 ? 1 : 2),
    momenta: momentaOf(options, extents),
    basis: 'physical',
    twistAngle: mu === 0 ? 0 : twistAngle,
  };
}
