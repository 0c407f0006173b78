/** The kinds of value that an option can take. Each reads what people type, be it in a flag or in a run file. */
import { homedir } from 'node:os';
import * as z from 'zod';
import { extentsProblem, MAX_EXTENT } from '../lattice/limits.js';

export interface ValueType<T> {
  readonly schema: z.ZodType<T>;
  /** Completes "… must be". */
  readonly expects: string;
  /** A switch takes no value on the command line. A path in a run file is relative to that file. */
  readonly kind?: 'switch' | 'path';
}

export type Option<T> = ValueType<T> & { readonly help: string };

export function option<T>(valueType: ValueType<T>, help: string): Option<T> {
  return { ...valueType, help };
}

function fromText<T>(read: (text: string) => unknown, schema: z.ZodType<T>): z.ZodType<T> {
  // Word processors turn quotes into curly ones, and a minus into a dash.
  const plain = (text: string): string =>
    text
      .trim()
      .replace(/^[“”„‘’]|[“”‘’]$/g, '')
      .replace(/[−–]/g, '-');
  return z.preprocess((value) => (typeof value === 'string' ? read(plain(value)) : value), schema);
}

/** Takes Fortran's 1d-10 too. */
function readNumber(text: string): unknown {
  return /^[-+]?(\d+\.?\d*|\.\d+)([ed][-+]?\d+)?$/i.test(text) ? Number(text.replace(/d/i, 'e')) : text;
}

function numeric(schema: z.ZodType<number>, expects: string): ValueType<number> {
  return { schema: fromText(readNumber, schema), expects };
}

export const anyNumber = numeric(z.number(), 'a number');
export const positive = numeric(z.number().positive(), 'a number above 0');
export const notNegative = numeric(z.number().min(0), 'a number from 0 up');
export const coupling = numeric(z.number().min(0).max(1e6), 'a number from 0 to 1e6');
export const fraction = numeric(z.number().gt(0).lt(1), 'a number between 0 and 1');

export function integer(min: number, max = 1e9): ValueType<number> {
  return numeric(z.int().min(min).max(max), `a whole number from ${min} to ${max}`);
}

/** Ignores case and punctuation, so that SU(3) is su3. */
export function choice<const T extends string>(...names: [T, ...T[]]): ValueType<T> {
  const letters = (text: string): string =>
    text
      .normalize()
      .toLowerCase()
      .replace(/[-_()\s]/g, '')
      .replace(/ü|ue/g, 'u');
  const read = (text: string): string => names.find((name) => letters(name) === letters(text)) ?? text;
  const expects = names.length === 1 ? names[0] : `${names.slice(0, -1).join(', ')} or ${names[names.length - 1]}`;
  return { schema: fromText(read, z.enum(names)), expects };
}

export const flag: ValueType<boolean> = {
  schema: fromText(
    (text) => (/^(true|yes|on)$/i.test(text) ? true : /^(false|no|off)$/i.test(text) ? false : text),
    z.boolean(),
  ),
  expects: 'true or false',
  kind: 'switch',
};

/** Without a word processor's quotes, and with the home folder for a `~` that no shell has replaced. */
export function plainPath(text: string): string {
  return text.replace(/^[“„‘](.*)[“”’]$/, '$1').replace(/^~(?=\/)/, homedir);
}

const pathSchema = z.preprocess((value) => (typeof value === 'string' ? plainPath(value) : value), z.string().min(1));

export const path: ValueType<string> = { schema: pathSchema, expects: 'a path', kind: 'path' };

export const STARTS = ['cold', 'hot'];

export const start: ValueType<string> = {
  schema: z.preprocess(
    (value) => STARTS.find((name) => name === String(value).trim().toLowerCase()) ?? value,
    path.schema,
  ),
  expects: 'cold, hot or the path of a configuration',
  kind: 'path',
};

/** Lets the JSON Schema accept the text form of a value as well. */
function orText<T>(schema: z.ZodType<T>, other: object): z.ZodType<T> {
  return schema.meta({ alternatives: [{ type: 'string' }, other] });
}

function readDuration(text: string): unknown {
  const clock = /^(\d+):(\d\d):(\d\d)$/.exec(text);
  if (clock) return clock.slice(1).reduce((seconds, part) => 60 * seconds + Number(part), 0);
  const unit = /^([\d.]+)\s*(s|m|min|h|d)$/i.exec(text);
  return unit ? Number(unit[1]) * [1, 60, 3600, 86400]['smhd'.indexOf(unit[2][0].toLowerCase())] : readNumber(text);
}

export const duration: ValueType<number> = {
  schema: orText(fromText(readDuration, z.number().positive()), { type: 'number' }),
  expects: 'seconds, or a time such as 30m, 12h or 11:30:00',
};

function readExtents(value: unknown): unknown {
  if (Array.isArray(value))
    return value.map((item: unknown) => (typeof item === 'string' ? readNumber(item.trim()) : item));
  if (typeof value !== 'string' && typeof value !== 'number') return value;
  const text = String(value)
    .replace(/[²³⁴]/g, (power) => `^${power.normalize('NFKC')}`)
    .replace(/^\s*[[“]|[\]”]\s*$/g, '');
  const factors = text
    .trim()
    .split(/\s*[x×*,]\s*|\s+/i)
    .map((factor) => /^(-?\d+)(?:\^([1-4]))?$/.exec(factor));
  return factors.flatMap((factor) =>
    factor ? Array<number>(Number(factor.at(2) ?? 1)).fill(Number(factor[1])) : [NaN],
  );
}

function extents(schema: z.ZodType<number[]>, example: string): ValueType<readonly number[]> {
  const list = { type: 'array', items: { type: 'integer' } };
  return {
    schema: orText(z.preprocess(readExtents, schema), list),
    expects: `extents such as ${example}, with time last`,
  };
}

export const lattice = extents(
  z.array(z.int()).superRefine((sizes, context) => {
    const message = extentsProblem(sizes);
    if (message) context.addIssue({ code: 'custom', message });
  }),
  '8x8x8x16, 8^3x16 or 32x32',
);

export const ranks = extents(z.array(z.int().min(1).max(MAX_EXTENT)), '1x1x2x2 or 2x2');

export const block = extents(z.array(z.int().min(1).max(MAX_EXTENT)), '4x4x4x4 or 4x4');

function listOf<T>(
  item: ValueType<T>,
  split: (value: unknown) => unknown[],
  expects: string,
): ValueType<T | readonly T[]> {
  const schema = z.preprocess(split, z.array(item.schema).min(1));
  return {
    schema: schema.meta({ alternatives: [{ type: 'string' }, { type: 'number' }, { type: 'array' }] }),
    expects,
  };
}

function splitAt(separator: RegExp): (value: unknown) => unknown[] {
  return (value) =>
    Array.isArray(value) ? (value as unknown[]) : typeof value === 'string' ? value.split(separator) : [value];
}

/** One value for each level, from the finest on: 24/32, or a list. */
export function perLevel<T>(item: ValueType<T>): ValueType<T | readonly T[]> {
  // A list of plain numbers is a single block.
  const isOne = (value: unknown): boolean =>
    item === block &&
    Array.isArray(value) &&
    value.every((entry) => !Array.isArray(entry) && /^\d+$/.test(String(entry)));
  return listOf(
    item,
    (value) => (isOne(value) ? [value] : splitAt(/\//)(value)),
    `${item.expects}, or one for each level with / between`,
  );
}

/** One vector of whole numbers, as 1,0,0 or a list, or several, with / between or as a list of lists. */
export function vectors(examples: string): ValueType<number | readonly number[] | readonly (readonly number[])[]> {
  const components = splitAt(/\s*[,x×]\s*|\s+/);
  const vector = z.preprocess(
    (value) => components(typeof value === 'string' ? value.trim().replace(/^[[(]|[)\]]$/g, '') : value),
    z.array(integer(-MAX_EXTENT, MAX_EXTENT).schema).min(1),
  );
  const isOne = (value: unknown): boolean =>
    Array.isArray(value) && value.every((entry) => !Array.isArray(entry) && /^[-−]?\d+$/.test(String(entry)));
  const split = (value: unknown): unknown[] => (isOne(value) ? [value] : splitAt(/\//)(value));
  return listOf({ schema: vector, expects: '' }, split, `whole numbers such as ${examples}`);
}

export function orAuto<T>(item: ValueType<T>): ValueType<T | 'auto'> {
  return { schema: z.union([item.schema, choice('auto').schema]), expects: `${item.expects}, or auto` };
}

/** Any number of values in order: a/b, or a list. */
export function sequence<T>(item: ValueType<T>): ValueType<T | readonly T[]> {
  return listOf(item, splitAt(/\//), `${item.expects}, or several with / between`);
}

/** I/N, kept as text. */
export const shard: ValueType<string> = {
  schema: fromText(
    (text) => text.replace(/\s/g, ''),
    z.string().refine((text) => {
      const [part, parts] = (/^(\d+)\/(\d+)$/.exec(text) ?? []).slice(1).map(Number);
      return parts > 0 && part <= parts;
    }, 'is no shard; write I/N with I from 1 to N, as in 3/8'),
  ),
  expects: 'I/N with I from 1 to N, as in 3/8',
};

export const range: ValueType<readonly number[]> = {
  schema: orText(
    z.preprocess(
      splitAt(/\//),
      z
        .array(positive.schema)
        .refine((ends) => ends.length === 2 && ends[0] < ends[1], 'is no range; write low/high, as in 0.01/8'),
    ),
    { type: 'array', items: { type: 'number' } },
  ),
  expects: 'two numbers above 0, as in 0.01/8',
};

/** A list of names, each perhaps with options of its own, which whoever uses them checks. */
export function sections<T>(): ValueType<readonly T[]> {
  const entry = z.union([z.string(), z.record(z.string(), z.record(z.string(), z.unknown()))]);
  return { schema: z.array(entry as z.ZodType as z.ZodType<T>).min(1), expects: 'a list in a run file' };
}

/** Any number of the choices: a+b, or a list. */
export function several<T>(item: ValueType<T>): ValueType<T | readonly T[]> {
  return listOf(item, splitAt(/[+,]/), `${item.expects}, or several with + between`);
}
