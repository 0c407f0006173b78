/** Each folder in fixtures/ was written by the version that introduced its format, and must never be rewritten. */
import { cpSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import * as h5 from 'h5wasm/node';
import { describe, expect, it } from 'vitest';
import { analyze, generate, inspect, measure, storedSeries } from '../../src/index.js';
import { FORMAT_VERSION } from '../../src/version.js';
import { OBSERVABLE_NAMES, OBSERVABLES } from '../../src/workflow/measurements.js';
import { layered } from '../../src/workflow/parse-options.js';
import { readRunFile } from '../../src/workflow/run-file.js';
import { contentsOf, ONE_THREAD, refusal, scratch } from '../support/cli.js';
import { expectClose } from '../support/fields.js';
import { load } from '../support/files.js';
import { range, total } from '../support/plain-algebra.js';

const FIXTURES = join(import.meta.dirname, '../fixtures');
const file = scratch();
/** Reading takes few kernels, and these need no compiling. */
const PLAIN = { backend: 'js' };

/** What `storedSeries` gave when the fixture was written. */
const valuesIn = (folder) => JSON.parse(readFileSync(join(folder, 'values.json'), 'utf8'));

function copyOf(fixture, name) {
  cpSync(join(FIXTURES, fixture), file(name), { recursive: true });
  return file(name);
}

it('every format version has its fixture', () => {
  expect(readdirSync(FIXTURES)).toEqual(range(FORMAT_VERSION).map((k) => `format-${k + 1}`));
});

it('every observable has a fixture', () => {
  const stored = readdirSync(FIXTURES)
    .flatMap((version) => readdirSync(join(FIXTURES, version)).map((name) => join(FIXTURES, version, name)))
    .flatMap((folder) => valuesIn(folder).map(({ observable }) => observable));
  const wanted = OBSERVABLE_NAMES.filter((name) => OBSERVABLES[name].isStored !== false);
  expect(stored).toEqual(expect.arrayContaining([...wanted, 'custom']));
});

describe.each(readdirSync(FIXTURES))('%s', (version) => {
  it.each(readdirSync(join(FIXTURES, version)))('%s opens whole, and its chain carries on', async (name) => {
    const [old, fresh] = [copyOf(join(version, name), `${version}-${name}`), file(`${version}-${name}-fresh`)];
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

  it.each(readdirSync(join(FIXTURES, version)))('%s gives its values, and none is measured again', async (name) => {
    const old = copyOf(join(version, name), `${version}-${name}-values`);
    const [values, before] = [valuesIn(old), contentsOf(old)];
    expect(await storedSeries(old)).toMatchObject(values);
    for (const { observable, parameters } of values.filter(({ observable }) => observable !== 'custom')) {
      const given = Object.fromEntries(Object.entries(parameters).filter(([, value]) => value.length !== 0));
      const options = { ...layered(OBSERVABLES[observable].options, given), ...PLAIN };
      expect((await measure(observable, old, options, { onWarning() {} })).seconds, observable).toBe(0);
    }
    expect(contentsOf(old)).toEqual(before);
  });
});

it('a saved propagator is found, and gives the pion of a new one', async () => {
  const old = copyOf('format-1/terms', 'propagators');
  const [before, propagators] = [contentsOf(old), join(old, 'propagators')];
  const pionWith = async (options) =>
    (await measure('pion', join(old, 'cfg_000002.h5'), { mass: 0.5, ...PLAIN, ...options })).configs[0].pion;
  // One iteration could not solve for it.
  expectClose(await pionWith({ propagators, maxIterations: 1 }), await pionWith({ solver: 'cg' }), 1e-8);
  expect(contentsOf(old)).toEqual(before);
});

it.each([
  'run.yaml',
  'history.csv',
  'cfg_000002.h5',
  'measurements/charge-0169ed296414/cfg_000002.h5',
  'propagators/cfg_000002-f3d7375ec2aa.h5',
])('%s of a newer format is refused as such', async (name) => {
  const folder = copyOf('format-1/terms', `newer ${name.slice(0, 3)}`);
  const path = join(folder, name);
  if (name.endsWith('.h5')) {
    await h5.ready;
    const newer = new h5.File(path, 'a');
    newer.delete_attribute('format_version');
    newer.create_attribute('format_version', FORMAT_VERSION + 1, [], '<i');
    newer.close();
  } else writeFileSync(path, readFileSync(path, 'utf8').replace(/(?<=format-?version"?: ?)1/i, FORMAT_VERSION + 1));
  const readAll = async () => {
    await analyze(folder);
    await measure('propagator', folder, { propagators: join(folder, 'propagators'), ...PLAIN });
  };
  await expect(readAll()).rejects.toMatchObject(refusal(/format version \d+, which is newer.*upgrade/));
});
