/** Hadron correlators against Wick's theorem on dense inverses, the free field, and gauge transformations. */
import { describe, expect, it } from 'vitest';
import { measure } from '../../src/index.js';
import { ONE_THREAD, scratch } from '../support/cli.js';
import { save } from '../support/files.js';
import { mean } from '../support/markov-chain.js';
import { add, dagger, identity, kronecker, lu, mul, range, scale, transpose } from '../support/plain-algebra.js';
import { PlainDirac } from '../support/plain-dirac.js';
import { coloursIn, randomGauge, randomTransformation, transformed, unitGauge } from '../support/plain-gauge.js';
import { freePropagator, plainMesons, plainNucleon } from '../support/plain-hadrons.js';
import { coordinatesOf, shifted, siteAt, sitesOf } from '../support/plain-lattice.js';

const file = scratch();
const FERMION = { mass: -0.1, csw: 1, mu: 0.1, boundary: 'antiperiodic' };
const OPTIONS = { ...FERMION, ...ONE_THREAD, tol: 1e-13, solver: 'cg' };

async function valueOf(observable, path, options) {
  const [value] = (await measure(observable, path, { ...OPTIONS, ...options })).configs;
  return Object.fromEntries(Object.entries(value).filter(([key]) => !['file', 'solves'].includes(key)));
}

const numbersOf = (value) => (typeof value === 'number' ? [value] : Object.values(value).flatMap(numbersOf));

/** Entry by entry, since correlators span many orders of magnitude. */
function expectSame(actual, expected, tolerance = 1e-8) {
  const floor = 1e-5 * Math.max(...numbersOf(expected).map(Math.abs));
  const like = (value) => {
    if (typeof value === 'number') return expect.closeTo(value, -Math.log10(2 * tolerance * (Math.abs(value) + floor)));
    return Array.isArray(value)
      ? value.map(like)
      : Object.fromEntries(Object.entries(value).map(([key, inner]) => [key, like(inner)]));
  };
  expect(actual).toEqual(like(expected));
}

/** Fields of matrices: D⁻¹ on them, and its transpose. */
function denseInverse(u, mu) {
  const dense = new PlainDirac(u, { ...FERMION, mu }).dense();
  const size = dense.length / u.links.length;
  const on =
    ({ solve }) =>
    (field) => {
      const rows = transpose(transpose(field.flat()).map(solve));
      return field.map((_, x) => rows.slice(x * size, (x + 1) * size));
    };
  return { inverse: on(lu(dense)), adjointInverse: mu < 0 && on(lu(dagger(dense))) };
}

const SMEARING = { gaussianSteps: 3, gaussianAlpha: 0.3, gaussianLinkSteps: 0 };

function smeared({ extents, links }, field) {
  const [d, { gaussianSteps, gaussianAlpha: alpha }] = [extents.length, SMEARING];
  const hop = (link, value) => scale(alpha, mul(kronecker(identity(d), link), value));
  const step = (psi) =>
    psi.map((own, x) => {
      const hops = range(d - 1).flatMap((k) => {
        const [ahead, behind] = [shifted(extents, x, k, 1), shifted(extents, x, k, -1)];
        return [hop(links[x][k], psi[ahead]), hop(dagger(links[behind][k]), psi[behind])];
      });
      return scale(1 / (1 + 2 * (d - 1) * alpha), add(own, ...hops));
    });
  return range(gaussianSteps).reduce(step, field);
}

const PROBLEMS = [
  {
    name: 'SU(3)',
    extents: [2, 2, 2, 4],
    position: [1, 0, 1, 3],
    momenta: [
      [0, 0, 0],
      [1, 0, 1],
    ],
  },
  { name: 'U(1)', extents: [8, 8], position: [3, 5], momenta: [[0], [1], [-3]] },
];

describe.each(PROBLEMS)('on a rough $name field', async (setting) => {
  const { name, extents, position, momenta } = setting;
  const [u, hasNucleon] = [randomGauge(extents, 0.5), extents.length === 4];
  const path = await save(file(name), u);
  const [up, down] = [denseInverse(u, FERMION.mu), denseInverse(u, -FERMION.mu)];
  const unit = identity(extents.length * coloursIn(extents));
  const point = sitesOf(extents).map((x) => scale(Number(x === siteAt(extents, position)), unit));

  it.each([
    ['point', 'point'],
    ['gaussian', 'gaussian'],
  ])('a %s source and a %s sink give the contractions of the dense inverse', async (source, sink) => {
    const smear = (kind, field) => (kind === 'gaussian' ? smeared(u, field) : field);
    const [su, sd, back] = [up.inverse, down.inverse, down.adjointInverse].map((inverse) =>
      smear(sink, inverse(smear(source, point))),
    );
    const options = { source, sink, position, momenta, ...SMEARING };
    expectSame(
      await valueOf('mesons', path, options),
      plainMesons(
        setting,
        (x) => su[x],
        (x) => dagger(back[x]),
      ),
    );
    if (!hasNucleon) return;
    const { nucleon } = await valueOf('nucleon', path, { ...options, twistAngle: 0.7 });
    expectSame(
      nucleon,
      plainNucleon(
        setting,
        (x) => su[x],
        (x) => sd[x],
        0.7,
      ),
    );
  });

  it.each([
    ['point', { momenta }, 1e-8],
    ['gaussian', { momenta, sink: 'gaussian', gaussianLinkSteps: 2 }, 1e-8],
    // The gauge is fixed to the root of 1e-14.
    ['wall', {}, 1e-4],
  ])('hadrons from a %s source are gauge invariant', async (source, more, tolerance) => {
    // Gauge fixing finds the same maximum from two starts only if the field is smooth and the starts are not far apart.
    const smooth = source === 'wall' ? randomGauge(extents, 0.15) : u;
    const g =
      source === 'wall' ? randomGauge(extents, 0.4).links.map((links) => links.at(-1)) : randomTransformation(extents);
    const paths = [
      await save(file(`${name} ${source}`), smooth),
      await save(file(`${name} ${source} g`), transformed(smooth, g)),
    ];
    for (const observable of hasNucleon ? ['mesons', 'nucleon'] : ['mesons']) {
      const options = { source, position, ...more };
      expectSame(await valueOf(observable, paths[1], options), await valueOf(observable, paths[0], options), tolerance);
    }
  });

  it('noise sources estimate the mean over all point sources of their slice', async () => {
    const slice = sitesOf(extents)
      .map((x) => coordinatesOf(extents, x))
      .filter((x) => x.at(-1) === 1);
    const figures = ({ pion, mesons, axial }) => [pion[0], pion[1], pion[2], mesons.gx[0][0], axial[1]];
    const exact = figures(await valueOf('mesons', path, { position: slice, tol: 1e-6 }));
    const samples = [];
    for (const seed of range(12))
      samples.push(
        figures(
          await valueOf('mesons', path, {
            source: 'noise',
            position: range(hasNucleon ? 8 : 100).map(() => [1]),
            seed,
            tol: 1e-6,
          }),
        ),
      );
    transpose(samples).forEach((values, k) => {
      const error = Math.sqrt(mean(values.map((value) => (value - mean(values)) ** 2)) / (values.length - 1));
      expect(error).toBeLessThan(0.1 * Math.abs(exact[k]));
      expect(Math.abs(mean(values) - exact[k])).toBeLessThan(3.5 * error);
    });
  });
});

describe('free quarks', async () => {
  const setting = {
    extents: [4, 4, 4, 8],
    position: [1, 2, 3, 5],
    momenta: [
      [0, 0, 0],
      [1, 0, 0],
      [1, -1, 2],
    ],
  };
  const { extents, position, momenta } = setting;
  const path = await save(file('unit'), unitGauge(extents));

  it('give the mesons and the nucleon of the momentum sums', async () => {
    const fermion = { mass: 0.1, mu: 0.2 };
    const from = (sign, mu) => {
      const propagator = freePropagator(extents, { ...fermion, mu });
      return (x) => propagator(coordinatesOf(extents, x).map((coordinate, k) => sign * (coordinate - position[k])));
    };
    const perColour = plainMesons(setting, from(1, 0.2), from(-1, -0.2));
    const tripled = JSON.parse(JSON.stringify(perColour), (_, value) =>
      typeof value === 'number' ? 3 * value : value,
    );
    expectSame(await valueOf('mesons', path, { ...fermion, position, momenta }), tripled);

    const [up, down] = [0.2, -0.2].map((mu) => from(1, mu)).map((s) => (x) => kronecker(s(x), identity(3)));
    const { nucleon } = await valueOf('nucleon', path, { ...fermion, position, momenta });
    expectSame(nucleon, plainNucleon(setting, up, down, Math.PI / 2));
  });

  it.each([0, 2, -2])('at rest, with μ = %d, have their pole mass, twist angle and parity', async (mu) => {
    // The pole is where (m + 1 − cosh E)² + μ² = sinh² E. Quarks this heavy hardly go round the lattice.
    const mass = 5;
    const energy = Math.acosh((1 + (1 + mass) ** 2 + mu ** 2) / (2 * (1 + mass)));
    const twistAngle = Math.atan2(mu, mass + 1 - Math.cosh(energy));
    const options = { mass, mu, source: 'wall', position: 7 };
    const { pion, axial, vector } = await valueOf('mesons', path, options);
    const {
      positive: [positive],
      negative: [negative],
    } = (await valueOf('nucleon', path, { ...options, twistAngle })).nucleon;
    expect(Math.log(pion[1] / pion[2])).toBeCloseTo(2 * energy, 4);
    expect(Math.log(positive[1] / positive[2])).toBeCloseTo(3 * energy, 2);
    expect(axial[1] / pion[1]).toBeCloseTo(Math.cos(twistAngle), 4);
    expect(vector[1] / pion[1]).toBeCloseTo(Math.sin(twistAngle), 4);
    expect(positive[1]).toBeGreaterThan(1e4 * Math.abs(negative[1]));
    expect(negative[7] / positive[1]).toBeCloseTo(-1, 8);
  });
});
