/** Takes measurements on each configuration in turn. */
import { basename } from 'node:path';
import { InputError } from '../errors.js';
import { asStored } from '../io/hdf5-values.js';
import type { Configuration } from '../io/read-configuration.js';
import { stopwatch } from '../kernel/stopwatch.js';
import type { ReportProgress } from '../progress.js';
import { kebabCase } from '../words.js';
import type { Chain } from './chain.js';
import { firstSeaQuark } from './chain.js';
import type { Member } from './ensemble.js';
import { Ensemble, membersOf } from './ensemble.js';
import type { FermionParameters, Inverter, Setting } from './inverter.js';
import { inverterOn, requireMass } from './inverter.js';
import type { Controls, MadeBy } from './job.js';
import { Job, Stopped } from './job.js';
import type { Subject } from './measurement-store.js';
import { keyOf, MeasurementStore } from './measurement-store.js';
import type { ObservableName, Observables } from './measurements.js';
import { observableNamed, OBSERVABLES } from './measurements.js';
import type { Observable, Tools } from './observables/definition.js';
import type { MeasurementOptions, OptionsOf } from './options.js';
import { COMMAND_OPTIONS, FERMION_OPTIONS, MEASUREMENT_OPTIONS } from './options.js';
import { checkOptions, layered } from './parse-options.js';
import { listed } from './sea.js';
import { isFolder } from './root-files.js';

export type MeasureResult<Name extends ObservableName = ObservableName> = {
  [N in Name]: MadeBy &
    Observables[N]['summary'] & {
      readonly observable: N;
      readonly parameters: Observables[N]['parameters'];
      readonly configs: ({ readonly file: string } & Observables[N]['value'])[];
      /** With the set-up, and without compilation. Stored values take none. */
      readonly seconds: number;
      /** For further quark masses, if any were asked for. */
      readonly more?: MeasureResult<N>[];
    };
}[Name];

export function measuredText(result: MeasureResult): string {
  return [result, ...(result.more ?? [])].map((each) => OBSERVABLES[each.observable].text(each)).join('\n\n');
}

/** One observable with its options, and the values that it has had so far. */
export class Series<Name extends ObservableName = ObservableName> {
  private readonly configs: object[] = [];
  private seconds = 0;
  private warn: Tools['warn'] = () => undefined;
  private extents: readonly number[] | undefined;

  constructor(
    private readonly observable: Name,
    private readonly options: MeasurementOptions,
    readonly definition: Observable = OBSERVABLES[observable],
  ) {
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
    const key = keyOf(
      'name' in parameters ? `${observable}-${String(parameters.name)}` : observable,
      parameters,
      this.definition.defining(parameters),
    );
    return { observable, parameters, key, parent: basename(file), linksCrc32: checksum?.computed ?? '' };
  }

  async measure(tools: Tools, { parameters }: Subject): Promise<object> {
    const elapsed = stopwatch();
    const value = asStored(await this.definition.measure(tools, parameters));
    this.seconds += elapsed();
    return value;
  }

  add({ file, warn }: Pick<Tools, 'file' | 'warn'>, value: object): void {
    this.warn = warn;
    this.configs.push({ file, ...value });
  }

  result(madeBy: MadeBy): MeasureResult<Name> {
    const { observable, configs, seconds } = this;
    const parameters = this.resolve(this.extents ?? []);
    const summary = this.definition.summarise(configs, parameters, this.warn);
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

/** What holds for one configuration usually holds for all, and is said once. */
function withoutRepeats(warn: Tools['warn']): Tools['warn'] {
  const said = new Set<string>();
  return (message) => {
    if (!said.has(message)) warn(message);
    said.add(message);
  };
}

export async function measureAll(
  members: readonly Member[],
  all: readonly Series[],
  job: Job,
  allStores: readonly MeasurementStore[],
): Promise<void> {
  const [progress, total, warn] = [job.progress('measuring'), members.length * all.length, withoutRepeats(job.warn)];
  for (const [k, member] of members.entries()) {
    const [{ file, update }, store] = [member, allStores.find(({ ensemble }) => ensemble === member.ensemble)];
    const configuration = await member.read(
      job.readOptions((extents) => all.forEach((series) => series.resolve(extents))),
    );
    const subjects = all.map((series) => series.subjectOn(file, configuration));
    const values = new Map<string, object | undefined>();
    const stores = all.map(({ definition }) => (definition.isStored === false ? undefined : store));
    for (const [s, subject] of subjects.entries()) values.set(subject.key, await stores[s]?.find(subject));

    const quarks = subjects.flatMap(({ parameters }, s) => (all[s].definition.hasQuarks ? [parameters] : []));
    const inverterFor = sharedInverters({ configuration, update, warn }, quarks as FermionParameters[]);
    const tools = { configuration, file, warn, inverterFor, shared: sharedValues() };
    for (const [s, series] of all.entries()) {
      const [before, subject] = [k * all.length + s, subjects[s]];
      // A measurement whose last step is done is saved before the next safe point.
      const within: ReportProgress = async (done, of, detail) =>
        done < of ? progress(before + done / of, total, detail) : undefined;
      let value = values.get(subject.key);
      if (!value) {
        const pending = subjects.filter(({ key }) => !values.get(key));
        value = await series.measure({ ...tools, pending, progress: within }, subject);
        values.set(subject.key, value);
        await stores[s]?.save(subject, value, series.definition.axes, job.madeBy);
      }
      series.add(tools, value);
      await progress(before + 1, total);
    }
  }
  for (const store of allStores) store.removeUnfinished();
}

/** What measurements take from their ensemble unless told otherwise: its seed, and its first sea quark. */
function defaultsOf(chain: Chain | undefined): MeasurementOptions {
  if (!chain) return {};
  const quark = firstSeaQuark(chain);
  const { seed } = chain;
  return quark ? { seed, mass: quark.mass, csw: quark.csw, mu: quark.mu, boundary: quark.boundary } : { seed };
}

const ensembleAt = (path: string): Ensemble | undefined => (isFolder(path) ? new Ensemble(path) : undefined);

/** The options given, over the defaults of the ensemble, if the path is one. */
export function optionsAt(path: string, given: object): MeasurementOptions {
  return layered(MEASUREMENT_OPTIONS, defaultsOf(ensembleAt(path)?.chains()[0].storedRun()?.chain), given);
}

export async function measureAt(path: string, all: readonly Series[], job: Job, shard?: string): Promise<void> {
  const members = membersOf(path, shard);
  const ensembles = new Set(members.flatMap(({ ensemble }) => ensemble ?? []));
  const stores = [...ensembles].map((ensemble) => new MeasurementStore(ensemble, job.warn));
  try {
    await measureAll(members, all, job, stores);
  } catch (error) {
    if (!(error instanceof Stopped && stores.some(({ saved }) => saved > 0))) throw error;
    throw new Stopped(error.outOfTime, ', with all finished measurements kept; run the same command again to resume');
  }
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
  const [job, { options: table, hasQuarks }] = [new Job(checked, controls), OBSERVABLES[name]];
  const isIdle = (key: string): boolean =>
    key.startsWith('more') ? !hasQuarks : key in MEASUREMENT_OPTIONS && !(key in table);
  const idle = Object.keys(checked).filter(isIdle);
  if (idle.length > 0) job.warn(`${name} makes no use of ${idle.map((key) => `--${kebabCase(key)}`).join(', ')}`);

  const changes = [
    ...listed(checked.moreMasses).map((mass) => ({ mass })),
    ...listed(checked.moreKappas).map((kappa) => ({ kappa })),
    ...listed(checked.moreMus).map((mu) => ({ mu })),
  ];
  const common = layered(table, optionsAt(path, checked));
  const all = [{}, ...(hasQuarks ? changes : [])].map((change) => new Series(name, layered(table, common, change)));
  await measureAt(path, all, job, checked.shard);
  const [first, ...more] = all.map((series) => series.result(job.madeBy));
  return more.length > 0 ? { ...first, more } : first;
}
