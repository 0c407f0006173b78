/** Replicas and shards: processes that know nothing of each other, at work on one ensemble at the same time. */
import { cpSync, existsSync, truncateSync } from 'node:fs';
import { basename, join } from 'node:path';
import { expect, it } from 'vitest';
import { analyze, generate, inspect, measure } from '../../src/index.js';
import { contentsOf, jsonOf, ONE_THREAD, refusal, scratch } from '../support/cli.js';

const file = scratch();
const [out, serial] = [file('together'), file('in turn')];
const chain = { lattice: '8x8', beta: 2, thermalize: 10, every: 2, count: 5, ...ONE_THREAD };
const quark = { mass: 0.2, solver: 'cg', ...ONE_THREAD };
const flagsOf = (options) => Object.entries(options).flatMap(([key, value]) => [`--${key}`, value]);

it('replicas and shards side by side leave the files that they would leave in turn', async () => {
  const replicas = await Promise.all(
    [1, 2].map((replica) => jsonOf(['generate', ...flagsOf({ ...chain, out, replica })])),
  );
  expect(replicas.map(({ folder }) => folder)).toEqual([join(out, 'replica-1'), join(out, 'replica-2')]);
  expect(replicas[0].plaquette.mean).not.toBe(replicas[1].plaquette.mean);
  const shards = await Promise.all(
    ['0/3', '1/3', '2/3'].map((shard) => jsonOf(['measure', 'pion', out, ...flagsOf({ ...quark, shard })])),
  );
  const measured = shards.flatMap(({ configs }) => configs.map((config) => config.file));
  expect(measured.sort()).toEqual(replicas.flatMap(({ files }) => files));
  for (const { configs } of shards) expect(configs.length).toBeGreaterThan(1);

  for (const replica of [1, 2]) await generate({ ...chain, out: serial, replica });
  await measure('pion', serial, quark);
  const withoutLocks = (folder) => Object.entries(contentsOf(folder)).filter(([name]) => basename(name) !== '.lock');
  expect(Object.fromEntries(withoutLocks(out))).toEqual(Object.fromEntries(withoutLocks(serial)));

  const { replicas: found, measurements } = await analyze(out);
  expect(found).toHaveLength(2);
  expect(measurements).toMatchObject([{ observable: 'pion', configurations: 10 }]);
});

it("a replica resumes from the ensemble's folder or from its own", async () => {
  const [folder, own] = [file('resumed'), join(file('resumed'), 'replica-0')];
  await generate({ ...chain, out: folder, replica: 0, count: 1 });
  await generate({ out: folder, replica: 0, count: 2 });
  expect((await generate({ out: own, count: 3 })).folder).toBe(own);
  expect(await inspect(own)).toMatchObject({ problems: [], configs: { length: 3 } });
  await expect(generate({ out: own, replica: 1 })).rejects.toMatchObject(refusal(/made with replica 0, not 1/));
  await expect(measure('plaquette', folder, { shard: '5/8' })).rejects.toMatchObject(
    refusal(/none of the 3.*fewer shards/),
  );
  await expect(measure('plaquette', folder, { shard: '9/8' })).rejects.toMatchObject(refusal(/I from 1 to N/));
});

it('replicas share their physics, and inspect verifies them all', async () => {
  const [folder, foreign] = [file('family'), file('foreign')];
  await generate({ ...chain, out: folder, count: 2 });
  const { files } = await generate({ out: folder, replica: 1 });
  expect(await inspect(folder)).toMatchObject({ problems: [], complete: true, configs: { length: 4 } });
  truncateSync(files[1], 100);
  expect((await inspect(folder)).problems).toEqual([expect.stringContaining(files[1])]);

  const mismatch = refusal(/replica-2 is no replica of .*: it has beta 0.5, not 2/);
  await expect(generate({ ...chain, beta: 0.5, out: folder, replica: 2 })).rejects.toMatchObject(mismatch);
  expect(existsSync(join(folder, 'replica-2'))).toBe(false);
  await generate({ ...chain, beta: 0.5, out: foreign, count: 1 });
  cpSync(foreign, join(folder, 'replica-2'), { recursive: true });
  await expect(measure('plaquette', folder)).rejects.toMatchObject(mismatch);
});
