/** All that a release promises, as text: the commands, flags, run-file keys, exports and JSON keys. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import ts from 'typescript';
import { COMMANDS } from '../../src/cli/commands.js';
import { PACKAGE_FOLDER } from '../../src/version.js';
import { kebabCase } from '../../src/words.js';
import { OBSERVABLES } from '../../src/workflow/measurements.js';
import type { OptionTable } from '../../src/workflow/options.js';
import { ALL_OPTIONS, COMMAND_OPTIONS, TERM_OPTIONS } from '../../src/workflow/options.js';
import { RECORD_KEYS } from '../../src/workflow/run-file.js';
import { TypePrinter } from './type-text.js';

const section = (title: string, lines: string[], gap = '\n'): string => `## ${title}\n\n${lines.join(gap)}\n`;

/** A line for each key and kind of value, with the tables that have it. */
function optionLines(tables: Record<string, OptionTable>, prefix = ''): string[] {
  const places = new Map<string, string[]>();
  for (const place of Object.keys(tables).sort()) {
    for (const [key, { expects }] of Object.entries(tables[place])) {
      const line = `${prefix}${kebabCase(key)}: ${expects}`;
      places.set(line, [...(places.get(line) ?? []), place]);
    }
  }
  return [...places].map(([line, where]) => `${line} [${where.join(', ')}]`).sort();
}

function optionSections(): string[] {
  const commands = Object.entries(COMMANDS).map(([name, { operands }]) => `quarkgrid ${name} ${operands}`.trim());
  const observables = Object.entries(OBSERVABLES).map(([name, { options }]) => [name, options] as const);
  const keys = ['measure', ...RECORD_KEYS, ...Object.keys(ALL_OPTIONS).map(kebabCase)];
  return [
    section('Commands', commands.sort()),
    section('Flags, besides --help, --json, --run-file and --version', optionLines(COMMAND_OPTIONS, '--')),
    section('Keys of a run file; those of lsq and amg are their flags', keys.sort()),
    section('Keys of the entries of `measure`', optionLines(Object.fromEntries(observables))),
    section('Keys of the entries of `terms`', optionLines(TERM_OPTIONS)),
  ];
}

/** The declarations of each entry point, by the name under which it is imported. */
function entryPoints(): [string, string][] {
  const manifest = readFileSync(join(PACKAGE_FOLDER, 'package.json'), 'utf8');
  const { exports } = JSON.parse(manifest) as { exports: Record<string, { types: string }> };
  return Object.entries(exports).map(([path, built]) => [
    `quarkgrid${path.slice(1)}`,
    join(PACKAGE_FOLDER, built.types),
  ]);
}

function typeSections(): string[] {
  const [entries, commands] = [entryPoints(), join(PACKAGE_FOLDER, 'dist/cli/commands.d.ts')];
  const { config } = ts.readConfigFile(join(PACKAGE_FOLDER, 'tsconfig.json'), ts.sys.readFile);
  const { options } = ts.parseJsonConfigFileContent(config, ts.sys, PACKAGE_FOLDER);
  const program = ts.createProgram([...entries.map(([, file]) => file), commands], options);
  const [checker, printer] = [program.getTypeChecker(), new TypePrinter(program, join(PACKAGE_FOLDER, 'dist/'))];
  const exportsOf = (file: string): [ts.Symbol, string][] =>
    checker
      .getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(file)!)!)
      .sort((a, b) => (a.name < b.name ? -1 : 1))
      .map((each) => [each.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(each) : each, each.name]);

  const exported = entries.flatMap(([, file]) => exportsOf(file));
  for (const [symbol, name] of exported) printer.nameOf(symbol, name);
  const declared = (title: string, symbols: [ts.Symbol, string][]): string =>
    section(
      title,
      symbols.map(([symbol, name]) => printer.declaration(symbol, name)),
      '\n\n',
    );
  const libraries = entries.map(([entry, file]) => declared(`Exports of ${entry}`, exportsOf(file)));
  const json = exportsOf(commands).filter(([, name]) => ['Communication', 'JsonOutput'].includes(name));
  const outputs = declared('What each command prints with --json, and `communication` under a launcher', json);

  const others: string[] = [];
  for (const [symbol, name] of printer.named())
    if (!exported.some(([other]) => other === symbol)) others.push(printer.declaration(symbol, name));
  const title = 'Types that those refer to: their members are promised, and their names are not';
  return [...libraries, outputs, section(title, others.sort(), '\n\n')];
}

export function apiReport(): string {
  const heading =
    '# The public API of quarkgrid\n\nWritten by `npm run api`. docs/development.md says what may change.\n';
  return [heading, ...optionSections(), ...typeSections()].join('\n');
}
