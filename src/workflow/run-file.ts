/**
 * Run files: YAML with one key for each option, and the lists `terms` and `measure`. Every value is read as text and then goes the
 * way of a flag's, so YAML's own guesses about types play no part. Nothing nests deeper than an entry of those lists.
 */
import { dirname, isAbsolute, join } from 'node:path';
import type { Document, Node, Pair } from 'yaml';
import { isAlias, isMap, isNode, isScalar, isSeq, LineCounter, parseDocument } from 'yaml';
import { InputError } from '../errors.js';
import { requireKnownVersion } from '../io/format.js';
import { readText } from '../io/text.js';
import type { ObservableName } from './measurements.js';
import { observableNamed, OBSERVABLES } from './measurements.js';
import { plainPath, STARTS } from './option-types.js';
import type { MeasurementOptions, OptionTable, ValuesOf } from './options.js';
import { ALL_OPTIONS, TERM_OPTIONS } from './options.js';
import type { Entry } from './parse-options.js';
import { parseOptions, sameKey } from './parse-options.js';
import { termKindNamed } from './sea.js';

const MAX_BYTES = 65536;
const MAX_NESTING = 8;

/** Written into an ensemble's run.yaml, and no options. */
export const RECORD_KEYS = ['format-version', 'made-by', 'start-plaquette', 'tuned-steps', 'changes'];

export interface RunFile {
  /** Only the run.yaml of an ensemble has one. */
  readonly formatVersion: number | undefined;
  /** Identifies the file that an ensemble started from, wherever that now lies. */
  readonly startPlaquette: number | undefined;
  readonly tunedSteps: number | undefined;
  /** One line for each setting that a resumed run has changed. */
  readonly changes: readonly string[];
  readonly options: ValuesOf<typeof ALL_OPTIONS>;
  readonly measure: { observable: ObservableName; options: MeasurementOptions }[];
}

/** Of brackets, or of list markers on one line. Nesting by indentation is bounded by the file's size. */
function nestingOf(text: string): number {
  let [depth, deepest] = [0, 0];
  for (const [mark] of text.replace(/#.*/g, '').matchAll(/[[\]{}]|(?:[-?:][ \t]+)+/g)) {
    depth += '[{'.includes(mark) ? 1 : ']}'.includes(mark) ? -1 : 0;
    deepest = Math.max(deepest, depth, mark.replace(/\s/g, '').length);
  }
  return deepest;
}

class Source {
  readonly root: unknown;
  readonly encodingGuessed: boolean;
  private readonly lines = new LineCounter();
  private readonly document: Document;

  constructor(readonly path: string) {
    const { text, encodingGuessed } = readText(path, MAX_BYTES);
    this.encodingGuessed = encodingGuessed;
    // YAML forbids tabs in indentation, and does not count a no-break space as a space.
    const cleaned = text
      .replace(/^[ \t\u00a0]+/gm, (indent) => indent.replace(/\t/g, '    ').replace(/\u00a0/g, ' '))
      .replace(/([:-])\u00a0/g, '$1 ');
    if (nestingOf(cleaned) > MAX_NESTING)
      throw new InputError(`${path} nests more than ${MAX_NESTING} deep; check that it is a run file`);
    this.document = parseDocument(cleaned, {
      schema: 'failsafe',
      lineCounter: this.lines,
      prettyErrors: false,
      uniqueKeys: false,
    });
    const error = this.document.errors.at(0);
    if (error)
      throw new InputError(
        `${this.place(error.pos[0])}: ${error.message.split('\n')[0]}; write each option as "key: value"`,
      );
    this.root = this.document.contents;
  }

  private place(offset = 0): string {
    return `${this.path} line ${this.lines.linePos(offset).line}`;
  }

  placeOf(node: unknown): string {
    return this.place(isNode(node) ? node.range?.[0] : 0);
  }

  resolved(node: unknown): Node | undefined {
    return isAlias(node) ? node.resolve(this.document) : isNode(node) ? node : undefined;
  }

  text(node: unknown): string {
    const scalar = this.resolved(node);
    if (scalar && !isScalar(scalar))
      throw new InputError(`${this.placeOf(node)}: this is nested too deeply; give a single value`);
    return (scalar?.value as string | null | undefined) ?? '';
  }

  pairs(node: unknown): Pair[] {
    const map = this.resolved(node);
    if (isMap(map)) return map.items;
    if (!isSeq(map) && this.text(map) === '') return [];
    throw new InputError(`${this.placeOf(node)}: write each option as "key: value", with a space after the colon`);
  }

  entry({ key, value }: Pair): Entry {
    const [name, node] = [this.text(key), this.resolved(value)];
    const label = `${this.placeOf(key)}: ${name.slice(0, 80)}`;
    // A section is passed on as such, so that an unknown key is named as unknown.
    if (isMap(node)) return { key: name, label, value: { nested: 'section' } };
    const item = (part: unknown): string | string[] => {
      const inner = this.resolved(part);
      return isSeq(inner) ? inner.items.map((leaf) => this.text(leaf)) : this.text(part);
    };
    return { key: name, label, value: isSeq(node) ? node.items.map(item) : this.text(node) };
  }
}

/** Options that have slipped out of their section. `gauge` is also the name of a term. */
const STRAY_KEYS = Object.keys({ ...ALL_OPTIONS, ...TERM_OPTIONS.gauge }).filter((name) => name !== 'gauge');

/** A list of names, each perhaps with options of its own. */
function readSections<Name extends string, Table extends OptionTable>(
  source: Source,
  value: unknown,
  named: (typed: string, place: string) => Name,
  tableOf: (name: Name) => Table,
): [Name, ValuesOf<Table>][] {
  const node = source.resolved(value);
  if (!isSeq(node) && !isMap(node) && source.text(node) === '') return [];
  return (isSeq(node) ? node.items : [node]).flatMap((item) => {
    const pairs = isMap(source.resolved(item)) ? source.pairs(item) : [{ key: item, value: undefined }];
    const stray = pairs.find(({ key }) => STRAY_KEYS.some((name) => sameKey(name, source.text(key))));
    if (stray) {
      throw new InputError(
        `${source.placeOf(stray.key)}: ${source.text(stray.key)} is an option; indent it further than the name that it belongs to`,
      );
    }
    return pairs.map(({ key, value: section }): [Name, ValuesOf<Table>] => {
      const name = named(source.text(key), `${source.placeOf(key)}: `);
      return [
        name,
        parseOptions(
          tableOf(name),
          source.pairs(section).map((pair) => withResolvedPath(source, source.entry(pair))),
        ),
      ];
    });
  });
}

function optionEntry(source: Source, pair: Pair): Entry {
  if (!sameKey(source.text(pair.key), 'terms')) return withResolvedPath(source, source.entry(pair));
  const terms = readSections(source, pair.value, termKindNamed, (kind) => TERM_OPTIONS[kind]);
  const value = terms.map(([kind, own]) => ({ [kind]: own }));
  return { key: 'terms', label: `${source.placeOf(pair.key)}: terms`, value };
}

function withResolvedPath(source: Source, entry: Entry, table: OptionTable = ALL_OPTIONS): Entry {
  const { key, value, label } = entry;
  const isPath = Object.entries(table).some(([name, { kind }]) => kind === 'path' && sameKey(name, key));
  if (!isPath || typeof value !== 'string' || value === '') return entry;
  if (sameKey(key, 'start') && STARTS.includes(value.trim().toLowerCase())) return entry;
  if (source.encodingGuessed && /[^ -~]/.test(value)) {
    throw new InputError(
      `${label} has letters in a legacy code page, which could stand for several paths; save the file as UTF-8`,
    );
  }
  const path = plainPath(value);
  return { ...entry, value: isAbsolute(path) ? path : join(dirname(source.path), path) };
}

export function readRunFile(path: string): RunFile {
  const source = new Source(path);
  const pairs = source.pairs(source.root);
  const named = (name: string): Pair[] => pairs.filter(({ key }) => sameKey(source.text(key), name));
  const recorded = (name: string): number | undefined =>
    named(name)
      .map(({ value }) => Number(source.text(value)))
      .at(0);
  const formatVersion = recorded('format-version');
  if (formatVersion !== undefined) requireKnownVersion(path, formatVersion);
  const special = ['measure', ...RECORD_KEYS].flatMap(named);
  const entries = pairs.filter((pair) => !special.includes(pair)).map((pair) => optionEntry(source, pair));
  return {
    formatVersion,
    startPlaquette: recorded('start-plaquette'),
    tunedSteps: recorded('tuned-steps'),
    changes: named('changes').flatMap((pair) => source.entry(pair).value as string[]),
    options: parseOptions(ALL_OPTIONS, entries, ['measure']),
    measure: named('measure')
      .flatMap(({ value }) => readSections(source, value, observableNamed, (name) => OBSERVABLES[name].options))
      .map(([observable, options]) => ({ observable, options })),
  };
}

/** `lsq` and `amg` give keys such as `method` and `start` other meanings, so their files hold their own options alone. */
export function readOwnOptions<Table extends OptionTable>(path: string, table: Table): ValuesOf<Table> {
  const source = new Source(path);
  const entries = source.pairs(source.root).map((pair) => withResolvedPath(source, source.entry(pair), table));
  return parseOptions(table, entries);
}
