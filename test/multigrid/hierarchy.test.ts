/** Flexible GMRES converges with any preconditioner: only the counts show that each part does its work. */
import { describe, expect, it } from 'vitest';
import { inSinglePrecision } from '../../src/dirac/mixed-precision.js';
import { WilsonOperator } from '../../src/dirac/wilson.js';
import { coldStart } from '../../src/gauge/gauge-field.js';
import { heatbathUpdate } from '../../src/gauge/local-update.js';
import { gmres } from '../../src/krylov/gmres.js';
import { solver } from '../../src/krylov/solver.js';
import { workMeter } from '../../src/krylov/work.js';
import { fillNoise } from '../../src/lattice/site-random.js';
import { copyInLayout } from '../../src/lattice/transfer.js';
import { directInverse } from '../../src/multigrid/direct.js';
import { Hierarchy } from '../../src/multigrid/hierarchy.js';
import { Profile } from '../../src/multigrid/profile.js';
import { verify } from '../../src/multigrid/report.js';
import { schwarz } from '../../src/multigrid/schwarz.js';
import { multigridSettings } from '../../src/multigrid/settings.js';
import { Seed } from '../../src/random/seed.js';
import { js, native } from '../support/backends.js';
import { hmcUpdate } from '../support/markov-chain.js';
import {
  deviation,
  expectClose,
  fieldFrom,
  gaugeOn,
  plainGaugeOf,
  plainSpinorsOf,
  resultOf,
} from '../support/fields.js';
import { range } from '../support/plain-algebra.js';
import { PlainDirac, randomSpinors } from '../support/plain-dirac.js';
import { ifThorough } from '../support/thorough.js';

const EXTENTS = [24, 24];
/** Near the critical mass of the Schwinger model at β = 3. */
const FERMION = { mass: -0.12, csw: 0, mu: 0, boundary: 'antiperiodic' };
const seed = Seed.of('hierarchy');

const u = coldStart(native, EXTENTS);
for (const k of range(30)) heatbathUpdate({ beta: 3, c1: 0 }, 0)(u, seed.for('update', k));
const b = randomSpinors(EXTENTS);

function problemOn(links, fermion) {
  const [d, plain] = [WilsonOperator.on(links, fermion), new PlainDirac(plainGaugeOf(links), fermion)];
  const iterationsOf = (method) => {
    const x = d.space.create();
    const [{ iterations }] = solver(d, method, { tolerance: 1e-10, maxIterations: 2000 })(
      [x],
      [fieldFrom(d.layout, b)],
    );
    expect(plain.residual(plainSpinorsOf(x), b)).toBeLessThan(1e-10);
    return iterations;
  };
  return { d, iterationsOf, setUp: (choices) => Hierarchy.setUp(d, multigridSettings(EXTENTS, choices), seed) };
}

const { d, iterationsOf, setUp } = problemOn(u, FERMION);
const twoLevels = setUp({});

/** The 64 packed entries of a row are off by 1e-4 together, and the coarsest operator's norm may be as low as 0.2. */
function expectIdentities(hierarchy) {
  for (const level of verify(hierarchy)) expect(Math.max(...Object.values(level))).toBeLessThan(1e-3);
}

describe('multigrid near the critical mass', () => {
  function preconditioner(x, r) {
    x[0].data.fill(0);
    schwarz(twoLevels.fine, x, r, { cycles: 3, steps: 4 });
  }
  const smootherAlone = iterationsOf(inSinglePrecision(gmres({ restart: 10, preconditioner }), twoLevels.fine.layout));
  const blocks = (...sizes) => ({ block: sizes.map((size) => (Array.isArray(size) ? size : [size, size])) });

  it.each([
    ['two levels', {}],
    ...ifThorough(['blocks of odd size', blocks(3)]),
    ['an odd coarse lattice', blocks([8, 4])],
    ['GMRES smoothers', { ...blocks(4, 3), smoother: ['gmres'], smootherSteps: [6] }],
    ['a coarsest lattice of 2x2', blocks(4, 3)],
    ['a coarsest lattice of 1x3', blocks(4, [6, 2])],
    ['a middle lattice of 3x3, and a single site', blocks(4, 2, 3)],
    ['a V-cycle', { ...blocks(4, 3), cycle: ['v'] }],
    ['a W-cycle', { ...blocks(4, 3), cycle: ['w'] }],
  ])('needs under a third of the iterations of its smoother alone, with %s', (_, choices) => {
    const hierarchy = setUp(choices);
    expectIdentities(hierarchy);
    expect(iterationsOf(hierarchy.method())).toBeLessThan(smootherAlone / 3);
  });

  it('does the same on three levels in JavaScript', () => {
    const other = problemOn(gaugeOn(js, plainGaugeOf(u)), FERMION);
    const hierarchy = other.setUp(blocks(4, 3));
    expectIdentities(hierarchy);
    expect(other.iterationsOf(hierarchy.method())).toBeLessThan(smootherAlone / 3);
  });

  it('gains from the adaptive rounds of the set-up', () => {
    const [before, after] = [0, 3].map((rounds) => setUp({ testVectors: [2], setupRounds: [rounds] }));
    expect(iterationsOf(after.method())).toBeLessThan(iterationsOf(before.method()));
  });

  it('solves the one block of a coarse level by Schwarz steps', () => {
    const { operator } = problemOn(u, { ...FERMION, mass: 0.5 }).setUp(blocks(4, 6)).top.below;
    const [x, source] = [operator.space.create(), fillNoise(operator.space.create(), 'z4', seed)];
    schwarz(operator, [x], [source], { cycles: 1, steps: 30 });
    expectClose(
      resultOf(x, (out) => operator.apply([out], [x])),
      source,
      1e-5,
    );
  });

  it('gives each column of a batch the bits that it would get alone', () => {
    const bound = () =>
      solver(d, setUp({ ...blocks(4, 3), coarsest: ['plain'] }).method(), { tolerance: 1e-10, maxIterations: 99 });
    const sources = range(3).map((k) => fillNoise(d.space.create(), 'z4', seed.for(k)));
    sources[1].data.fill(0, 10);
    const [together, alone] = range(2).map(() => sources.map(() => d.space.create()));
    expect(bound()(together, sources)).toEqual(sources.flatMap((source, k) => bound()([alone[k]], [source])));
    together.forEach((x, k) => expectClose(x, alone[k], 0));
  });
});

describe('one set-up', () => {
  const [threeLevels, usual] = [
    setUp({ levels: 3, coarsest: ['direct', 'polynomial', 'gcro-dr'] }),
    iterationsOf(twoLevels.method()),
  ];

  it.each([{ mass: 0.2 }, { mu: 0.05 }, { mu: -0.05 }])('serves %o', (change) => {
    iterationsOf(threeLevels.method());
    const other = problemOn(u, { ...FERMION, ...change });
    const hierarchy = threeLevels.forMass(other.d);
    expectIdentities(hierarchy);
    expect(other.iterationsOf(hierarchy.method())).toBeLessThanOrEqual(usual + 1);
  });

  it('is refreshed after a small step of the links, for a fraction of the work', () => {
    const moved = copyInLayout(u, u.layout);
    hmcUpdate(3, { integrator: 'omf2', tau: 0.05, steps: 1 }, true)(moved, seed);
    const other = problemOn(moved, FERMION);
    const workOf = (job, meter = workMeter()) => ({ hierarchy: job(), work: meter() });
    const [refreshed, anew] = [workOf(() => twoLevels.refreshed(other.d, 0)), workOf(() => other.setUp({}))];
    expectIdentities(refreshed.hierarchy);
    expect(refreshed.work).toBeLessThan(anew.work / 5);
    expect(other.iterationsOf(refreshed.hierarchy.method())).toBeLessThan(1.5 * usual);
  });

  it('is found out by its own check if it is stale', () => {
    const stale = {
      top: { ...twoLevels.top, operator: problemOn(u, { ...FERMION, mu: 0.05 }).d.in(twoLevels.fine.layout) },
    };
    expect(verify(stale)[0].galerkin).toBeGreaterThan(0.02);
  });
});

describe.each([
  [4, 4],
  [8, 4],
])('the coarsest level under %dx%d blocks', (...block) => {
  function coarsestIterations(choices, { iterationsOf: count, setUp: build } = { iterationsOf, setUp }) {
    const profile = new Profile();
    count(build({ block: [block], ...choices }).method(profile));
    return profile.coarsestIterations / profile.coarsestSolves;
  }
  const plain = coarsestIterations({ coarsest: ['plain'] });

  it.each([
    ['block-diagonal', 0.9],
    ['polynomial', 0.5],
    ['gcro-dr', 0.7],
    ['pipelined', 1.1],
    ['block-diagonal+polynomial+gcro-dr+pipelined', 0.25],
    ['low-rank+polynomial+gcro-dr+block-diagonal', 0.1],
  ])('with %s takes under %d of the iterations of GMRES', (methods, share) => {
    expect(coarsestIterations({ coarsest: methods.split('+') })).toBeLessThan(share * plain);
  });

  it('takes one iteration when factorised', () => expect(coarsestIterations({ coarsest: ['direct'] })).toBe(1));

  it('takes fewer with a larger twisted mass there', () => {
    const twisted = problemOn(u, { ...FERMION, mu: 0.02 });
    const [same, larger] = [1, 8].map((muFactor) => coarsestIterations({ coarsest: ['plain'], muFactor }, twisted));
    expect(larger).toBeLessThan(0.8 * same);
  });
});

it('the factorisation inverts to rounding, and in low rank to its tolerance for less work', () => {
  const { coarse } = problemOn(u, { ...FERMION, mass: 0.3 }).setUp({ block: [[3, 4]], testVectors: [5] }).top;
  const x = fillNoise(coarse.space.create(), 'z4', seed);
  const image = resultOf(x, (out) => coarse.apply([out], [x]));
  const [dense, lowRank] = [0, 1e-3].map((tolerance) => {
    const [inverse, meter] = [directInverse(coarse, coarse.n, tolerance), workMeter()];
    return {
      error: deviation(
        resultOf(x, (out) => inverse([out], [image])),
        x,
      ),
      work: meter(),
    };
  });
  expect(dense.error).toBeLessThan(1e-5);
  expect(lowRank.error).toBeLessThan(1e-2);
  expect(lowRank.work).toBeLessThan(0.8 * dense.work);
});
