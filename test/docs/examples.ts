/** Finds the examples of the manual. docs/development.md says what their marks mean. */
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from '../support/cli.js';

export const PAGES = ['README.md', ...readdirSync(join(ROOT, 'docs')).map((name) => `docs/${name}`)].filter((name) =>
  name.endsWith('.md'),
);

const BLOCK = /((?:^ *<!-- test:.*-->\n)*)^( *)(```+|~~~+)(.*)\n([^]*?)^ *\3$/gm;

const MARKS = {
  notRun: /^not run, because (\S+ .+)/,
  slow: /^(slow)$/,
  flags: /^with (--.+)/,
  prints: /^prints (.+)/,
};

function marksOf(comments, place) {
  const marks = [...comments.matchAll(/<!-- test: *(.*?) *-->/g)].map(([, text]) => {
    const name = Object.keys(MARKS).find((key) => MARKS[key].test(text));
    if (!name) throw new Error(`${place}: "${text}" is no mark; see docs/development.md`);
    return [name, MARKS[name].exec(text)[1]];
  });
  return Object.fromEntries(marks);
}

export function examplesIn(text, page) {
  const stray = /^ *(```|~~~|<!-- test).*|^( {4}|\t)(quarkgrid|npm|import) .*/m.exec(text.replace(BLOCK, ''));
  if (stray) throw new Error(`${page}: "${stray[0].trim()}" belongs to no fenced block`);
  return [...text.matchAll(BLOCK)]
    .map(({ 1: comments, 2: indent, 4: language, 5: code, index }) => {
      const line = text.slice(0, index + comments.length).split('\n').length;
      const unindented = code.replace(new RegExp(`^${indent}`, 'gm'), '');
      return { line, language: language.trim(), code: unindented, ...marksOf(comments, `${page} line ${line}`) };
    })
    .filter(({ language }) => language !== 'text');
}

export const examplesOf = (page) => examplesIn(readFileSync(join(ROOT, page), 'utf8'), page);
