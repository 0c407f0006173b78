/** What an observable has to say about itself. Checking its options, storing and resuming are then done for it. */
import { lazy } from '../../collections.js';
import type { Axes } from '../../io/hdf5-values.js';
import type { Configuration } from '../../io/read-configuration.js';
import type { ReportProgress } from '../../progress.js';
import { counted } from '../../words.js';
import type { FermionParameters, Inverter } from '../inverter.js';
import { fermionParameters } from '../inverter.js';
import type { MeasurementOptions, OptionTable } from '../options.js';
import { FERMION_OPTIONS } from '../options.js';
import type { SolveStatistics } from '../solve-statistics.js';
import { SolveLog } from '../solve-statistics.js';
import { rounded } from '../text-table.js';

/** One measurement on one configuration, whose links must be left as they are. */
export interface Context {
  readonly configuration: Configuration;
  readonly file: string;
  readonly warn: (message: string) => void;
  /** Each call but the last is a safe point. */
  readonly progress: ReportProgress;
  /** Builds something once for all the measurements on this configuration. Keys are compared as JSON. */
  readonly shared: <T>(key: unknown, build: () => T) => T;
  /** What is still to be measured on this configuration, this measurement included. */
  readonly pending: readonly { readonly observable: string; readonly parameters: object }[];
}

export interface Tools extends Context {
  readonly inverterFor: (parameters: FermionParameters) => Inverter;
}

export interface QuarkContext extends Tools {
  /** Made on first use. Its solves are counted, and their statistics are kept with the value. */
  readonly inverter: Inverter;
}

export type Result<Parameters, Value, Summary> = Summary & { parameters: Parameters; configs: Value[] };

interface Definition<Own, Value, Summary, Parameters, Given> {
  /** Its own. They must also be in its family's table. */
  readonly options: OptionTable;
  /** Fills in the defaults, and refuses a lattice that the options do not suit. */
  resolve(options: MeasurementOptions, extents: readonly number[]): Own;
  /** The parameters that key the stored result. The others may change only its cost. */
  readonly defining: readonly (keyof Own & string)[];
  /** False if it keeps files of its own, in place of a value in the ensemble. */
  readonly isStored?: boolean;
  /** For each array in the value, the names of its axes. */
  readonly axes: Axes;
  /** The value must be fit for `writeValues`, and hold nothing that differs between two equal runs. */
  measure(context: Given, parameters: Parameters): Value | Promise<Value>;
  summarise(values: Value[], parameters: Parameters, warn: Context['warn']): Summary;
  /** Completes "… on 10 configurations". */
  title(parameters: Parameters): string;
  /** What is printed below that heading. */
  text(result: Result<Parameters, Value, Summary>): string;
}

export interface Observable<Parameters = object, Value = object, Summary = object> {
  readonly hasQuarks: boolean;
  readonly isStored?: boolean;
  /** All that apply to it. */
  readonly options: OptionTable;
  readonly axes: Axes;
  resolve(options: MeasurementOptions, extents: readonly number[]): Parameters;
  defining(parameters: Parameters): readonly string[];
  measure(tools: Tools, parameters: Parameters): Value | Promise<Value>;
  summarise(values: Value[], parameters: Parameters, warn: Context['warn']): Summary;
  text(result: Result<Parameters, Value, Summary>): string;
}

/** One that needs only the links. */
export function gaugeObservable<Own, Value, Summary>(
  definition: Definition<Own, Value, Summary, Own, Context>,
): Observable<Own, Value, Summary> {
  return {
    ...definition,
    hasQuarks: false,
    defining: () => definition.defining,
    text: (result) =>
      `${definition.title(result.parameters)} on ${counted(result.configs.length, 'configuration')}\n${definition.text(result)}`,
  };
}

export function fermionText({ mass, csw, mu, boundary, solver }: FermionParameters): string {
  return `mass ${rounded(mass, 8)}, csw ${csw}, mu ${mu}, ${boundary}, solver ${solver}`;
}

/** The solver's other settings change only the cost. */
const DEFINING_QUARK = ['mass', 'csw', 'mu', 'boundary', 'tol'];

/** `solves` is absent where nothing was solved. */
export type WithSolves<Value> = Value & { readonly solves?: SolveStatistics };

/** One that takes the fermion options too. Its result is also keyed by the operator and the tolerance. */
export function quarkObservable<Own, Value, Summary>(
  definition: Definition<Own, Value, Summary, FermionParameters & Own, QuarkContext> & {
    /** Whether the seed keys the result too. */
    isStochastic?(parameters: Own): boolean;
  },
): Observable<FermionParameters & Own, WithSolves<Value>, Summary> {
  return {
    ...definition,
    hasQuarks: true,
    options: { ...FERMION_OPTIONS, ...definition.options },
    resolve: (options, extents) => ({
      ...fermionParameters(options, extents),
      ...definition.resolve(options, extents),
    }),
    defining: (parameters) => [
      ...DEFINING_QUARK,
      ...(definition.isStochastic?.(parameters) ? ['seed'] : []),
      ...definition.defining,
    ],
    async measure(tools, parameters) {
      const log = new SolveLog();
      const inverter = lazy(() => log.watch(tools.inverterFor(parameters)));
      const context = {
        ...tools,
        get inverter(): Inverter {
          return inverter();
        },
      };
      const value = await definition.measure(context, parameters);
      const solves = log.statistics();
      return { ...value, ...(solves && { solves }) };
    },
    text(result) {
      const { parameters, configs } = result;
      const heading = `${definition.title(parameters)} on ${counted(configs.length, 'configuration')}`;
      return `${heading}: ${fermionText(parameters)}\n${definition.text(result)}`;
    },
  };
}
