import { existsSync, mkdirSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, it } from 'vitest';
import { init, listExamples } from '../../src/workflow/init.js';
import { readRunFile } from '../../src/workflow/run-file.js';
import { collectWarnings, jsonOf, refusal, ROOT, scratch } from '../support/cli.js';

const file = scratch();

it.each(listExamples())('$name gives the same run, with its own folder and a schema that is found', (example) => {
  const { file: path, folder } = init(file(example.name), {}, {});
  const shipped = readRunFile(join(ROOT, 'configs', `${example.name}.yaml`));
  expect(folder).toBe(file(`ensembles/${example.name}`));
  expect(readRunFile(path)).toEqual({ ...shipped, options: { ...shipped.options, out: folder } });
  const [, schema] = /\$schema=(.*)/.exec(readFileSync(path, 'utf8'));
  expect(existsSync(new URL(schema, pathToFileURL(path)))).toBe(true);
  expect(example.summary).toMatch(/^[A-Z].*\.$/);
});

it.each(['mine.yml', 'β 5.7 #2: $&.yaml'])('writes %s from the example that is asked for', (name) => {
  const { file: path, folder } = init(file(name), { example: 'Schwinger' }, {});
  expect(path).toBe(file(name));
  expect(readRunFile(path).options).toMatchObject({ group: 'u1', out: folder });
});

it('warns of a name that is nearly an example', () => {
  const { warnings, onWarning } = collectWarnings();
  expect(init(file('shwinger'), {}, { onWarning }).example).toBe('su3');
  expect(init(file('project'), {}, { onWarning }).example).toBe('su3');
  expect(warnings).toEqual([expect.stringMatching(/did you mean schwinger\?/)]);
});

it('refuses, and leaves everything as it was', () => {
  mkdirSync(file('own'));
  file('own/kept.yaml', 'beta: 1');
  for (const [name, options, message] of [
    ['kept', {}, /kept.yaml exists/],
    ['absent/new', {}, /no folder .*absent/],
    ['', {}, /names no file/],
    ['new', { example: 'su2' }, /did you mean su3\?/],
    ['new', { example: '../package.json' }, /choose from .*schwinger/],
  ])
    expect(() => init(`${file('own')}/${name}`, options, {})).toThrow(expect.objectContaining(refusal(message)));
  expect(readdirSync(file('own'))).toEqual(['kept.yaml']);
  expect(readFileSync(file('own/kept.yaml'), 'utf8')).toBe('beta: 1');
});

it('the command lists the examples, and writes into the current folder', async () => {
  expect(await jsonOf(['init'])).toEqual({ examples: listExamples() });
  const written = await jsonOf(['init', 'here'], { cwd: file() });
  expect(written).toEqual({ file: 'here.yaml', example: 'su3', folder: 'ensembles/here' });
  expect(existsSync(file('here.yaml'))).toBe(true);
});
