/** A user's own observable: a function on plain numbers, which is stored and resumed as the built-in ones are. */
import { createHash } from 'node:crypto';
import { lazy, tabulate } from '../collections.js';
import type { Complex } from '../dense/complex.js';
import type { GammaName } from '../dirac/gamma.js';
import { gammaMatrix, gammaNames } from '../dirac/gamma.js';
import { InputError } from '../errors.js';
import { groupOf } from '../gauge/gauge-field.js';
import type { Axes } from '../io/hdf5-values.js';
import type { Real } from '../kernel/values.js';
import { fromNatural, toNatural } from '../lattice/transfer.js';
import type { Columns } from '../observables/propagator.js';
import { solveColumns } from '../observables/propagator.js';
import { pointColumns } from '../observables/sources.js';
import type { Inverter } from './inverter.js';
import { requireMass } from './inverter.js';
import type { Controls, MadeBy } from './job.js';
import { Job } from './job.js';
import { measureAt, optionsAt, Series } from './measure.js';
import type { Context, WithSolves } from './observables/definition.js';
import { gaugeObservable, quarkObservable } from './observables/definition.js';
import { siteNamed } from './observables/hadron-parameters.js';
import type { Estimates } from './observables/nested-numbers.js';
import { estimatesOf } from './observables/nested-numbers.js';
import type { ValuesOf } from './options.js';
import { CUSTOM_OPTIONS } from './options.js';
import { checkOptions } from './parse-options.js';

/** Coordinates with time last. They wrap around the lattice. */
type Coordinates = readonly number[];

/** One configuration. Flat arrays hold re and im in turn, by site with x running fastest. Matrices are lists of rows. */
export interface Sample {
  readonly lattice: readonly number[];
  readonly colours: number;
  /** The coordinates of all sites, in the order of the flat arrays. */
  readonly sites: () => Iterable<number[]>;
  /** All links, by site, direction, row and column. */
  readonly links: () => Float64Array;
  /** U_μ(x). */
  readonly link: (x: Coordinates, mu: number) => Complex[][];
  readonly gamma: (name: GammaName) => Complex[][];
  /** D⁻¹ on each of the sources, which are by site, spin and colour. */
  readonly solve: (sources: readonly Float64Array[]) => Promise<Float64Array[]>;
  /** x ↦ D⁻¹(x; source), whose rows and columns are numbered spin × colours + colour. */
  readonly propagator: (source?: Coordinates) => Promise<(x: Coordinates) => Complex[][]>;
}

export interface CustomObservable<Value extends object> {
  readonly name: string;
  /** What the function depends on besides its own text and the quark's options. They key the stored values. */
  readonly parameters?: Readonly<Record<string, unknown>>;
  /** For each array in the value, the names of its axes. */
  readonly axes?: Axes;
  readonly measure: (sample: Sample) => Value | Promise<Value>;
}

export interface CustomResult<Value> extends MadeBy {
  readonly observable: 'custom';
  readonly parameters: { readonly name: string };
  readonly estimates: Estimates<Value>;
  readonly configs: ({ readonly file: string } & WithSolves<Value>)[];
  readonly seconds: number;
}

function sampleOf({ configuration: { u }, progress }: Context, inverter: () => Inverter): Sample {
  const [{ layout }, { lattice }, { colours }] = [u, u.layout, groupOf(u.layout)];
  const { extents, dimension, volume } = lattice;
  const [links, size] = [lazy(() => toNatural(u)), dimension * colours];
  const entry = (values: Float64Array, k: number): Complex => ({ re: values[2 * k], im: values[2 * k + 1] });
  const siteAt = (x: Coordinates): number => {
    if (x.length !== dimension || !x.every(Number.isInteger))
      throw new InputError(`[${x.join(', ')}] is not a site; give ${dimension} whole numbers`);
    return lattice.site(x.map((coordinate, mu) => (coordinate % extents[mu]) + extents[mu]));
  };
  // How many solves will follow is not known, so the solver is chosen for a propagator.
  const solver = lazy(() => inverter().solver(size));
  const solved = async (columns: Columns): Promise<Float64Array[]> => {
    const { space } = inverter().d;
    const fields = tabulate(columns.count, () => space.create());
    await solveColumns(space, solver(), columns, (numbers) => numbers.map((k) => fields[k]), progress);
    return fields.map(toNatural);
  };
  return {
    lattice: extents,
    colours,
    *sites() {
      for (let site = 0; site < volume; site++) yield lattice.coordinates(site);
    },
    links,
    link(x, mu) {
      if (!(Number.isInteger(mu) && mu in extents))
        throw new InputError(`${mu} is not a direction; give 0 to ${dimension - 1}`);
      const first = (siteAt(x) * dimension + mu) * colours ** 2;
      return tabulate(colours, (i) => tabulate(colours, (j) => entry(links(), first + i * colours + j)));
    },
    gamma(name) {
      const names = gammaNames(dimension);
      if (!names.includes(name)) throw new InputError(`${name} is not a Γ; choose from ${names.join(', ')}`);
      const plain = ({ value }: Real): number => value.constant ?? NaN;
      return gammaMatrix(dimension, name).entries.map((row) =>
        row.map(({ re, im }) => ({ re: plain(re), im: plain(im) })),
      );
    },
    async solve(sources) {
      if (!sources.every((source) => source instanceof Float64Array && source.length === 2 * size * volume))
        throw new InputError(`solve takes a list of sources; make each a Float64Array of ${2 * size * volume} numbers`);
      return solved({ count: sources.length, fill: (out, k) => out.data.set(fromNatural(layout, sources[k]).data) });
    },
    async propagator(source = [0]) {
      const columns = await solved(pointColumns(layout, siteNamed(source, extents)));
      return (x) => {
        const first = siteAt(x) * size;
        return tabulate(size, (row) => columns.map((column) => entry(column, first + row)));
      };
    },
  };
}

const RESERVED = ['file', 'update', 'solves'];

function checkedValue(name: string, value: unknown): object {
  if (typeof value !== 'object' || value === null || Object.getPrototypeOf(value) !== Object.prototype)
    throw new InputError(`${name} must return a plain object; name its result, as in { value }`);
  const taken = RESERVED.find((key) => key in value);
  if (taken) throw new InputError(`${name} returns "${taken}", which quarkgrid adds itself; choose another key`);
  return value;
}

/** As `measure`, with an observable of your own. */
export async function measureCustom<Value extends object>(
  observable: CustomObservable<Value>,
  path: string,
  options: ValuesOf<typeof CUSTOM_OPTIONS> = {},
  controls: Controls = {},
): Promise<CustomResult<Value>> {
  const { name, parameters = {}, axes = {}, measure } = observable;
  if (typeof name !== 'string' || !/^[a-z][\w-]{0,63}$/i.test(name) || typeof measure !== 'function')
    throw new InputError('an observable is { name, measure }; give a function, and a name of letters, digits, - and _');
  const checked = checkOptions(CUSTOM_OPTIONS, options);
  const all = optionsAt(path, checked);
  const own = { name, code: createHash('sha256').update(String(measure)).digest('hex').slice(0, 12), own: parameters };
  const common = {
    options: {},
    resolve: () => own,
    defining: ['name', 'code', 'own'] as const,
    axes,
    summarise: (values: object[]) => ({
      estimates: estimatesOf(
        values.map((value) => Object.fromEntries(Object.entries(value).filter(([key]) => !RESERVED.includes(key)))),
      ),
    }),
    title: () => name,
    text: () => '',
  };
  const valueOn = async (context: Context, inverter: () => Inverter): Promise<object> =>
    checkedValue(name, await measure(sampleOf(context, inverter)));
  const definition =
    (all.mass ?? all.kappa) === undefined
      ? gaugeObservable({ ...common, measure: (context) => valueOn(context, () => requireMass(all) as never) })
      : quarkObservable({ ...common, measure: (context) => valueOn(context, () => context.inverter) });
  const [series, job] = [new Series('custom' as never, all, definition), new Job(checked, controls)];
  await measureAt(path, [series], job, checked.shard);
  return series.result(job.madeBy);
}
