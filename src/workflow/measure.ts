/** Takes measurements on each configuration in turn. */
import { basename } from 'node:path';
import { InputError } from '../errors.js';
import { asStored } from '../io/hdf5-values.js';
import type { Configuration } from '../io/read-configuration.js';
import { stopwatch } from '../kernel/stopwatch.js';
import type { ReportProgress } from '../progress.js';
import type { Chain } from './chain.js';
import { termsOfChain } from './chain.js';
import type { Member } from './ensemble.js';
import { Ensemble, isFolder, membersOf } from './ensemble.js';
import type { FermionParameters, Inverter, Setting } from './inverter.js';
import { inverterOn, requireMass } from './inverter.js';
import type { Controls, MadeBy } from './job.js';
import { Job } from './job.js';
import type { Subject } from './measurement-store.js';
import { keyOf, MeasurementStore } from './measurement-store.js';
import type { ObservableName, Observables } from './measurements.js';
import { observableNamed, OBSERVABLES } from './measurements.js';
import type { Observable, Tools } from './observables/definition.js';
import type { MeasurementOptions, OptionsOf } from './options.js';
import { COMMAND_OPTIONS, FERMION_OPTIONS, MEASUREMENT_OPTIONS } from './options.js';
import { checkOptions, kebabCase, layered } from './parse-options.js';

export type MeasureResult<Name extends ObservableName = ObservableName> = {
  [N in Name]: MadeBy &
    Observables[N]['summary'] & {
      readonly observable: N;
      readonly parameters: Observables[N]['parameters'];
      readonly configs: ({ readonly file: string } & Observables[N]['value'])[];
      /** With the set-up, and without compilation. Stored values take none. */
      readonly seconds: number;
    };
}[Name];

export function measuredText(result: MeasureResult): string {
  return OBSERVABLES[result.observable].text(result);
}

/** One observable with its options, and the values that it has had so far. */
export class Series<Name extends ObservableName = ObservableName> {
  readonly definition: Observable;
  private readonly configs: object[] = [];
  private seconds = 0;
  private extents: readonly number[] | undefined;

  constructor(
    private readonly observable: Name,
    private readonly options: MeasurementOptions,
  ) {
    this.definition = OBSERVABLES[observable];
    if (this.definition.hasQuarks) requireMass(options);
  }

  /** Refuses a lattice that the options do not suit. */
  resolve(extents: readonly number[]): object {
    return this.definition.resolve(this.options, extents);
  }

  subjectOn(file: string, { u, checksum }: Configuration): Subject {
    const { extents } = u.layout.lattice;
    if (extents.join() !== (this.extents ??= extents).join()) {
      throw new InputError(`${file} has another lattice than the configurations before it; move it out of the folder`);
    }
    const [{ observable }, parameters] = [this, this.resolve(extents)];
    const key = keyOf(observable, parameters, this.definition.defining(parameters));
    return { observable, parameters, key, parent: basename(file), linksCrc32: checksum?.computed ?? '' };
  }

  async measure(tools: Tools, { parameters }: Subject): Promise<object> {
    const elapsed = stopwatch();
    const value = asStored(await this.definition.measure(tools, parameters));
    this.seconds += elapsed();
    return value;
  }

  add(file: string, value: object): void {
    this.configs.push({ file, ...value });
  }

  result(madeBy: MadeBy): MeasureResult<Name> {
    const { observable, configs, seconds } = this;
    const parameters = this.resolve(this.extents ?? []);
    const summary = this.definition.summarise(configs, parameters);
    const result: object = { ...madeBy, observable, parameters, ...summary, configs, seconds };
    return result as MeasureResult<Name>;
  }
}

/** Parameters that differ only in m₀ and μ use the set-up of the lightest of them, whichever is asked for first. */
function sharedInverters(setting: Setting, all: readonly FermionParameters[]): Tools['inverterFor'] {
  const familyOf = (parameters: FermionParameters): string =>
    JSON.stringify(Object.keys(FERMION_OPTIONS).map((key) => ({ ...parameters, mass: 0, mu: 0 })[key]));
  const lightestFirst = all.toSorted((a, b) => a.mass - b.mass || Math.abs(a.mu) - Math.abs(b.mu));
  let lightest: Inverter | undefined;
  return (parameters) => {
    const base = lightestFirst.find((other) => familyOf(other) === familyOf(parameters)) ?? parameters;
    if (!lightest || familyOf(lightest.parameters) !== familyOf(base)) lightest = inverterOn(setting, base);
    const isBase = base.mass === parameters.mass && base.mu === parameters.mu;
    return isBase ? lightest : inverterOn({ ...setting, sharing: lightest }, parameters);
  };
}

function sharedValues(): Tools['shared'] {
  const built = new Map<string, unknown>();
  return <T>(key: unknown, build: () => T): T => {
    const text = JSON.stringify(key);
    if (!built.has(text)) built.set(text, build());
    return built.get(text) as T;
  };
}

export async function measureAll(
  members: readonly Member[],
  all: readonly Series[],
  job: Job,
  store?: MeasurementStore,
): Promise<void> {
  const [progress, total, { warn }] = [job.progress('measuring'), members.length * all.length, job];
  for (const [k, member] of members.entries()) {
    const { file, update } = member;
    const configuration = await member.read(
      job.readOptions((extents) => all.forEach((series) => series.resolve(extents))),
    );
    const subjects = all.map((series) => series.subjectOn(file, configuration));
    const values = new Map<string, object | undefined>();
    for (const subject of subjects) values.set(subject.key, await store?.find(subject));

    const quarks = subjects.flatMap(({ parameters }, s) => (all[s].definition.hasQuarks ? [parameters] : []));
    const inverterFor = sharedInverters({ configuration, update, warn }, quarks as FermionParameters[]);
    const tools = { configuration, file, warn, inverterFor, shared: sharedValues() };
    for (const [s, series] of all.entries()) {
      const [before, subject] = [k * all.length + s, subjects[s]];
      // A measurement whose last step is done is saved before the next safe point.
      const within: ReportProgress = async (done, of) => (done < of ? progress(before + done / of, total) : undefined);
      let value = values.get(subject.key);
      if (!value) {
        const pending = subjects.filter(({ key }) => !values.get(key));
        value = await series.measure({ ...tools, pending, progress: within }, subject);
        values.set(subject.key, value);
        await store?.save(subject, value, series.definition.axes, job.madeBy);
      }
      series.add(file, value);
      await progress(before + 1, total);
    }
  }
  store?.removeUnfinished();
}

/** What measurements take from their ensemble unless told otherwise: its seed, and its first sea quark. */
export function defaultsOf(chain: Chain | undefined): MeasurementOptions {
  if (!chain) return {};
  const quark = (chain.update === 'hmc' ? termsOfChain(chain) : []).find((term) => term.kind !== 'gauge');
  const { seed } = chain;
  return quark ? { seed, mass: quark.mass, csw: quark.csw, mu: quark.mu, boundary: quark.boundary } : { seed };
}

/** Measures one observable on a configuration file, or on every configuration of an ensemble folder, which keeps the values. */
export async function measure<Name extends ObservableName>(
  observable: Name,
  path: string,
  options: OptionsOf<'measure'> = {},
  controls: Controls = {},
): Promise<MeasureResult<Name>> {
  const name = observableNamed(observable) as Name;
  const checked = checkOptions(COMMAND_OPTIONS.measure, options);
  const [job, table] = [new Job(checked, controls), OBSERVABLES[name].options];
  const idle = Object.keys(checked).filter((key) => key in MEASUREMENT_OPTIONS && !(key in table));
  if (idle.length > 0) job.warn(`${name} makes no use of ${idle.map((key) => `--${kebabCase(key)}`).join(', ')}`);

  const ensemble = isFolder(path) ? new Ensemble(path) : undefined;
  const series = new Series(name, layered(MEASUREMENT_OPTIONS, defaultsOf(ensemble?.storedRun()?.chain), checked));
  await measureAll(membersOf(path), [series], job, ensemble && new MeasurementStore(ensemble, job.warn));
  return series.result(job.madeBy);
}
