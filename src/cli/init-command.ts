/** `quarkgrid init`, and how its result reads. */
import { InputError } from '../errors.js';
import { init, listExamples } from '../workflow/init.js';
import type { Controls } from '../workflow/job.js';
import type { OptionsOf } from '../workflow/options.js';
import { table } from '../workflow/text-table.js';

const forShell = (word: string): string => (/^[\w./+-]+$/.test(word) ? word : `'${word.replaceAll("'", `'\\''`)}'`);

export function executeInit(
  operands: string[],
  options: OptionsOf<'init'>,
  controls: Controls,
): { result: object; text: string } {
  const [name, examples] = [operands.at(0), listExamples()];
  if (name === undefined) {
    if (options.example !== undefined)
      throw new InputError(`the run has no name; give one, as in: quarkgrid init mine --example ${options.example}`);
    const list = table(examples.map(({ name, summary }) => [name, summary]));
    const usage = 'quarkgrid init NAME writes NAME.yaml from the example of that name, or from --example.';
    return { result: { examples }, text: `${list}\n\n${usage}` };
  }
  const result = init(name, options, controls);
  const { file, example, folder } = result;
  const text = table([
    ['written', file],
    ['example', `${example}: ${examples.find((each) => each.name === example)?.summary ?? ''}`],
    ['next', `edit it, and then: quarkgrid run ${forShell(file)}`],
    ['results', `will be in ${folder}`],
  ]);
  return { result, text };
}
