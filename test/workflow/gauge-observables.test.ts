import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { convert, generate, inspect, measure } from '../../src/index.js';
import { collectWarnings, ONE_THREAD, refusal, scratch } from '../support/cli.js';
import { expectClose, flatten, plainGaugeOf } from '../support/fields.js';
import { load, save } from '../support/files.js';
import { named, SMALL_LATTICES } from '../support/backends.js';
import { identity, phase } from '../support/plain-algebra.js';
import { gaugeOf, plainPlaquette, plainRectangle, randomGauge } from '../support/plain-gauge.js';
import { randomTransformation, transformed } from '../support/plain-gauge.js';
import { coordinatesOf } from '../support/plain-lattice.js';
import { plainGaugeCondition, plainSmearingStep, plainWilsonLoop } from '../support/plain-smoothing.js';

const file = scratch();

async function valueOf(observable, path, options = {}) {
  const { configs } = await measure(observable, path, { ...ONE_THREAD, ...options });
  return Object.fromEntries(Object.entries(configs[0]).filter(([key]) => key !== 'file'));
}

/** Links of constant field strength, with one unit of flux through each plane of μ and ν for each entry [μ, ν]. */
function fluxAngle(extents, planes, site, direction) {
  const x = coordinatesOf(extents, site);
  return planes.reduce((angle, [mu, nu]) => {
    if (direction === nu) return angle + (2 * Math.PI * x[mu]) / (extents[mu] * extents[nu]);
    return direction === mu && x[mu] === extents[mu] - 1 ? angle - (2 * Math.PI * x[nu]) / extents[nu] : angle;
  }, 0);
}

describe.each(named(SMALL_LATTICES))('gauge observables on $name', ({ name, extents }) => {
  const plain = randomGauge(extents, 0.5);

  it('are gauge invariant', async () => {
    const original = await save(file(`${name}.h5`), plain);
    const rotated = await save(file(`${name}-rotated.h5`), transformed(plain, randomTransformation(extents)));
    const [stout, ape] = ['stout', 'ape'].map((linkSmearing) => ({ linkSmearing, linkSmearingSteps: 2 }));
    const cases = [
      ...[{}, stout, ape].flatMap((options) => ['plaquette', 'polyakov', 'wilson-loops'].map((key) => [key, options])),
      ['flow', { flowTime: 0.2 }],
      ['flow', { flowTime: 0.2, flowAction: 'symanzik' }],
      ...(extents.length === 2 ? [['charge', {}]] : []),
    ];
    for (const [observable, options] of cases) {
      const [a, b] = [await valueOf(observable, original, options), await valueOf(observable, rotated, options)];
      for (const key of Object.keys(a)) {
        const approximately = [...flatten(a[key])].map((x) => expect.closeTo(x, 11));
        expect([...flatten(b[key])], `${observable}: ${key}`).toEqual(approximately);
      }
    }
  });

  it('are taken on the links that the smearing options describe', async () => {
    const path = await save(file(`${name}-smeared.h5`), plain);
    const smooth = plainSmearingStep(plain, 'ape', extents.length === 4 ? 0.5 : 0.25, extents.length);
    const loops = await valueOf('plaquette', path, { linkSmearing: 'ape', linkSmearingSteps: 1 });
    expectClose([loops.plaquette, loops.rectangle], [plainPlaquette(smooth), plainRectangle(smooth)]);
    expectClose(loops.temporalPlaquette, plainWilsonLoop(smooth, 1, 1));

    const [options, base] =
      extents.length === 4 ? [{ linkSmearingSteps: 1 }, plainSmearingStep(plain, 'ape', 0.5, 3)] : [{}, plain];
    expectClose((await valueOf('wilson-loops', path, options)).wilsonLoops[0][1], plainWilsonLoop(base, 1, 2));
  });
});

describe('a field of constant flux', () => {
  it('has its geometric charge in two dimensions, all along the flow', async () => {
    const extents = [10, 6];
    const plain = gaugeOf(extents, (x, mu) => [[phase(-3 * fluxAngle(extents, [[0, 1]], x, mu))]]);
    const path = await save(file('flux2.h5'), plain);
    expect(await valueOf('charge', path)).toEqual({ charge: -3 });
    expect((await valueOf('flow', path, { flowTime: 0.1 })).charge).toEqual([-3, -3, -3]);
  });

  it('has the charge 2 in four, but for the sines of the clover, and does not flow', async () => {
    const extents = [4, 4, 4, 8];
    const planes = [0, 2].map((mu) => [mu, mu + 1]);
    const plain = gaugeOf(extents, (x, mu) =>
      identity(3).map((row, i) => row.with(i, phase([1, -1, 0][i] * fluxAngle(extents, planes, x, mu)))),
    );
    const curves = await valueOf('flow', await save(file('flux4.h5'), plain), { flowTime: 0.05 });
    const [spatial, temporal] = [(2 * Math.PI) / 16, (2 * Math.PI) / 32];
    const expected = {
      charge: 2 * (Math.sin(spatial) / spatial) * (Math.sin(temporal) / temporal),
      energySpatial: 2 * Math.sin(spatial) ** 2,
      energyTemporal: 2 * Math.sin(temporal) ** 2,
      plaquetteEnergySpatial: 4 * (1 - Math.cos(spatial)),
      plaquetteEnergyTemporal: 4 * (1 - Math.cos(temporal)),
    };
    for (const [key, value] of Object.entries(expected)) expectClose(curves[key], [value, value], 1e-11);
  });
});

describe('the flow as a measurement', () => {
  it('says whether it reaches t0 and w0', async () => {
    const path = await save(file('rough.h5'), randomGauge([4, 2, 4, 4]));
    const reaches = async (flowTime) => (await measure('flow', path, { ...ONE_THREAD, flowTime })).reaches;
    expect(await reaches(0.2)).toEqual({ t0: false, w0: false });
    expect(await reaches(1)).toEqual({ t0: true, w0: true });
  });

  it('runs on to a whole number of intervals, and warns of a step that is just unstable', async () => {
    const path = await save(file('steps.h5'), randomGauge([10, 6]));
    const controls = collectWarnings();
    const options = { ...ONE_THREAD, flowTime: 1, flowStep: 0.2, flowEvery: 2, flowAction: 'symanzik' };
    const { parameters, flowTime } = await measure('flow', path, options, controls);
    expect([parameters.flowTime, flowTime]).toEqual([1.2, [0, 0.4, 0.8, 1.2]]);
    expect(controls.warnings).toEqual([expect.stringMatching(/unstable.*0\.187 or below/)]);
  });
});

describe('convert', () => {
  const extents = [4, 2, 4, 4];
  const plain = randomGauge(extents, 0.5);

  it('writes the smeared field in the fixed gauge, and records both', async () => {
    const options = { linkSmearing: 'stout', linkSmearingSteps: 1, linkSmearingWeight: 0.08, gauge: 'coulomb' };
    const result = await convert(await save(file('in.h5'), plain), file('out.h5'), { ...ONE_THREAD, ...options });
    const { u, provenance } = await load(file('out.h5'));
    const { theta, functional } = plainGaugeCondition(plainGaugeOf(u), 3);
    expect(theta).toBeLessThan(1e-14);
    expectClose(
      [result.functional, result.plaquette],
      [functional, plainPlaquette(plainSmearingStep(plain, 'stout', 0.08, 4))],
    );
    expect(provenance.parameters.transforms).toMatchObject([options]);
    const again = await valueOf('gauge-fixing', file('out.h5'), { gauge: 'coulomb' });
    expect(again).toMatchObject({ sweeps: 0, functional: expect.closeTo(functional, 12) });
  });

  it('keeps a changed field from passing for a member of its ensemble, and replaces nothing if fixing fails', async () => {
    const { files, folder } = await generate({
      ...ONE_THREAD,
      lattice: [10, 6],
      beta: 2,
      count: 1,
      out: file('chain'),
    });
    const [before, options] = [readFileSync(files[0]), { ...ONE_THREAD, gauge: 'landau', force: true }];
    await expect(convert(files[0], files[0], { ...options, gaugeSweeps: 2 })).rejects.toThrow(/raise --gauge-sweeps/);
    expect(readFileSync(files[0])).toEqual(before);
    await convert(files[0], files[0], options);
    expect((await inspect(folder, ONE_THREAD)).problems[0]).toMatch(/does not say which update/);
  });

  it.each([
    [{ gaugeTol: 1e-8 }, /--gauge-tol does nothing on its own; add --gauge/],
    [{ linkSmearingSteps: 3 }, /--link-smearing-steps does nothing on its own/],
  ])('refuses %o', async (options, message) => {
    const path = await save(file('idle.h5'), plain);
    await expect(convert(path, file('never.h5'), options)).rejects.toMatchObject(refusal(message));
  });
});

it.each([
  ['charge', [4, 2, 4, 4], {}, /for two dimensions; in four, measure flow/],
  ['wilson-loops', [10, 6], { maxT: 6 }, /--max-t 6 reaches around the lattice; give at most 5/],
  ['wilson-loops', [10, 6], { linkSmearing: 'ape', smearedLinks: 'spatial' }, /no spatial staples/],
  ['flow', [4, 2, 4, 4], { flowStep: 0.2 }, /unstable.*0\.156 or below/],
  ['flow', [10, 6], { flowStep: 1e-300 }, /over 1000000 steps/],
  ['gauge-fixing', [10, 6], { gaugeTol: 1e-40 }, /lost in rounding/],
])('measure %s refuses, on %j, %o', async (observable, extents, options, message) => {
  const path = await save(file('refused.h5'), randomGauge(extents));
  await expect(valueOf(observable, path, options)).rejects.toMatchObject(refusal(message));
});
