/** Each analyser on synthetic measurements whose physics is known. */
import { expect, it } from 'vitest';
import { analyseMeasurement } from '../../src/workflow/analysis/analysers.js';
import { Findings } from '../../src/workflow/analysis/findings.js';
import { Measured } from '../../src/workflow/analysis/measured.js';
import { Settings } from '../../src/workflow/analysis/settings.js';
import { range } from '../support/plain-algebra.js';
import { normalSource } from '../support/synthetic.js';

const [T, COUNT] = [32, 200];

/** `configOf` gets a function that adds relative noise to a number. */
function analysed(observable, parameters, configOf, { noise = 0.01, replicas = 1, options = {} } = {}) {
  const normal = normalSource(`analysers ${observable}`);
  const updates = range(COUNT).map((k) => k + 1);
  const noisy = (value) => value * (1 + noise * normal());
  const configs = range(replicas).map((r) => updates.map((update) => ({ update, ...configOf(noisy, r) })));
  const sampling = range(replicas).map((replica) => ({ replica, updates, skipped: 0 }));
  const findings = new Findings(observable, sampling, new Settings(options));
  analyseMeasurement(new Measured(observable, parameters, [16, 16, 16, T], configs, findings), { all: [] });
  return findings;
}

function expectValues({ quantities }, expected) {
  for (const [key, value] of Object.entries(expected)) {
    const { mean, error } = quantities.find((quantity) => quantity.key === key);
    expect(error, key).toBeLessThan(0.01 * value);
    expect(Math.abs(mean - value), key).toBeLessThan(4 * error);
  }
}

const slices = (noisy, of) => range(T).map((t) => noisy(of(t)));
const state = (mass, sign) => (t) => Math.exp(-mass * t) + sign * Math.exp(-mass * (T - t));
const kindsOf = (findings) => findings.warnings().map(({ kind }) => kind);

it.each([0, 0.04])('mesons with μ = %d give their masses, the PCAC mass and the decay constant', (mu) => {
  // ⟨0|P|π⟩ = G gives C = G² e^(−Mt) / 2M, and PCAC says that f M sinh M = 2 m G.
  const [pionMass, pcacMass, decayConstant] = [0.3, 0.03, 0.08];
  const amplitude =
    ((decayConstant * pionMass * Math.sinh(pionMass)) / (2 * Math.hypot(pcacMass, mu))) ** 2 / (2 * pionMass);
  const masses = { identity: 0.8, gxgy: 0.9, gxgz: 0.9, gygz: 0.9 };
  for (const k of 'xyz') Object.assign(masses, { [`g${k}`]: 0.5, [`g${k}gt`]: 0.55, [`g${k}g5`]: 0.7 });
  const findings = analysed('mesons', { mu, momenta: [[0, 0, 0]], source: 'point', sink: 'point' }, (noisy) => ({
    pion: slices(noisy, (t) => amplitude * state(pionMass, 1)(t)),
    axial: slices(noisy, (t) => (2 * pcacMass * amplitude * state(pionMass, -1)(t)) / Math.sinh(pionMass)),
    mesons: Object.fromEntries(Object.entries(masses).map(([name, mass]) => [name, [slices(noisy, state(mass, 1))]])),
  }));
  expectValues(findings, { pionMass, pcacMass, decayConstant, a0Mass: 0.8, b1Mass: 0.9 });
  expectValues(findings, mu === 0 ? { rhoMass: 0.5, a1Mass: 0.7 } : { rhoMass: 0.55 });
});

it('the nucleon and its partner come from both parities', () => {
  // At this precision the nucleon that goes round the lattice shows in its partner's last slices.
  const [light, heavy] = [(t) => Math.exp(-1.2 * t), (t) => -0.5 * Math.exp(-1.5 * t)];
  const findings = analysed('nucleon', { boundary: 'antiperiodic', momenta: [[0, 0, 0]] }, (noisy) => ({
    nucleon: {
      positive: [slices(noisy, (t) => light(t) - heavy(T - t))],
      negative: [slices(noisy, (t) => heavy(t) - light(T - t))],
    },
  }));
  expectValues(findings, { nucleonMass: 1.2, nucleonStarMass: 1.5 });
});

it('Wilson loops give the potential, the string tension and r₀', () => {
  const potential = (r) => 0.6 + 0.05 * r - 0.26 / r;
  const findings = analysed('wilson-loops', {}, (noisy) => ({
    wilsonLoops: range(8).map((r) => range(8).map((t) => noisy(0.8 * Math.exp(-potential(r + 1) * (t + 1))))),
  }));
  expectValues(findings, { potential3: potential(3), stringTension: 0.05, r0: Math.sqrt(1.39 / 0.05) });
});

it('the flow gives t₀ and w₀', () => {
  // t²E = t²/30 is 0.3 at t = 3, and t d/dt of it at t² = 4.5.
  const flowTime = range(41).map((k) => k / 10);
  const findings = analysed('flow', {}, (noisy) => {
    const half = new Array(41).fill(noisy(1 / 60));
    const energies = {
      energyTemporal: half,
      energySpatial: half,
      plaquetteEnergyTemporal: half,
      plaquetteEnergySpatial: half,
    };
    return { flowTime, ...energies, charge: half.map(() => 0) };
  });
  expectValues(findings, { t0: 3, w0: 4.5 ** 0.25 });
});

it('a signal that is lost before the excited state has gone gives no mass without a doubt', () => {
  const configOf = (noisy) => ({ pion: range(T).map((t) => state(1, 1)(t) + state(1.8, 1)(t) + noisy(1) - 1) });
  const findings = analysed('pion', {}, configOf, { noise: 0.15 });
  expect(findings.quantities[0].status).not.toBe('ok');
  expect(kindsOf(findings)).toContain('no-plateau');
});

it('a given range of two slices is doubtful', () => {
  const options = { fitRange: '1/2' };
  const findings = analysed('pion', {}, (noisy) => ({ pion: slices(noisy, state(0.3, 1)) }), { options });
  expect(findings.quantities[0].status).toBe('doubtful');
});

it('replicas that disagree, and a singular covariance, are named', () => {
  const apart = analysed('custom', {}, (noisy, r) => ({ value: noisy(1 + 0.01 * r) }), { replicas: 2 });
  expect(kindsOf(apart)).toEqual(['replicas-differ']);
  const together = analysed(
    'pion',
    {},
    (noisy) => {
      const [factor, mass] = [noisy(1), noisy(0.3)];
      return { pion: range(T).map((t) => factor * state(mass, 1)(t)) };
    },
    { options: { fit: 'correlated' } },
  );
  expect(kindsOf(together)).toContain('ill-conditioned');
});
