import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { flowStepper, largestStableStep } from '../../src/gauge/flow.js';
import { gaugeFieldFrom } from '../../src/gauge/gauge-field.js';
import { plaquette } from '../../src/gauge/plaquettes.js';
import { flowCurves } from '../../src/observables/flow.js';
import { wilsonLoops } from '../../src/observables/wilson-loops.js';
import { js, named, native, SMALL_LATTICES } from '../support/backends.js';
import { expectClose, gaugeOn } from '../support/fields.js';
import { load } from '../support/files.js';
import { phase, range } from '../support/plain-algebra.js';
import { gaugeOf, randomGauge } from '../support/plain-gauge.js';
import { coordinatesOf } from '../support/plain-lattice.js';
import { plainWilsonLoop } from '../support/plain-smoothing.js';
import { sharedFile, withoutSharedData } from '../support/shared.js';

describe.each(named(SMALL_LATTICES))('Wilson loops on $name', ({ extents }) => {
  it('are the traces of the walks around them', async () => {
    const plain = randomGauge(extents, 0.3);
    const expected = range(2).map((r) => range(3).map((t) => plainWilsonLoop(plain, r + 1, t + 1)));
    for (const backend of [native, js])
      expectClose(await wilsonLoops(gaugeOn(backend, plain), { maxR: 2, maxT: 3 }), expected);
  });
});

describe.skipIf(withoutSharedData)("the flow of MILC's sample field", () => {
  const file = sharedFile('milc-be-4x4x4x8.lat');
  // Rows of E_t, E_s, Q and perhaps the plaquette: as MILC prints them, and from an independent program.
  const TABLES = {
    symanzik: {
      schedule: { step: 0.1, every: 10, points: 1 },
      rows: [
        ['1.05787', '1.03094', '0.0955429'],
        ['0.0419343', '0.0274275', '0.000108379'],
      ],
    },
    wilson: {
      schedule: { step: 0.02, every: 25, points: 2 },
      rows: [[], ['0.15255090', '0.12573446', '0.00569331'], ['0.04943656', '0.03297685', '0.00047999', '0.99707804']],
    },
  };

  async function rowsOf(u, action) {
    const curves = await flowCurves(u, { action, ...TABLES[action].schedule });
    return curves.flowTime.map((_, k) => [
      ...['energyTemporal', 'energySpatial', 'charge'].map((key) => curves[key][k]),
      1 - (curves.plaquetteEnergyTemporal[k] + curves.plaquetteEnergySpatial[k]) / 36,
    ]);
  }

  // The file's 32-bit links are unitary to 1e-7 only, and the reader puts them back on the group. That decides the
  // rounding of four entries, such as E_s = 1.030935012 or 1.030934998, so both readings are held against the table.
  it.each(Object.keys(TABLES))('has every printed digit of the %s flow', async (action) => {
    const bytes = readFileSync(file);
    const links = Float64Array.from({ length: 512 * 72 }, (_, k) => bytes.readFloatBE(96 + 4 * k));
    const asStored = await rowsOf(gaugeFieldFrom(native, [4, 4, 4, 8], links), action);
    const asRead = await rowsOf((await load(file)).u, action);
    expectClose(asRead, asStored, 5e-8);
    TABLES[action].rows.forEach((row, k) =>
      row.forEach((printed, j) => {
        const decimals = printed.split('.')[1].length;
        expect([asRead[k][j].toFixed(decimals), asStored[k][j].toFixed(decimals)]).toContain(printed);
      }),
    );
  });
});

describe('the U(1) flow', () => {
  const extents = [10, 6];
  const wave = (amplitude, k) =>
    gaugeOf(extents, (x, mu) => [[phase(mu === 1 ? amplitude * Math.cos(k * coordinatesOf(extents, x)[0]) : 0)]]);

  it.each([
    ['wilson', 0],
    ['symanzik', 1 / 12],
  ])('damps a weak wave as the heat equation of the %s action', async (action, improvement) => {
    const [amplitude, k] = [1e-3, (2 * Math.PI * 2) / 10];
    const k2 = 4 * Math.sin(k / 2) ** 2;
    const curves = await flowCurves(gaugeOn(native, wave(amplitude, k)), { action, step: 0.01, every: 25, points: 2 });
    const meanSquare = curves.flowTime.map(
      (t) => (amplitude ** 2 / 2) * Math.exp(-2 * k2 * (1 + improvement * k2) * t),
    );
    expectClose(
      curves.plaquetteEnergyTemporal,
      meanSquare.map((a2) => (a2 * k2) / 2),
      1e-5,
    );
    expectClose(
      curves.energyTemporal,
      meanSquare.map((a2) => (a2 * Math.sin(k) ** 2) / 2),
      1e-5,
    );
  });

  it.each(['wilson', 'symanzik'])('of the %s action is stable up to the stated step, and not far beyond', (action) => {
    const roughnessAfter = (step) => {
      const next = flowStepper(gaugeOn(native, randomGauge(extents, 0.01)), { action, step });
      return 1 - plaquette(range(300).map(next).at(-1));
    };
    expect(roughnessAfter(largestStableStep(2, action))).toBeLessThan(1e-9);
    expect(roughnessAfter(1.1 * largestStableStep(2, action))).toBeGreaterThan(1e-3);
  });
});
