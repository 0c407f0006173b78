/** Takes measurements on each configuration in turn. */
import { basename } from 'node:path';
import { InputError } from '../errors.js';
import type { Configuration } from '../io/read-configuration.js';
import { stopwatch } from '../kernel/stopwatch.js';
import type { ReportProgress } from '../progress.js';
import type { Member } from './ensemble.js';
import { membersOf } from './ensemble.js';
import type { FermionParameters, Inverter, Setting } from './inverter.js';
import { inverterOn, requireMass } from './inverter.js';
import type { Controls, MadeBy } from './job.js';
import { Job } from './job.js';
import type { MeasurementStore } from './measurement-store.js';
import type { ObservableName, Observables } from './measurements.js';
import { observableNamed, OBSERVABLES } from './measurements.js';
import type { MeasurementOptions, OptionsOf } from './options.js';
import { COMMAND_OPTIONS } from './options.js';
import { checkOptions } from './parse-options.js';

export type MeasureResult<Name extends ObservableName = ObservableName> = {
  [N in Name]: MadeBy &
    Observables[N]['summary'] & {
      readonly observable: N;
      readonly parameters: FermionParameters & Observables[N]['own'];
      readonly configs: ({ readonly file: string } & Observables[N]['value'])[];
      /** With the set-up, and without compilation. */
      readonly seconds: number;
    };
}[Name];

/** One observable with its options, and the values that it has had so far. */
export class Series<Name extends ObservableName = ObservableName> {
  private readonly configs: ({ file: string } & Observables[Name]['value'])[] = [];
  private seconds = 0;
  private extents: readonly number[] | undefined;

  constructor(
    private readonly observable: Name,
    private readonly options: MeasurementOptions,
  ) {
    requireMass(options);
  }

  /** Refuses a lattice that the options do not suit. */
  resolve(extents: readonly number[]): { fermion: FermionParameters; own: Observables[Name]['own'] } {
    return OBSERVABLES[this.observable].resolve(this.options, extents);
  }

  async add(file: string, configuration: Configuration, tools: Tools): Promise<void> {
    const { extents } = configuration.u.layout.lattice;
    if (extents.join() !== (this.extents ??= extents).join()) {
      throw new InputError(`${file} has another lattice than the configurations before it; move it out of the folder`);
    }
    const { observable } = this;
    const { fermion, own } = this.resolve(extents);
    const subject = {
      observable,
      parameters: { ...fermion, ...own },
      parent: basename(file),
      linksCrc32: configuration.checksum?.computed,
    };
    let value = tools.store?.find(subject) as Observables[Name]['value'] | undefined;
    if (!value) {
      const elapsed = stopwatch();
      value = await OBSERVABLES[observable].measure(tools.inverter(fermion), own, tools.progress);
      this.seconds += elapsed();
      tools.store?.save(subject, value, tools.madeBy);
    }
    this.configs.push({ file, ...value });
  }

  result(madeBy: MadeBy): MeasureResult<Name> {
    const { observable, configs, seconds } = this;
    const { fermion, own } = this.resolve(this.extents ?? []);
    const summary = OBSERVABLES[observable].summarise(configs);
    const result: object = { ...madeBy, observable, parameters: { ...fermion, ...own }, ...summary, configs, seconds };
    return result as MeasureResult<Name>;
  }
}

interface Tools {
  readonly inverter: (parameters: FermionParameters) => Inverter;
  readonly progress: ReportProgress;
  readonly store: MeasurementStore | undefined;
  readonly madeBy: MadeBy;
}

/** Parameters that differ only in m₀ and μ use the set-up of the lightest of them, whichever is asked for first. */
function sharedInverters(setting: Setting, all: readonly FermionParameters[]): Tools['inverter'] {
  const familyOf = (parameters: FermionParameters): string => JSON.stringify({ ...parameters, mass: 0, mu: 0 });
  const lightestFirst = all.toSorted((a, b) => a.mass - b.mass || Math.abs(a.mu) - Math.abs(b.mu));
  let lightest: Inverter | undefined;
  return (parameters) => {
    const base = lightestFirst.find((other) => familyOf(other) === familyOf(parameters)) ?? parameters;
    if (!lightest || familyOf(lightest.parameters) !== familyOf(base)) lightest = inverterOn(setting, base);
    const isBase = base.mass === parameters.mass && base.mu === parameters.mu;
    return isBase ? lightest : inverterOn({ ...setting, sharing: lightest }, parameters);
  };
}

export async function measureAll(
  members: readonly Member[],
  all: readonly Series[],
  job: Job,
  store?: MeasurementStore,
): Promise<void> {
  const [progress, total] = [job.progress('measuring'), members.length * all.length];
  for (const [k, member] of members.entries()) {
    const configuration = await member.read(
      job.readOptions((extents) => all.forEach((series) => series.resolve(extents))),
    );
    const masses = all.map((series) => series.resolve(configuration.u.layout.lattice.extents).fermion);
    const inverter = sharedInverters({ configuration, update: member.update, warn: job.warn }, masses);
    for (const [s, series] of all.entries()) {
      const before = k * all.length + s;
      // A measurement whose last step is done is saved before the next safe point.
      const within: ReportProgress = async (done, of) => (done < of ? progress(before + done / of, total) : undefined);
      await series.add(member.file, configuration, { inverter, store, madeBy: job.madeBy, progress: within });
      await progress(before + 1, total);
    }
  }
}

/** Measures one observable on a configuration file, or on every configuration of an ensemble folder. */
export async function measure<Name extends ObservableName>(
  observable: Name,
  path: string,
  options: OptionsOf<Name extends 'trace' ? 'trace' : 'measure'>,
  controls: Controls = {},
): Promise<MeasureResult<Name>> {
  const name = observableNamed(observable) as Name;
  const checked = checkOptions(COMMAND_OPTIONS[name === 'trace' ? 'trace' : 'measure'], options);
  const [series, job] = [new Series(name, checked), new Job(checked, controls)];
  await measureAll(membersOf(path), [series], job);
  return series.result(job.madeBy);
}
