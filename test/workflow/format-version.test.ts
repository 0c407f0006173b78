/** Each folder in fixtures/ was written by the version that introduced its format, and must never be rewritten. */
import { cpSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import * as h5 from 'h5wasm/node';
import { describe, expect, it } from 'vitest';
import { analyze, generate, inspect } from '../../src/index.js';
import { FORMAT_VERSION } from '../../src/version.js';
import { readRunFile } from '../../src/workflow/run-file.js';
import { ONE_THREAD, refusal, scratch } from '../support/cli.js';
import { expectClose } from '../support/fields.js';
import { load } from '../support/files.js';
import { range, total } from '../support/plain-algebra.js';

const FIXTURES = join(import.meta.dirname, '../fixtures');
const file = scratch();

it('every format version has its fixture', () => {
  expect(readdirSync(FIXTURES)).toEqual(range(FORMAT_VERSION).map((k) => `format-${k + 1}`));
});

describe.each(readdirSync(FIXTURES))('%s', (version) => {
  it.each(readdirSync(join(FIXTURES, version)))('%s opens whole, and its chain carries on', async (name) => {
    const [old, fresh] = [file(`${version}-${name}`), file(`${version}-${name}-fresh`)];
    cpSync(join(FIXTURES, version, name), old, { recursive: true });
    const stored = readdirSync(old, { recursive: true });
    const report = await inspect(old, ONE_THREAD);
    expect(report.problems).toEqual([]);
    expect(report.configs).toHaveLength(stored.filter((path) => /^cfg.*h5$/.test(path)).length);
    expect(report.measurementCount).toBe(stored.filter((path) => /^measurements.*h5$/.test(path)).length);
    const analysed = (await analyze(old)).measurements.map(({ configurations }) => configurations);
    expect(total(analysed)).toBe(report.measurementCount);

    const { options } = readRunFile(join(old, 'run.yaml'));
    const lastLinks = async (out) =>
      (await load((await generate({ ...options, ...ONE_THREAD, count: 3, out })).files[2])).links;
    expectClose(await lastLinks(old), await lastLinks(fresh), 1e-9);
  });
});

it('a configuration of a newer format is refused as such', async () => {
  cpSync(join(FIXTURES, 'format-1/su3/cfg_000002.h5'), file('newer.h5'));
  await h5.ready;
  const newer = new h5.File(file('newer.h5'), 'a');
  newer.delete_attribute('format_version');
  newer.create_attribute('format_version', FORMAT_VERSION + 1, [], '<i');
  newer.close();
  await expect(inspect(file('newer.h5'))).rejects.toMatchObject(refusal(/format version \d+, which is newer.*upgrade/));
});
