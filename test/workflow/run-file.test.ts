import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { readRunFile } from '../../src/workflow/run-file.js';
import { runFileSchema } from '../../src/workflow/run-file-schema.js';
import { refusal, ROOT, scratch } from '../support/cli.js';

const file = scratch();
const read = (content) => readRunFile(file('run file.yaml', content));

const CLEAN = `# Für die Übung
group: su3
lattice: 8x8x8x16
beta: 5.7
update: heatbath
mass: -0.1
tol: 0.0000000001
max-iterations: 500
out: results
measure:
  - pion
  - trace:
      method: mlmc
`;

const MEANING = {
  changes: [],
  options: {
    group: 'su3',
    lattice: [8, 8, 8, 16],
    beta: 5.7,
    update: 'heatbath',
    mass: -0.1,
    tol: 1e-10,
    maxIterations: 500,
    out: file('results'),
  },
  measure: [
    { observable: 'pion', options: {} },
    { observable: 'trace', options: { method: 'mlmc' } },
  ],
};

describe('a run file means the same', () => {
  it.each([
    ['in UTF-8', CLEAN],
    ['with a byte-order mark', `\ufeff${CLEAN}`],
    ['in UTF-16', Buffer.from(`\ufeff${CLEAN}`, 'utf16le')],
    ['in big-endian UTF-16', Buffer.from(`\ufeff${CLEAN}`, 'utf16le').swap16()],
    ['in UTF-16 without a mark', Buffer.from(CLEAN, 'utf16le')],
    ['in Latin-1', Buffer.from(CLEAN, 'latin1')],
    ['with CRLF', CLEAN.replaceAll('\n', '\r\n')],
    ['with tabs', CLEAN.replaceAll('  ', '\t').replaceAll(': ', ':\t')],
  ])('%s', (_, content) => expect(read(content)).toEqual(MEANING));

  it.each([
    ['5.7', '"5.7"'],
    ['5.7', '“5.7”'],
    ['-0.1', '−0.1'],
    ['0.0000000001', '1e-10'],
    ['0.0000000001', '1.D-10'],
    ['results', '“results”'],
    ['su3', 'SU(3)'],
    ['heatbath', 'Heatbath'],
    ['max-iterations', 'Max_Iterations'],
    ['8x8x8x16', '8×8×8×16'],
    ['8x8x8x16', '8^3x16'],
    ['8x8x8x16', '8³ × 16'],
    ['8x8x8x16', '[8, 8, 8, 16]'],
  ])('with %s written as %s', (from, to) => expect(read(CLEAN.replace(from, to))).toEqual(MEANING));
});

it.each([
  ['5.7', '5,7', /line 4: beta must be a number.*decimal point/],
  ['beta', 'betta', /line 4: betta is an unknown option; did you mean beta\?/],
  ['method', 'metod', /line 13: metod .* did you mean method\?/],
  ['pion', 'poin', /line 11: .* did you mean pion\?/],
  [' 5.7', '', /line 4: beta has no value/],
  ['8x8x8x16', '8x8x8x15', /line 3: .* extent 15; every extent must be even/],
  ['out: results', 'beta: 6', /line 9: beta is given twice/],
  ['out: results', 'kappa: 0.1', /line 6: mass and .*line 9: kappa both set the quark mass/],
  ['beta: 5.7', 'beta = 5.7', /line 4: .*"key: value"/],
  ['results', '['.repeat(5000), /nests .* deep/],
  ['- pion', '- '.repeat(5000), /nests .* deep/],
  ['      method', '    method', /line 13: method is an option; indent it/],
  ['results', 'x'.repeat(70000), /longer than the 65536 bytes/],
  ['group: su3', 'format-version: 2', /format version 2, which is newer/],
])('refuses %s replaced (case %#)', (from, to, message) => {
  expect(() => read(CLEAN.replace(from, to))).toThrow(expect.objectContaining(refusal(message)));
});

it.each([
  ['test-vectors: 24', { testVectors: [24] }],
  ['test-vectors: 24/32', { testVectors: [24, 32] }],
  ['cycle: [K, v]', { cycle: ['k', 'v'] }],
  ['block: [4, 2]', { block: [[4, 2]] }],
  [
    'block: [4x4, 2^2]',
    {
      block: [
        [4, 4],
        [2, 2],
      ],
    },
  ],
  ['coarsest: polynomial + GCRO-DR', { coarsest: ['polynomial', 'gcro-dr'] }],
])('reads the list in "%s"', (text, options) => expect(read(text).options).toEqual(options));

it('takes paths in any script, but not in a code page that it would have to guess', () => {
  expect(read('out: ../格子 données').options.out).toBe(file('../格子 données'));
  expect(() => read(Buffer.from('out: données', 'latin1'))).toThrow(/line 1: out .*save the file as UTF-8/);
});

it('the published JSON Schema is that of the options', () => {
  const published = JSON.parse(readFileSync(join(ROOT, 'configs/run-file.schema.json'), 'utf8'));
  expect(published, 'run `npm run schema`').toEqual(runFileSchema());
});
