/** The program under the real mpirun: what it prints, how it fails, and how it resumes. */
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, it } from 'vitest';
import { generate, inspect, run } from '../../src/index.js';
import { rankGrid } from '../../src/lattice/rank-grid.js';
import { contentsOf, jsonOf, quarkgrid, refusal, scratch, start } from '../support/cli.js';
import { jobOn, mpirun, withoutMpi } from '../support/mpi.js';

const file = scratch();
const under = (count, env = {}) => ({ wrapper: mpirun(count), env: { ...process.env, ...env } });
const messagesIn = (stderr) => stderr.split('\n').filter((line) => line.startsWith('quarkgrid: '));

describe('the grid of ranks', () => {
  it.each([
    [[16, 16, 16, 32], 2, [1, 1, 1, 2]],
    [[32, 8, 8, 8], 4, [4, 1, 1, 1]],
    [[16, 16, 16, 16], 4, [1, 1, 2, 2]],
    [[12, 8], 3, [3, 1]],
    [[64, 64, 64, 128], 1024, [4, 4, 4, 16]],
  ])('has the least surface for %j on %d', (lattice, count, grid) => expect(rankGrid(lattice, count)).toEqual(grid));

  it('names counts and grids that divide the lattice', () => {
    expect(() => rankGrid([8, 12], 5)).toThrow(/5 ranks cannot divide 8x12.*use 1, 2, 3, 4, 6, 8, 12, 24 ranks/);
    expect(() => rankGrid([8, 12], 4, [1, 4])).toThrow(/does not cut 8x12.*try --ranks 2x2/);
  });

  it('is refused without a launcher', () =>
    expect(generate({ lattice: [8, 8], beta: 1, ranks: [1, 2], out: file('alone') })).rejects.toMatchObject(
      refusal(/makes 2 ranks, and this job has 1; start it with mpirun -n 2/),
    ));
});

describe.skipIf(withoutMpi)('under mpirun', () => {
  const runFile = file(
    'job.yaml',
    `{ lattice: 8x8, beta: 2, update: hmc, steps: 3, thermalize: 20, every: 10, count: 6, threads: 1, mass: 0.2,
       solver: cg, measure: [pion] }`,
  );

  it('a killed rank ends the job, which resumes to the same bytes, and goes on with other counts', async () => {
    const [reference, out] = [file('reference'), file('killed')];
    const { communication } = await jsonOf(['run', runFile, '--out', reference], under(2));
    expect(communication.ranks).toBe(2);

    const { child, ended } = start(['run', runFile, '--out', out], under(2));
    while (child.exitCode === null && !existsSync(join(out, 'cfg_000040.h5'))) await sleep(2);
    const ranks = readdirSync(`/proc/${child.pid}/task`).flatMap((task) =>
      readFileSync(`/proc/${child.pid}/task/${task}/children`, 'utf8').split(' ').filter(Boolean),
    );
    process.kill(Number(ranks[1]), 'SIGKILL');
    expect((await ended).status).not.toBe(0);
    expect(existsSync(join(out, 'report.html'))).toBe(false);
    await jsonOf(['run', runFile, '--out', out], under(2));
    expect(contentsOf(out)).toEqual(contentsOf(reference));

    await run(runFile, { out, count: 7 });
    await jsonOf(['generate', '--out', out, '--count', 8, '--threads', 1], under(4));
    const alone = await run(runFile, { out: file('one rank'), count: 8 });
    const [found, expected] = await Promise.all([out, alone.folder].map((folder) => inspect(folder)));
    expect(found).toMatchObject({ problems: [], complete: true });
    expect(found.configs).toHaveLength(8);
    found.configs.forEach(({ plaquette }, k) => expect(plaquette).toBeCloseTo(expected.configs[k].plaquette, 6));
  });

  it.each([
    [
      'a count that does not divide',
      3,
      ['--lattice', '8x8', '--out', file('three')],
      /3 ranks cannot divide 8x8.* 2, 4/,
    ],
    ['a folder that rank 0 cannot write', 2, ['--lattice', '8x8', '--out', join(runFile, 'x')], /cannot write to/],
  ])('%s gives one message', async (_, count, flags, message) => {
    const { status, stdout, stderr } = await quarkgrid(['generate', '--beta', 1, ...flags], under(count));
    expect({ status, stdout, messages: messagesIn(stderr) }).toEqual({
      status: 2,
      stdout: '',
      messages: [expect.stringMatching(message)],
    });
    expect(existsSync(flags[3])).toBe(false);
  });

  it('ranks that are given different commands are refused', async () => {
    const wrapper = [...mpirun(2), 'sh', '-c', 'exec "$@" --replica $OMPI_COMM_WORLD_RANK', 'sh'];
    const { status, stderr } = await quarkgrid(['generate', runFile, '--out', file('unlike')], { wrapper });
    expect([status, ...messagesIn(stderr)]).toEqual([2, expect.stringMatching(/different commands.*job array/)]);
    expect(existsSync(file('unlike'))).toBe(false);
  });

  it('an error on some ranks ends those that wait for them, with one message', async () => {
    const { status, stderr } = await jobOn(3, [['fail', 1, 2]]);
    expect(status).toBe(1);
    expect(stderr.match(/rank \d fails/g)).toHaveLength(1);
  });

  it('without a usable MPI it refuses, and writes nothing', async () => {
    const { status, stderr } = await quarkgrid(['run', runFile, '--out', file('copies')], under(2, { MPICC: 'false' }));
    expect([status, ...messagesIn(stderr)]).toEqual([2, expect.stringMatching(/MPICC names "false".*; install/)]);
    expect(existsSync(file('copies'))).toBe(false);
  });

  it('nodes without a compiler run from the cache, and name a kernel that it lacks', async () => {
    const env = { QUARKGRID_CACHE: file('cache') };
    const bench = (name) => ['bench', name, '--lattice', '8x8', '--seconds', 0.01];
    await jsonOf(bench('messages'), under(2, env));
    const bare = {
      wrapper: [...mpirun(2), 'env', 'PATH=/nowhere', 'QUARKGRID_PRECOMPILED=1'],
      env: { ...process.env, ...env },
    };
    expect(await jsonOf(bench('messages'), bare)).toMatchObject({ backend: 'native' });
    const { status, stderr } = await quarkgrid(bench('hopping'), bare);
    expect([status, ...messagesIn(stderr)]).toEqual([
      2,
      expect.stringMatching(/has no kernel "hopping_links".*run the same job/),
    ]);
  });
});
