/** Every example of the README and the manual. Those of one page run in order, in one folder. */
import { existsSync, mkdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { ROOT, scratch } from '../support/cli.js';
import { isThorough } from '../support/thorough.js';
import { examplesIn, examplesOf, PAGES } from './examples.js';
import { LANGUAGES, programFile } from './languages.js';
import { provideStandIns } from './stand-ins.js';

const file = scratch();

describe.each(PAGES)('%s', (page) => {
  const folder = file(page);
  mkdirSync(folder, { recursive: true });

  it('links to files that exist', () => {
    const prose = readFileSync(join(ROOT, page), 'utf8').replace(/```[^]*?```|`.*?`/g, '');
    const targets = [...prose.matchAll(/\]\((?!https?:)([^)#\s]+)[^)\s]*\)/g)].map(([, target]) => target);
    expect(targets.filter((target) => !existsSync(join(ROOT, dirname(page), target)))).toEqual([]);
  });

  for (const example of examplesOf(page)) {
    const { line, language, code, notRun, slow, prints = '' } = example;
    const { check, run, isSlow, lacksTool } = LANGUAGES[language] ?? {};
    if (check) it(`line ${line} has known flags and keys`, async () => void (await check(example, folder)));
    if (notRun) continue;
    it.skipIf(((slow || isSlow) && !isThorough) || lacksTool?.(example))(`line ${line} runs`, async () => {
      expect(run, `"${language}" cannot be run; name the language, or mark the block`).toBeDefined();
      await provideStandIns(code, folder);
      expect(await run(example, folder)).toMatch(new RegExp(prints, 's'));
    });
  }
});

/** For a program that is not run, its types are the check of its keys. */
const typed = PAGES.flatMap((page) =>
  examplesOf(page)
    .filter(({ language, slow, notRun }) => language === 'ts' && (isThorough || slow || notRun))
    .map((example) => programFile(example, file(page), 'js', 'dist')),
);

it.runIf(typed.length > 0)('the TypeScript examples compile strictly against the built types', async () => {
  const { default: ts } = await import('typescript');
  const options = { strict: true, skipLibCheck: true, module: ts.ModuleKind.NodeNext, target: ts.ScriptTarget.ES2023 };
  const problems = ts.getPreEmitDiagnostics(ts.createProgram(typed, options));
  expect(ts.formatDiagnostics(problems, ts.createCompilerHost(options))).toBe('');
});

describe('the checks themselves', () => {
  it.each([
    ['quarkgrid generate --betta 6', /betta/],
    ['srun -n 2 \\\n  quarkgrid solve "a b" --tol 2 # comment', /--tol must be/],
    ['cd x && quarkgrid measure poin x > out.txt', /poin/],
  ])('refuse %j', (code, message) => expect(LANGUAGES.sh.check({ code }, file())).rejects.toThrow(message));

  it.each([
    ['<!-- test: not run -->\n```sh\nls\n```\n', /is no mark/],
    ['<!-- test: slow -->\n\n```sh\nls\n```\n', /no fenced block/],
    ['Type:\n\n    quarkgrid doctor\n', /no fenced block/],
  ])('refuse %j', (text, message) => expect(() => examplesIn(text, 'page')).toThrow(message));
});
