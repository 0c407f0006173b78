/** Measures together all the hadrons that are wanted from the same propagators, so that these are solved for once. */
import { sum } from '../../collections.js';
import { mesonCorrelators, nucleonCorrelators } from '../../observables/hadrons.js';
import type { ReportProgress } from '../../progress.js';
import { FERMION_OPTIONS } from '../options.js';
import type { SolveStatistics } from '../solve-statistics.js';
import { combinedStatistics } from '../solve-statistics.js';
import type { Tools } from './definition.js';
import { smearingOf, sourceShape } from './hadron-parameters.js';
import type { MesonsValue, NucleonParameters, NucleonValue, PionValue } from './hadron-values.js';
import { meanOf } from './nested-numbers.js';
import type { QuarkParameters, SolvedPropagator } from './propagators.js';
import { Propagators } from './propagators.js';

interface Values {
  pion: PionValue;
  mesons: MesonsValue;
  nucleon: NucleonValue;
}

interface Wanted {
  readonly observable: keyof Values;
  readonly parameters: QuarkParameters & Partial<NucleonParameters>;
}

interface Quarks {
  readonly up: SolvedPropagator;
  readonly down: SolvedPropagator;
}

const isHadron = (entry: Tools['pending'][number]): entry is Wanted =>
  ['pion', 'mesons', 'nucleon'].includes(entry.observable);

function propagatorKey(parameters: QuarkParameters): string {
  const { positions, randomOrigin, propagators } = parameters;
  const quark = Object.keys(FERMION_OPTIONS).map((key) => ({ ...parameters })[key]);
  return JSON.stringify([quark, sourceShape(parameters), positions, randomOrigin, propagators]);
}

const atRest = (position: readonly number[]): number[][] => [position.slice(1).fill(0)];

function contract({ observable, parameters }: Wanted, { up, down }: Quarks): Values[keyof Values] {
  const { position } = up;
  const { momenta = atRest(position), twistAngle = 0, boundary } = parameters;
  if (observable === 'nucleon') {
    const quarks = { up: up.columns, down: down.columns };
    return { nucleon: nucleonCorrelators(quarks, position, { momenta, twistAngle, boundary }) };
  }
  const mesons = mesonCorrelators(up.columns, position, momenta);
  return observable === 'pion' ? { pion: mesons.pion } : mesons;
}

/** How far above the tolerance a time slice's share of the solution must lie for the residual to vouch for it. */
const TAIL_MARGIN = 100;

function checkTail(pion: number[], tol: number, warn: Tools['warn']): void {
  const t = pion.findIndex((value) => Math.sqrt(value / sum(pion)) < TAIL_MARGIN * tol);
  if (t >= 0)
    warn(
      `from t = ${t} on, the correlator is too small for the residual ${tol} to control it, and may be wrong; lower --tol`,
    );
}

/** Each value is what it would be if it were measured alone. Those with a point sink must come first. */
async function measureTogether(tools: Tools, all: readonly Wanted[]): Promise<object[]> {
  const { parameters } = all[all.length - 1];
  const { positions, mu, tol } = parameters;
  const needsDown = ({ observable }: Wanted): boolean => observable === 'nucleon' && mu !== 0;
  const flavours = (all.some(needsDown) ? [mu, -mu] : [mu]).map(
    (own) => new Propagators(tools, { ...parameters, mu: own }),
  );
  const samples = all.map(() => ({ values: [] as object[], solves: [] as SolveStatistics[] }));
  const tails: number[][] = [];

  for (const k of positions.keys()) {
    const solved: SolvedPropagator[] = [];
    for (const [f, flavour] of flavours.entries()) {
      const [before, total] = [k * flavours.length + f, positions.length * flavours.length];
      const progress: ReportProgress = (done, of) => tools.progress(before + done / of, total);
      solved.push(await flavour.from(k, progress));
    }
    const [up, down = up] = solved;
    let isSmeared = false;
    for (const [w, wanted] of all.entries()) {
      if (wanted.parameters.sink === 'gaussian' && !isSmeared) {
        for (const column of solved.flatMap(({ columns }) => columns)) flavours[0].smear()(column);
        isSmeared = true;
      }
      const value = contract(wanted, { up, down });
      if (w === 0)
        tails.push(('pion' in value ? value : mesonCorrelators(up.columns, up.position, atRest(up.position))).pion);
      samples[w].values.push(value);
      samples[w].solves.push(up.solves, ...(needsDown(wanted) ? [down.solves] : []));
    }
  }
  checkTail(meanOf(tails), tol, tools.warn);
  return samples.map(({ values, solves }) => ({ ...meanOf(values), solves: solves.reduce(combinedStatistics) }));
}

/** The pending hadrons with this one's propagators. The sink is smeared in place, and so in one way only. */
function companions({ pending }: Tools, own: Wanted): Wanted[] {
  const alike = [own, ...pending.filter(isHadron).filter(({ parameters }) => parameters !== own.parameters)].filter(
    ({ parameters }) => propagatorKey(parameters) === propagatorKey(own.parameters),
  );
  const smeared = alike.filter(({ parameters }) => parameters.sink === 'gaussian');
  const smearing = ({ parameters }: Wanted): string => JSON.stringify(smearingOf(parameters));
  return [
    ...alike.filter((wanted) => !smeared.includes(wanted)),
    ...smeared.filter((wanted) => smearing(wanted) === smearing(smeared[0])),
  ];
}

export async function measureHadron<Name extends keyof Values>(
  tools: Tools,
  observable: Name,
  parameters: Wanted['parameters'],
): Promise<Values[Name]> {
  const measured = tools.shared('hadrons', () => new Map<object, object>());
  if (!measured.has(parameters)) {
    const all = companions(tools, { observable, parameters }).filter((wanted) => !measured.has(wanted.parameters));
    const values = await measureTogether(tools, all);
    all.forEach((wanted, w) => measured.set(wanted.parameters, values[w]));
  }
  return measured.get(parameters) as Values[Name];
}
