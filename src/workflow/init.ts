/** Starts a user's own run file from one of the examples in configs/. */
import { readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { basename, dirname, join, relative, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { stringify } from 'yaml';
import { InputError } from '../errors.js';
import { causeOf, withDescriptor, writeFailure } from '../io/files.js';
import { PACKAGE_FOLDER } from '../version.js';
import type { Controls } from './job.js';
import { plainPath } from './option-types.js';
import type { OptionsOf } from './options.js';
import { suggestion } from './parse-options.js';

export interface Example {
  readonly name: string;
  /** The first line of its opening comment. */
  readonly summary: string;
}

export interface InitResult {
  readonly file: string;
  readonly example: string;
  /** Where the run will put its ensemble. */
  readonly folder: string;
}

const EXAMPLES = join(PACKAGE_FOLDER, 'configs');
const SCHEMA = 'run-file.schema.json';
const DEFAULT_EXAMPLE = 'su3';
const EXTENSION = /\.ya?ml$/i;

const textOf = (example: string): string => readFileSync(join(EXAMPLES, `${example}.yaml`), 'utf8');

export function listExamples(): Example[] {
  const names = readdirSync(EXAMPLES).flatMap((file) => (EXTENSION.test(file) ? file.replace(EXTENSION, '') : []));
  return names.sort().map((name) => ({ name, summary: /\n# (.*)/.exec(textOf(name))?.[1] ?? '' }));
}

function chosenExample(stem: string, typed: string | undefined, warn: Controls['onWarning']): string {
  const names = listExamples().map(({ name }) => name);
  const known = names.find((name) => name === (typed ?? stem).replace(EXTENSION, '').toLowerCase());
  if (known) return known;
  if (typed !== undefined)
    throw new InputError(
      `"${typed}" is not an example; ${suggestion(typed, names, `choose from ${names.join(', ')}`)}`,
    );
  const nearMiss = suggestion(stem, names, '');
  if (nearMiss) warn?.(`"${stem}" is not an example, so ${DEFAULT_EXAMPLE} is taken; ${nearMiss} --example names one`);
  return DEFAULT_EXAMPLE;
}

/** Relative where quarkgrid lies in the user's project, so that the project can move. */
function schemaSeenFrom(folder: string): string {
  const schema = join(EXAMPLES, SCHEMA);
  const isNear = [folder, '.'].some((place) => !relative(place, schema).startsWith('..'));
  return isNear ? encodeURI(relative(folder, schema)) : pathToFileURL(schema).href;
}

function writeNewFile(file: string, text: string): void {
  try {
    withDescriptor(file, 'wx', () => undefined);
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (code === 'EEXIST') throw new InputError(`${file} exists, and is left as it is; choose another name`);
    if (code === 'ENOENT') throw new InputError(`there is no folder ${dirname(file)} to write into; create it first`);
    throw new InputError(`cannot write ${file}: ${causeOf(error)}; choose another place`);
  }
  try {
    writeFileSync(file, text);
  } catch (error) {
    rmSync(file);
    throw writeFailure(file, error);
  }
}

/** `name` is the file's, with or without .yaml. It also chooses the example, unless the options do. */
export function init(name: string, options: OptionsOf<'init'>, { onWarning }: Controls): InitResult {
  const path = plainPath(name);
  const stem = basename(path).replace(EXTENSION, '');
  if (/^[.\s]*$/.test(stem) || path.endsWith('/'))
    throw new InputError(`"${name}" names no file; give the run a name, as in: quarkgrid init ${join(path, 'mine')}`);
  const file = EXTENSION.test(path) ? path : `${path}.yaml`;
  const [example, out] = [chosenExample(stem, options.example, onWarning), `ensembles/${stem}`];
  const text = textOf(example)
    .replace(SCHEMA, () => schemaSeenFrom(resolve(dirname(file))))
    .replace(/^out: \S+/m, () => stringify({ out }, { lineWidth: 0, blockQuote: false }).trimEnd());
  writeNewFile(file, text);
  return { file, example, folder: join(dirname(file), out) };
}
