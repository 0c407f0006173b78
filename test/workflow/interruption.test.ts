/** Real processes, stopped in every way. Resuming must give the very bytes of a run that was left alone. */
import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, it } from 'vitest';
import { inspect, run } from '../../src/index.js';
import { contentsOf, quarkgrid, scratch, start, withoutCompiling } from '../support/cli.js';
import { range } from '../support/plain-algebra.js';
import { randomSource } from '../support/plain-random.js';
import { isThorough } from '../support/thorough.js';

const file = scratch();
const runFile = file(
  'job.yaml',
  `{ lattice: 8x8, beta: 2, update: hmc, steps: 3, thermalize: 20, every: 10, count: 6, threads: 1, mass: 0.2,
     solver: cg, measure: [pion, { trace: { method: hutchinson, error: 10, tol: 1e-3 } }] }`,
);
const reference = contentsOf((await run(runFile, { out: file('reference') })).folder);

const entriesIn = (out) => (existsSync(out) ? readdirSync(out, { recursive: true }).length : 0);

/** Starts the job, and waits until its folder has this many entries. So the moment does not depend on the machine's speed. */
async function startedUpTo(out, entries, ...flags) {
  const [before, job] = [entriesIn(out), start(['run', runFile, '--out', out, ...flags])];
  for (let now = before; job.child.exitCode === null && now < entries; now = entriesIn(out))
    await sleep(now === before ? 15 : 3);
  return job;
}

async function expectToResume(out) {
  await run(runFile, { out });
  expect(contentsOf(out), out).toEqual(reference);
}

const ENSEMBLES = isThorough ? 10 : 2;

it(`SIGKILL at ${5 * ENSEMBLES} seeded moments`, async () => {
  const [random, entries] = [randomSource('kills'), entriesIn(file('reference'))];
  const stages = [];
  // Each ensemble is killed once in each fifth of its way.
  for (const k of range(ENSEMBLES)) {
    const out = file(`killed ${k}`);
    for (const fifth of range(5)) {
      const { child, ended } = await startedUpTo(out, ((fifth + Math.abs(random.real())) / 5) * (entries - 1));
      await sleep(4 * Math.abs(random.real()));
      child.kill('SIGKILL');
      if ((await ended).signal === 'SIGKILL')
        stages.push(existsSync(join(out, 'measurements')) ? 'measuring' : 'generating');
    }
    await expectToResume(out);
  }
  expect(new Set(stages).size).toBe(2);
  expect(stages.length).toBeGreaterThan(isThorough ? 40 : 5);
});

it.each([
  ['SIGINT', 4],
  ['SIGTERM', 15],
])('%s stops at a safe point and says how to resume', async (signal, entries) => {
  const out = file(signal);
  const { child, ended } = await startedUpTo(out, entries);
  child.kill(signal);
  const { status, stderr } = await ended;
  expect(status).toBe(1);
  expect(stderr).toMatch(/stopped on request.*run the same command again to resume\n$/);
  expect((await inspect(out)).problems).toEqual([]);
  await expectToResume(out);
});

// The limit on the size of a file is in blocks of 512 bytes.
it.each([
  [0, /cannot write/],
  [1, /cannot write .*history.csv/],
  [8, /cannot write .*cfg_000030.h5/],
])('a write that fails after %d blocks loses nothing', async (blocks, message) => {
  const out = file(`full ${blocks}`);
  const wrapper = ['sh', '-c', `ulimit -f ${blocks}; exec "$@"`, 'sh'];
  const { status, stderr } = await quarkgrid(['run', runFile, '--out', out], { wrapper });
  expect(status).toBe(1);
  expect(stderr).toMatch(message);
  expect(withoutCompiling(stderr)).toMatch(/^quarkgrid: [^\n]*run the same command again\n$/);
  await expectToResume(out);
});

it('a second writer is refused, until the first has died', async () => {
  const out = file('contested');
  const { child, ended } = await startedUpTo(out, 4, '--count', 100000);
  const second = await quarkgrid(['run', runFile, '--out', out]).finally(() => child.kill('SIGKILL'));
  await ended;
  expect(second).toMatchObject({ status: 2, stderr: expect.stringContaining(`being written by process ${child.pid}`) });
  expect((await quarkgrid(['run', runFile, '--out', out])).status).toBe(0);
});
