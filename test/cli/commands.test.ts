import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { jsonOf, quarkgrid, ROOT, scratch } from '../support/cli.js';
import { ifThorough } from '../support/thorough.js';

const file = scratch();
const anyNumber = expect.any(Number);
const json = (line) => jsonOf([...line.split(' '), '--threads', 1], { cwd: file() });
const generated = await json('generate --group u1 --lattice 8x8 --beta 2 --update hmc --count 2 --out chain');

describe('the JSON keys that programs rely on', () => {
  it('generate', () => {
    const files = ['chain/cfg_000110.h5', 'chain/cfg_000120.h5'];
    expect(generated).toMatchObject({ files, acceptance: anyNumber, secondsPerUpdate: anyNumber });
  });

  it.each([
    ['inspect chain/cfg_000110.h5', { format: 'hdf5', group: 'u1', lattice: [8, 8], plaquette: anyNumber }],
    ['inspect chain', { format: 'ensemble', group: 'u1', lattice: [8, 8], plaquette: anyNumber, problems: [] }],
    ['convert chain/cfg_000110.h5 single.h5 --precision single', { file: 'single.h5', precision: 'single' }],
    [
      'solve chain --kappa 0.2 --source noise --columns 2',
      {
        parameters: { mass: 0.5 },
        iterations: anyNumber,
        residual: expect.closeTo(0, 9),
        setupSeconds: anyNumber,
        solveSeconds: anyNumber,
      },
    ],
    [
      'measure pion chain --mass 0.1',
      { configs: generated.files.map((path) => ({ file: path, pion: Array(8).fill(anyNumber) })) },
    ],
    [
      'trace chain --mass 0.1 --error 1 --hops 0 --vectors 0',
      {
        trace: { re: anyNumber, im: anyNumber },
        error: anyNumber,
        seconds: anyNumber,
        levels: [{ name: 'level 1', variance: anyNumber, cost: anyNumber, samples: anyNumber }, { name: 'level 2' }],
      },
    ],
    ['bench hopping --lattice 4 --precision single --seconds 0.01', { lattice: [4, 4, 4, 4], gflops: anyNumber }],
    ['bench io --lattice 4 --seconds 0.01', { readMegabytesPerSecond: anyNumber, writeMegabytesPerSecond: anyNumber }],
    ['doctor', { backend: 'native', threads: 1, selfCheck: { passed: true } }],
  ])('%s', async (line, keys) => expect(await json(line)).toMatchObject(keys));
});

it("an ensemble's run.yaml extends it, and inspect exits 2 once it has a gap", async () => {
  await json('generate --lattice 4x4 --beta 1 --count 1 --out gap');
  const { files } = await json('generate gap/run.yaml --count 2');
  rmSync(file(files[0]));
  expect(await quarkgrid(['inspect', file('gap')])).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('is missing'),
  });
});

it('solve shows and verifies its hierarchy', async () => {
  const { stdout } = await quarkgrid([
    'solve',
    file(generated.files[0]),
    '--mass',
    0.1,
    '--solver',
    'multigrid',
    '--verify',
  ]);
  expect(stdout).toMatch(/\n1 +8x8 +128 +[\d.]+ kB +4x4 +8\n2 +2x2 +64 [^]*smoothing[^]*P\^H P - 1.*\n1 +\d\.\de-5/);
});

it('tune writes a section that a run file takes, and overwrites nothing', async () => {
  const line = 'tune chain --mass 0.1 --solver multigrid --test-vectors 8 --block 4x4 --levels 2 --out tuned.yaml';
  const { trials, seconds } = await json(line);
  expect(trials.length).toBeGreaterThan(10);
  expect(seconds).toBeLessThanOrEqual(trials[0].seconds);
  expect(await json('solve chain --mass 0.1 --run-file tuned.yaml')).toMatchObject({
    solver: 'multigrid',
    parameters: { block: [[4, 4]] },
  });
  expect(await quarkgrid(line.split(' '), { cwd: file() })).toMatchObject({ status: 2 });
});

describe.each([...ifThorough('su3'), 'schwinger'])('configs/%s.yaml', (name) => {
  const args = ['run', join(ROOT, `configs/${name}.yaml`), '--count', 2, '--thermalize', 10, '--every', 2];
  const short = [
    ...args,
    '--accuracy',
    0.1,
    '--tol',
    1e-6,
    '--setup-rounds',
    0,
    '--smoother-cycles',
    1,
    '--threads',
    1,
  ];
  const cheap = ['--solver', 'cg', '--method', 'hutchinson'];
  const withErrors = /plaquette +0\.\d+\(\d+\)[^]*\n0 +[\d.]+\(\d+\)[^]*tr D\^-1 = \(.*i\) ± [\d.]+/;
  const logsOf = (stderr) =>
    stderr
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line));

  it('prints plaquette, pion and trace with errors, and logs as JSON', async () => {
    const { status, stdout, stderr } = await quarkgrid([...short, '--out', file(name)]);
    expect(status).toBe(0);
    expect(stdout).toMatch(withErrors);
    expect(logsOf(stderr).at(-1)).toMatchObject({ level: 30, task: 'measuring', fraction: 1 });
  });

  it('runs without a C compiler, after one warning', async () => {
    const { status, stdout, stderr } = await quarkgrid([...short, ...cheap, '--out', file(`${name}-js`)], {
      env: { PATH: file() },
    });
    expect(status).toBe(0);
    expect(stdout).toMatch(withErrors);
    expect(logsOf(stderr).filter(({ level }) => level > 30)).toMatchObject([
      { msg: expect.stringMatching(/no C compiler.*install/) },
    ]);
  });
});
