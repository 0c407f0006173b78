/** One measurement over all replicas, as an analyser sees it. */
import { tabulate } from '../../collections.js';
import type { Fluctuating } from '../../statistics/fluctuating.js';
import { kebabCase } from '../../words.js';
import type { Chain } from '../chain.js';
import { SOLVER_OPTIONS } from '../options.js';
import type { StoredSeries } from '../stored-series.js';
import { rounded } from '../text-table.js';
import { Findings } from './findings.js';
import type { LoadedReplica } from './replicas.js';
import { countBeforeCut } from './replicas.js';
import type { Settings } from './settings.js';

export type StoredName = StoredSeries['observable'];
type Config<Name extends StoredName> = StoredSeries<Name>['configs'][number];

export class Measured<Name extends StoredName = StoredName> {
  constructor(
    readonly observable: Name,
    readonly parameters: StoredSeries<Name>['parameters'],
    /** Unknown for measurements whose configurations and run.yaml are both gone. */
    readonly lattice: readonly number[] | undefined,
    /** By replica, with those before the cut. */
    readonly configs: readonly (readonly Config<Name>[])[],
    readonly findings: Findings,
  ) {}

  /** Shows the shape of the values. */
  get first(): Config<Name> {
    return this.configs[0][0];
  }

  values(pick: (config: Config<Name>) => number): Float64Array[] {
    return this.configs.map((configs) => Float64Array.from(configs, pick));
  }

  mean(pick: (config: Config<Name>) => number): Fluctuating {
    return this.findings.mean(this.values(pick));
  }

  /** The mean of each entry of a list. */
  means(pick: (config: Config<Name>) => readonly number[]): Fluctuating[] {
    const lists = this.configs.map((configs) => configs.map(pick));
    return tabulate(lists[0][0].length, (k) =>
      this.findings.mean(lists.map((part) => Float64Array.from(part, (list) => list[k]))),
    );
  }
}

export interface Surroundings {
  /** The ensemble's measurements. Those earlier in the summary have been analysed. */
  readonly all: readonly Measured[];
  readonly chain: Chain | undefined;
}

/** Fills `measured.findings`. */
export type Analyser<Name extends StoredName> = (measured: Measured<Name>, surroundings: Surroundings) => void;

type Group = { replica: number; series: StoredSeries }[];

const entriesOf = ({ parameters }: StoredSeries): [string, unknown][] =>
  Object.entries(parameters).filter(([key]) => key === 'tol' || !(key in SOLVER_OPTIONS));

/** Each replica draws its noise from its own seed, so that is no difference between measurements. */
const physicsOf = (series: StoredSeries): string =>
  JSON.stringify([
    series.observable,
    entriesOf(series)
      .filter(([key]) => key !== 'seed')
      .sort(),
  ]);

function grouped(replicas: readonly LoadedReplica[]): Group[] {
  const groups: Group[] = [];
  for (const [replica, { series: all }] of replicas.entries()) {
    for (const series of all) {
      const open = groups.filter((group) => group.every((member) => member.replica !== replica));
      const group =
        open.find(([member]) => member.series.key === series.key) ??
        open.find(([member]) => physicsOf(member.series) === physicsOf(series));
      if (group) group.push({ replica, series });
      else groups.push([{ replica, series }]);
    }
  }
  return groups;
}

function nameOf({ observable, parameters }: StoredSeries): string {
  return observable === 'custom' ? parameters.name : observable;
}

/** With the quark mass, and whatever else tells it from the others of its name. */
function titleOf(series: StoredSeries, all: readonly StoredSeries[], dimension: number | undefined): string {
  const { mass, mu } = series.parameters as { mass?: number; mu?: number };
  const quark =
    mass === undefined ? [] : [dimension ? `κ = ${rounded(0.5 / (mass + dimension), 8)}` : `m₀ = ${rounded(mass, 8)}`];
  const textOf = (value: unknown): string => (typeof value === 'string' ? value : JSON.stringify(value));
  const rivals = all
    .filter((other) => nameOf(other) === nameOf(series))
    .map((other) => new Map(entriesOf(other)))
    .filter((other) => other.get('mass') === mass && other.get('mu') === mu);
  const telling = entriesOf(series).filter(([key, value]) =>
    rivals.some((other) => textOf(other.get(key)) !== textOf(value)),
  );
  const details = telling.map(([key, value]) => `${kebabCase(key)} ${textOf(value).slice(0, 40)}`);
  return [nameOf(series), ...quark, ...(mu ? [`μ = ${mu}`] : []), ...details].join(', ');
}

export function measurementsOf(replicas: readonly LoadedReplica[], settings: Settings): Measured[] {
  const [groups, lattice] = [grouped(replicas), replicas.find((replica) => replica.lattice)?.lattice];
  const leaders = groups.map(([{ series }]) => series);
  const titles = leaders.map((series) => titleOf(series, leaders, lattice?.length));
  return groups.map((group, g) => {
    const sampling = group.map(({ replica, series }) => {
      const updates = series.configs.map(({ update }) => update);
      return { replica, updates, skipped: countBeforeCut(replicas[replica], updates) };
    });
    const isAmbiguous = titles.indexOf(titles[g]) !== titles.lastIndexOf(titles[g]);
    const findings = new Findings(
      isAmbiguous ? `${titles[g]}, ${leaders[g].key.slice(-12)}` : titles[g],
      sampling,
      settings,
    );
    if (group.some(({ replica }) => !replicas[replica].settled)) findings.doubtAll();
    if (group.length < replicas.length) {
      const message = `only ${group.length} of the ${replicas.length} replicas have this measurement; measure the others with the same options`;
      findings.warn('', { kind: 'input', message });
    }
    const configs = group.map(({ series }) => series.configs);
    return new Measured(leaders[g].observable, leaders[g].parameters, lattice, configs, findings);
  });
}
