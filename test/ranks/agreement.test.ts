/** Jobs under the real mpirun, against the same jobs in one process. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { generate } from '../../src/index.js';
import { Ensemble } from '../../src/workflow/ensemble.js';
import { History } from '../../src/workflow/history.js';
import { ONE_THREAD, scratch } from '../support/cli.js';
import { callsOn, withoutMpi } from '../support/mpi.js';
import { ifThorough, isThorough } from '../support/thorough.js';

const file = scratch();
const countOf = (grid) => grid.split('x').reduce((total, n) => total * n, 1);

function numbersOf(value) {
  if (typeof value === 'number') return [value];
  return typeof value === 'object' && value ? Object.values(value).flatMap(numbersOf) : [];
}

/** To a part of the largest of the numbers. */
function expectClose(found, expected, tolerance, label) {
  const [ours, theirs] = [numbersOf(found), numbersOf(expected)];
  expect(ours.length, label).toBe(theirs.length);
  const scale = Math.max(...theirs.map(Math.abs));
  expect(scale, label).toBeGreaterThan(0);
  expect(Math.max(...ours.map((value, k) => Math.abs(value - theirs[k]))) / scale, label).toBeLessThan(tolerance);
}

const deltaH = ({ folder }) => new History(new Ensemble(folder).historyFile).rows(1)[0].deltaH;
const chainFigures = (result) => [result.plaquette.mean, deltaH(result) ?? 0];
const valuesOf = ({ configs }) => ({ ...configs[0], solves: null, levels: null });

const ONE_UPDATE = { thermalize: 0, every: 1, count: 1 };

/** A job gives its call for some options and an output path, picks what to compare, and says how closely. */
const chain = (start, physics, tolerance = 1e-8) => ({
  call: (options, out) => ['generate', { ...ONE_UPDATE, start, out, ...physics, ...options }],
  pick: chainFigures,
  tolerance,
});
const measurement = (name, path, own, tolerance) => ({
  call: (options) => ['measure', name, path, { ...own, ...options }],
  pick: valuesOf,
  tolerance,
});
const inspection = (path) => ({
  call: (options) => ['inspect', path, options],
  pick: ({ plaquette, temporalPlaquette, polyakovLoop }) => [plaquette, temporalPlaquette, polyakovLoop],
  tolerance: 1e-13,
});
/** The same iterations on every level show that the hierarchy is the same. */
const multigrid = (path, own) => ({
  call: (options) => [
    'solve',
    path,
    { solver: 'multigrid', source: 'noise', columns: 2, verify: true, ...own, ...options },
  ],
  pick: ({ iterations, coarsestIterations }) => [iterations, coarsestIterations],
  tolerance: 0.15,
});

let outputs = 0;

async function expectAgreement(lattice, jobs, grids) {
  const callsFor = (ranks) => {
    const options = { ...ONE_THREAD, ...(ranks && { ranks: ranks.split('x').map(Number) }) };
    return [
      ['noise', { lattice, ...options }],
      ...Object.values(jobs).map(({ call }) => call(options, file(`out ${outputs++}`))),
    ];
  };
  const [noise, ...expected] = await callsOn(1, callsFor());
  for (const count of new Set(grids.map(countOf))) {
    const own = grids.filter((grid) => countOf(grid) === count);
    const results = await callsOn(count, own.flatMap(callsFor));
    for (const grid of own) {
      expect(results.shift(), grid).toEqual({ hash: noise.hash, share: 1 / count });
      Object.entries(jobs).forEach(([name, { pick, tolerance }], k) =>
        expectClose(pick(results.shift()), pick(expected[k]), tolerance, `${name} on ${grid}`),
      );
    }
  }
}

async function thermalized(lattice, beta) {
  const out = file(`start ${outputs++}`);
  return (await generate({ lattice, beta, thermalize: 4, every: 1, count: 1, out, ...ONE_THREAD })).files[0];
}

const alongAxis = (dimension, mu) =>
  [2, 4].map((count) => Array.from({ length: dimension }, (_, nu) => (nu === mu ? count : 1)).join('x'));

describe.skipIf(withoutMpi)('several ranks agree with one', () => {
  // Each cut compiles kernels of its own, so npm test has time for only one.
  it.each([['U(1)', 1], ...ifThorough(['U(1)', 0], ...[0, 1, 2, 3].map((mu) => ['SU(3)', mu]))])(
    '%s, cut in two and in four along axis %d',
    async (group, mu) => {
      const lattice = Array(group === 'U(1)' ? 2 : 4)
        .fill(4)
        .with(mu, 8);
      const [path, quark] = [await thermalized(lattice, 5.8), { mass: 0.3, solver: 'cg' }];
      const jobs = {
        links: inspection(path),
        trajectory: chain(path, { beta: 5.8, flavours: 2, steps: 2, tau: 0.2, ...quark }),
        pion: measurement('pion', path, { ...quark, position: lattice.map(() => 3).with(mu, 5) }, 1e-9),
        trace: measurement('trace', path, { ...quark, method: 'hutchinson', error: 100, seed: 5 }, 1e-9),
      };
      await expectAgreement(lattice, jobs, alongAxis(lattice.length, mu));
    },
  );

  it.runIf(isThorough)('U(1): every kind of update, solver and observable', async () => {
    const lattice = [16, 16];
    const [path, quark] = [await thermalized(lattice, 3), { mass: 0.1, csw: 1, mu: 0.05 }];
    const sea = { beta: 3, steps: 3, tau: 0.3, mass: 0.1, csw: 1 };
    const jobs = {
      links: inspection(path),
      heatbath: chain(path, { beta: 3, action: 'iwasaki' }, 1e-11),
      trajectory: chain(
        path,
        { ...sea, flavours: [2, 1], strangeMass: 0.3, hasenbusch: 0.5, solver: 'multigrid' },
        1e-6,
      ),
      mesons: measurement(
        'mesons',
        path,
        { ...quark, source: 'gaussian', momenta: 1, solver: 'fgmres', batch: 2 },
        1e-8,
      ),
      flow: measurement('flow', path, { flowAction: 'symanzik', flowTime: 0.2 }, 1e-11),
      loops: measurement('loops', path, { ...quark, error: 1 }, 1e-4),
      pipelined: multigrid(path, { ...quark, block: '2x2/2x2', coarsest: 'pipelined+gcro-dr' }),
      direct: multigrid(path, { ...quark, coarsest: 'direct' }),
    };
    await expectAgreement(lattice, jobs, ['2x2', '1x4', '4x1', '2x1', '4x4']);
  });

  it.each(ifThorough(['1x1x2x2', '4x1x1x1'], ['2x2x2x2'], ['1x3x1x1']).map((grids) => [grids]))(
    'SU(3), with clover term, rectangles, smearing and three levels, on %j',
    async (grids) => {
      const lattice = [8, grids[0] === '1x3x1x1' ? 12 : 8, 8, 8];
      const [path, quark] = [await thermalized(lattice, 5.8), { mass: 0, csw: 1.5 }];
      const jobs = {
        links: inspection(path),
        heatbath: chain(path, { beta: 2.3, action: 'iwasaki', overrelax: 1 }, 1e-11),
        trajectory: chain(path, { beta: 4, action: 'luscher-weisz', flavours: 2, steps: 1, tau: 0.1, ...quark }, 1e-6),
        nucleon: measurement(
          'nucleon',
          path,
          { ...quark, source: 'gaussian', solver: 'multigrid', block: '2x2x2x2' },
          1e-8,
        ),
        flow: measurement('flow', path, { flowTime: 0.1 }, 1e-11),
        wilson: measurement('wilson-loops', path, {}, 1e-11),
        levels: multigrid(path, { ...quark, block: '2x2x2x2/2x2x2x2', testVectors: 8 }),
      };
      await expectAgreement(lattice, jobs, grids);
    },
  );

  it.runIf(isThorough)('files are the same, byte for byte, and propagators pass between rank counts', async () => {
    const path = await thermalized([4, 4, 4, 8], 5.8);
    const pion = [
      'measure',
      'pion',
      path,
      { mass: 0.3, solver: 'cg', propagators: file('propagators'), ...ONE_THREAD },
    ];
    const formats = ['milc', 'openqcd'];
    const converted = (count) => formats.map((format) => ['convert', path, file(`${count}.${format}`), { format }]);
    const [solved] = await callsOn(2, [pion, ...converted(2)]);
    const [loaded, ...written] = await callsOn(1, [pion, ...converted(1)]);
    const [reloaded, ...read] = await callsOn(2, [
      pion,
      ...formats.map((format) => ['inspect', file(`1.${format}`), {}]),
    ]);
    for (const other of [loaded, reloaded]) expectClose(valuesOf(other), valuesOf(solved), 1e-14);
    expectClose(
      read.map(({ plaquette }) => plaquette),
      written.map(({ plaquette }) => plaquette),
      1e-7,
    );
    // The plaquette in openQCD's header is a sum, whose last bit depends on the ranks.
    const links = (name) => readFileSync(join(file(), name)).subarray(name.endsWith('milc') ? 0 : 24);
    for (const format of formats) expect(links(`2.${format}`).equals(links(`1.${format}`)), format).toBe(true);
  });
});
