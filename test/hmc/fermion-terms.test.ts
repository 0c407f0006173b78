import { describe, expect, it } from 'vitest';
import { algebraField } from '../../src/gauge/algebra.js';
import { coldStart } from '../../src/gauge/gauge-field.js';
import { totalEnergy } from '../../src/hmc/action-term.js';
import { hasenbuschRatio, oneFlavour, twoFlavours } from '../../src/hmc/fermion-terms.js';
import { gaugeTerm } from '../../src/hmc/gauge-term.js';
import { hmcTrajectory } from '../../src/hmc/hmc.js';
import { Seed } from '../../src/random/seed.js';
import { native } from '../support/backends.js';
import { expectClose, gaugeOn } from '../support/fields.js';
import { expectMean, runChain } from '../support/markov-chain.js';
import { lu, phase, range } from '../support/plain-algebra.js';
import { PlainDirac } from '../support/plain-dirac.js';
import { gaugeOf, randomGauge } from '../support/plain-gauge.js';
import { randomSource } from '../support/plain-random.js';
import { CLOVER, quarkOn, SEAS, seaTerms, TWISTED, WILSON } from '../support/sea-quarks.js';
import { ifThorough } from '../support/thorough.js';

const seed = Seed.of('fermion terms');

it.each(SEAS)('⟨exp(S(U) − S(U′))⟩ over the pseudofermions of U is the ratio of dense determinants: $name', (sea) => {
  // A constant phase in time undoes some of the boundary sign, and so lowers the determinant.
  const fields = [
    [0.6, 0.25],
    [0.7, 0.45],
  ].map(([size, shift]) => {
    const random = randomSource('angles');
    return gaugeOf([4, 4], (_, mu) => [[phase(size * random.real() + mu * shift)]]);
  });
  const [before, after] = fields.map((plain) => lu(new PlainDirac(plain, sea.fermion).dense()).logAbsDeterminant);
  const [u, moved] = fields.map((plain) => gaugeOn(native, plain));
  const terms = seaTerms(sea, u, { tolerance: 1e-8 });
  const logRatio = sea.flavours * (after - before);
  const weights = range(1200).map((n) => {
    terms.forEach((term, k) => term.refresh(u, seed.for(n, k)));
    return Math.exp(totalEnergy(terms, u) - totalEnergy(terms, moved) - logRatio);
  });
  // Enough to tell one flavour more or less.
  expectMean(weights, { value: 1 }, Math.abs(logRatio) / 15);
});

/** Quenched samples reweighted with the exact determinant give this. Without quarks it is 0.6993. */
const TWO_FLAVOURS = { extents: [4, 4], beta: 2, c1: 0, value: 0.7632, error: 0.0003 };
const LIGHT = { ...WILSON, mass: 1 / (2 * 0.276) - 2 };
const single = (quark) => oneFlavour(quark, { range: [0.01, 6], error: 0.01 });

it.each([
  ['the plain term', 'all', (quark) => [twoFlavours(quark)]],
  ['even-odd', 'even', (quark) => [twoFlavours(quark)]],
  ...ifThorough(
    ['Hasenbusch', 'even', (quark) => [hasenbuschRatio(quark, 0, 1), twoFlavours(quark, 1)]],
    ['two rational flavours', 'even', (quark) => [single(quark), single(quark)]],
  ),
])('%s gives the plaquette of the two-flavour Schwinger model', (name, region, termsOf) => {
  const terms = termsOf(quarkOn(coldStart(native, [4, 4]), LIGHT, { region, tolerance: 1e-7 }));
  const scales = [
    { integrator: 'leapfrog', steps: 4, terms },
    { integrator: 'omf2', steps: 1, terms: [gaugeTerm(TWO_FLAVOURS)] },
  ];
  const history = runChain(TWO_FLAVOURS, (u, own) => hmcTrajectory(u, { tau: 0.8, scales }, own), 800, name);
  expectMean(
    history.map(({ plaquette }) => plaquette),
    TWO_FLAVOURS,
    0.008,
  );
});

describe('on a lattice large enough for mixed precision', () => {
  const u = gaugeOn(native, randomGauge([32, 32], 0.3));
  const forceWith = (fermion, options) => {
    const [term, force] = [twoFlavours(quarkOn(u, fermion, options)), algebraField(u.layout)];
    term.refresh(u, seed);
    term.addForce(force, u, 1);
    return force;
  };

  it.each([
    ['bicgstab', 'even', CLOVER],
    ['bicgstab', 'all', CLOVER],
    ['fgmres', 'even', CLOVER],
    ['multigrid', 'even', TWISTED],
    ['multigrid', 'all', TWISTED],
  ])('%s on %s sites gives the force of CG', (name, region, fermion) => {
    expectClose(forceWith(fermion, { name, region }), forceWith(fermion, { name: 'cg', region }), 1e-10);
  });

  it('a solve that runs out of iterations says so', () => {
    expect(() => forceWith(CLOVER, { maxIterations: 3 })).toThrow(/after 3 iterations; raise --max-iterations/);
  });
});

describe('a single flavour on the free field', () => {
  const u = coldStart(native, [4, 4]);
  const energyWith = (range) => {
    const term = oneFlavour(quarkOn(u, WILSON, { region: 'all' }), { range, error: 1e-3 });
    term.refresh(u, seed);
    term.energy(u);
    return term.report();
  };

  it('sees the extreme singular values', () => {
    const singularValue = (x, t) => Math.hypot(WILSON.mass + 2 - Math.cos(x) - Math.cos(t), Math.sin(x), Math.sin(t));
    const { lowest, highest } = energyWith([0.1, 5]);
    expectClose([lowest, highest], [singularValue(0, Math.PI / 4), singularValue(Math.PI, 0.75 * Math.PI)], 1e-9);
  });

  it.each([[[1, 5]], [[0.1, 3]]])('stops outside the range %j, and names one that will do', (range) => {
    expect(() => energyWith(range)).toThrow(/singular values span 0.809\/3.87, outside.*--rational-range/);
  });
});
