import { describe, expect, it } from 'vitest';
import { generate, measure, storedSeries } from '../../src/index.js';
import { cutTorusCycles } from '../../src/multigrid/cut-torus.js';
import { js, native } from '../support/backends.js';
import { ONE_THREAD, refusal, scratch } from '../support/cli.js';
import { expectClose, flatten, gaugeOn } from '../support/fields.js';
import { phase } from '../support/plain-algebra.js';
import { anglesFrom, cutTorusOf, wrapped } from '../support/plain-cut-torus.js';
import { gaugeOf, randomTransformation, transformed } from '../support/plain-gauge.js';

const file = scratch();

/** Constant flux, and ripples that are too small to change the charge. */
function fieldOf([width, height], charge) {
  return gaugeOf([width, height], (site, mu) => {
    const [x, t] = [site % width, Math.floor(site / width)];
    const turns = mu === 1 ? x / (width * height) : x === width - 1 ? -t / height : 0;
    return [[phase(2 * Math.PI * charge * turns + 0.4 * Math.sin(site ** 2 + mu))]];
  });
}

function fixed(backend, plain) {
  const [cycles, thetas] = [cutTorusCycles(gaugeOn(backend, plain), { tolerance: 1e-24 }), []];
  for (let step = cycles.next(); ; step = cycles.next()) {
    if (step.done) return { ...step.value, thetas };
    thetas.push(step.value);
  }
}

describe.each([
  [[2, 4], 1],
  [[10, 6], 0],
  [[14, 22], -9],
  [[32, 32], 40],
])('the cut torus %j of charge %i', (extents, charge) => {
  const plain = fieldOf(extents, charge);

  it('has no divergence and a constant jump, after cycles that each gain more than a factor of 8', () => {
    const { u, transformation, thetas } = fixed(native, plain);
    const g = anglesFrom(flatten(transformation)).map((angle) => [[phase(angle)]]);
    expectClose(u, transformed(plain, g).links);
    const found = cutTorusOf(extents, anglesFrom(flatten(u)));
    expect(found.charge + 0).toBe(charge);
    expect(Math.max(...found.divergence.map(Math.abs))).toBeLessThan(1e-11);
    for (const jump of found.jumps) expect(wrapped(jump - (2 * Math.PI * charge) / extents[0])).toBeCloseTo(0, 10);
    expect(thetas.length).toBeGreaterThan(1);
    thetas.slice(1).forEach((theta, k) => expect(Math.sqrt(theta / thetas[k])).toBeLessThan(0.12));
  });

  it('is the same from any gauge, on either back end', () => {
    expectClose(fixed(js, transformed(plain, randomTransformation(extents))).u, fixed(native, plain).u, 1e-10);
  });
});

it('is the default Landau gauge of U(1), and is stored apart from that of overrelaxation', async () => {
  const { folder } = await generate({ ...ONE_THREAD, lattice: [10, 6], beta: 2, count: 1, out: file('ensemble') });
  const fix = (options) => measure('gauge-fixing', folder, { ...ONE_THREAD, ...options });
  const [usual, other] = [await fix({}), await fix({ gaugeMethod: 'overrelaxation' })];
  expect(usual.parameters.gaugeMethod).toBe('multigrid');
  expect(usual.configs[0].sweeps).toBeLessThan(9);
  expect(other.configs[0].sweeps).toBeGreaterThan(9);
  expect(await storedSeries(folder)).toHaveLength(2);
  await expect(fix({ gauge: 'coulomb', gaugeMethod: 'multigrid' })).rejects.toMatchObject(refusal(/only the Landau/));
});
