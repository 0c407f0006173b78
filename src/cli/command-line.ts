/** Splits the command line. Every value stays text, to be checked in the same way as a run file's. */
import type { Argv } from 'yargs';
import yargs from 'yargs';
import { InputError } from '../errors.js';
import { VERSION } from '../version.js';
import { Ensemble } from '../workflow/ensemble.js';
import type { CommandName, OptionTable } from '../workflow/options.js';
import { COMMAND_OPTIONS } from '../workflow/options.js';
import { kebabCase, layered, parseOptions, suggestion } from '../workflow/parse-options.js';
import { readOwnOptions, readRunFile } from '../workflow/run-file.js';
import { COMMANDS } from './commands.js';
import { isFolder } from '../workflow/root-files.js';

export interface Invocation {
  readonly name: CommandName;
  readonly operands: string[];
  readonly flags: object;
  readonly runFile: string | undefined;
  readonly json: boolean;
}

const OWN_KEYS = ['_', '$0', 'json', 'run-file', 'help', 'h', 'version'];

function parser(args: string[]): Argv {
  return yargs(args)
    .scriptName('quarkgrid')
    .locale('en')
    .version(VERSION)
    .alias('help', 'h')
    .wrap(Math.min(120, process.stdout.columns || 120))
    .exitProcess(false)
    .parserConfiguration({
      'boolean-negation': false,
      'camel-case-expansion': false,
      'dot-notation': false,
      'duplicate-arguments-array': false,
      'nargs-eats-options': true,
      'parse-numbers': false,
      'parse-positional-numbers': false,
    })
    .fail((message) => {
      throw new InputError(
        `${message.replace(/^Not enough arguments following: (.*)/, '--$1 has no value')}; see --help`,
      );
    });
}

async function showOverview(args: string[]): Promise<void> {
  const overview = parser(args).usage(
    'quarkgrid COMMAND [options]\n\nLattice QCD: ensembles, multigrid solves and traces.',
  );
  for (const [name, { operands, summary }] of Object.entries(COMMANDS))
    overview.command(`${name} ${operands}`.trim(), summary);
  await overview.epilogue('quarkgrid COMMAND --help lists the options of a command.').parse();
}

function commandParser(name: CommandName, args: string[]): Argv {
  const { operands, summary } = COMMANDS[name];
  const result = parser(args).usage(`quarkgrid ${name} ${operands} [options]\n\n${summary}`);
  for (const [key, { help, kind, expects }] of Object.entries<OptionTable[string]>(COMMAND_OPTIONS[name])) {
    const choices = /^[a-z\d]+(, [a-z\d]+)* or [a-z\d]+$/.test(expects) ? `${expects}: ` : '';
    result.option(
      kebabCase(key),
      kind === 'switch' ? { describe: help, type: 'boolean' } : { describe: choices + help, nargs: 1 },
    );
  }
  if (!operands.includes('run-file'))
    result.option('run-file', { describe: 'take options from this YAML file; flags win', nargs: 1 });
  return result.option('json', { describe: 'print the result as one JSON object', type: 'boolean' });
}

function requireOperands(name: CommandName, given: string[]): void {
  const { operands } = COMMANDS[name];
  const wanted = operands.split(' ').filter(Boolean);
  const missing = wanted.slice(given.length).find((operand) => operand.startsWith('<'));
  const usage = `the form is: quarkgrid ${name} ${operands}`.trim();
  if (missing) throw new InputError(`${missing} is missing; ${usage}`);
  if (given.length > wanted.length && !operands.endsWith('...]'))
    throw new InputError(`"${given[wanted.length]}" is one argument too many; ${usage}`);
}

/** Returns nothing if all that was asked for is help or the version, which it has printed. */
export async function parseCommandLine(args: string[]): Promise<Invocation | undefined> {
  const [first = '--help', ...rest] = args[0] === 'measure' && args[1] === 'trace' ? args.slice(1) : args;
  if (['--help', '-h', 'help', '--version'].includes(first)) {
    await showOverview([first === '--version' ? first : '--help']);
    return undefined;
  }
  const names = Object.keys(COMMANDS) as CommandName[];
  const name = names.find((known) => known === first);
  if (!name)
    throw new InputError(
      `"${first}" is not a command; ${suggestion(first, names, `begin with one of ${names.join(', ')}`)}`,
    );

  const parsed = await commandParser(name, rest).parse();
  if (parsed.help ?? parsed.version) return undefined;
  const [command, table, operands] = [COMMANDS[name], COMMAND_OPTIONS[name], parsed._.map(String)];
  const entries = Object.entries(parsed)
    .filter(([key]) => !OWN_KEYS.includes(key))
    .map(([key, value]) => ({ key, label: `--${key}`, value: command.expand?.(key, value) ?? value }));
  const empty = entries.find(({ value }) => /^--[a-z]/.test(String(value)));
  if (empty) throw new InputError(`${empty.label} has no value; see --help`);
  const flags = parseOptions(table, entries, ['json', 'help']);
  requireOperands(name, operands);
  if (operands.length > 0 && command.operands.includes('run-file') && 'run-file' in parsed) {
    throw new InputError('--run-file does not apply here, where the run file is the argument; leave it out');
  }
  // `run` reads its file itself, since flags win over the entries of its `measure` list too.
  const runFile = (name === 'generate' ? operands.at(0) : undefined) ?? (parsed['run-file'] as string | undefined);
  return { name, operands, flags, runFile, json: parsed.json === true };
}

/** The flags, laid over the run file if there is one. */
export function optionsOf({ name, flags, runFile }: Invocation): object {
  const table = COMMAND_OPTIONS[name];
  if (runFile !== undefined && (name === 'lsq' || name === 'amg'))
    return layered(table, readOwnOptions<OptionTable>(runFile, table), flags);
  const path = runFile !== undefined && isFolder(runFile) ? new Ensemble(runFile).runFile : runFile;
  const fromFile = path === undefined ? {} : readRunFile(path).options;
  // A run file's `out` is its ensemble, and no name for a report.
  const own = Object.entries(fromFile).filter(([key]) => key !== 'out' || name !== 'report');
  return layered(table, name === 'tune' ? layered(COMMAND_OPTIONS.solve, fromFile) : Object.fromEntries(own), flags);
}
