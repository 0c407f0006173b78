/** Checks options from any source against a table, and lays one source over another. */
import { inspect } from 'node:util';
import { InputError } from '../errors.js';
import { kebabCase } from '../words.js';
import type { Option, OptionTable, ValuesOf } from './options.js';
import { ALL_OPTIONS } from './options.js';

/** One option as it was given. `label` names it in messages: `--beta`, or `run.yaml line 3: beta`. */
export interface Entry {
  readonly key: string;
  readonly value: unknown;
  readonly label: string;
}

/** Two ways to give one value. */
const ALTERNATIVES = [
  ['mass', 'kappa'],
  ['strangeMass', 'strangeKappa'],
];

/** Keys that differ only in case, hyphens, underscores or the spelling of flavour are the same. */
export function sameKey(a: string, b: string): boolean {
  const [first, second] = [a, b].map((key) =>
    key
      .toLowerCase()
      .replace(/[-_\s]/g, '')
      .replace('flavor', 'flavour'),
  );
  return first === second;
}

/** Counts insertions, deletions, substitutions and swaps of neighbours. */
function editDistance(a: string, b: string): number {
  const table = Array.from({ length: a.length + 1 }, (_, i) => Array.from({ length: b.length + 1 }, (_, j) => i + j));
  for (let i = 1; i <= a.length; i++) {
    for (let j = 1; j <= b.length; j++) {
      const swap =
        i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1] ? table[i - 2][j - 2] + 1 : Infinity;
      table[i][j] = Math.min(
        swap,
        table[i - 1][j] + 1,
        table[i][j - 1] + 1,
        table[i - 1][j - 1] + Number(a[i - 1] !== b[j - 1]),
      );
    }
  }
  return table[a.length][b.length];
}

/** "did you mean …?" if one of the names is close, or else `fallback`. */
export function suggestion(typed: string, names: readonly string[], fallback: string): string {
  const word = typed.toLowerCase().slice(0, 40);
  const distance = (name: string): number =>
    Math.min(
      editDistance(word, name),
      word.length > 2 && (name.startsWith(word) || word.startsWith(name)) ? 2 : Infinity,
    );
  const [nearest] = names.toSorted((a, b) => distance(a) - distance(b));
  return distance(nearest) <= Math.min(2, word.length / 2) ? `did you mean ${nearest}?` : fallback;
}

function shown(value: unknown): string {
  return (typeof value === 'string' ? JSON.stringify(value) : inspect(value, { breakLength: Infinity })).slice(0, 80);
}

function parseValue({ schema, expects }: Option<unknown>, { value, label }: Entry): unknown {
  const parsed = schema.safeParse(value);
  if (parsed.success) return parsed.data;
  if (value === '') throw new InputError(`${label} has no value; it must be ${expects}`);
  const [issue] = parsed.error.issues;
  if (issue.code === 'custom') throw new InputError(`${label} ${shown(value)} ${issue.message}`);
  const hint = /^"[-+−]?[\d.]*,\d/.test(shown(value)) ? '; write a decimal point, and no thousands separator' : '';
  throw new InputError(`${label} must be ${expects}, not ${shown(value)}${hint}`);
}

/** `otherKeys` are handled by the caller, and serve only as suggestions. */
export function parseOptions<Table extends OptionTable>(
  table: Table,
  entries: readonly Entry[],
  otherKeys: readonly string[] = [],
): ValuesOf<Table> {
  const values: Record<string, unknown> = {};
  const labels: Record<string, string> = {};
  for (const entry of entries) {
    const name = Object.keys(table).find((key) => sameKey(key, entry.key));
    if (!name) {
      if (Object.keys(ALL_OPTIONS).some((key) => sameKey(key, entry.key))) {
        throw new InputError(`${entry.label} does not apply here; leave it out`);
      }
      const cure = suggestion(
        entry.key,
        [...Object.keys(table).map(kebabCase), ...otherKeys],
        '--help lists the options',
      );
      throw new InputError(`${entry.label} is an unknown option; ${cure}`);
    }
    if (name in values) throw new InputError(`${entry.label} is given twice; keep one`);
    [values[name], labels[name]] = [parseValue(table[name], entry), entry.label];
  }
  for (const [mass, kappa] of ALTERNATIVES) {
    if (mass in values && kappa in values)
      throw new InputError(`${labels[mass]} and ${labels[kappa]} both set the quark mass; give only one`);
  }
  return values as ValuesOf<Table>;
}

const CALLBACKS = ['callback', 'onProgress', 'onWarning'];

/** Refuses what could not even be taken apart, before any option is looked at. */
export function usable<T extends object>(options: T, name = 'options'): T {
  const given: unknown = options;
  if (typeof given !== 'object' || given === null || Array.isArray(given))
    throw new InputError(`the ${name} must be an object, not ${shown(given)}; write { key: value }, or leave them out`);
  for (const [key, value] of Object.entries(given)) {
    if (value === null) throw new InputError(`${key} is null; give it a value, or leave it out`);
    if (CALLBACKS.includes(key) && !['function', 'undefined'].includes(typeof value))
      throw new InputError(`${key} must be a function, not ${shown(value)}`);
  }
  return options;
}

/** For options passed by a program, which may not have been type-checked. */
export function checkOptions<Table extends OptionTable>(table: Table, options: ValuesOf<Table> = {}): ValuesOf<Table> {
  const given = Object.entries<unknown>(usable(options)).filter(([, value]) => value !== undefined);
  return parseOptions(
    table,
    given.map(([key, value]) => ({ key, value, label: key })),
  );
}

/** The options of the table that the layers set. A later layer wins, and its mass or κ displaces both. */
export function layered<Table extends OptionTable>(table: Table, ...layers: object[]): ValuesOf<Table> {
  const values = new Map<string, unknown>();
  for (const [key, value] of layers.flatMap((layer) => Object.entries(layer))) {
    ALTERNATIVES.find((pair) => pair.includes(key))?.forEach((other) => values.delete(other));
    if (key in table) values.set(key, value);
  }
  return Object.fromEntries(values) as ValuesOf<Table>;
}
