/** The kernels that move data between lanes, as other machines and compilers would build them. */
import { describe, expect, it } from 'vitest';
import { WilsonOperator } from '../../src/dirac/wilson.js';
import { hotStart } from '../../src/gauge/gauge-field.js';
import { heatbathUpdate } from '../../src/gauge/local-update.js';
import { plaquette } from '../../src/gauge/plaquettes.js';
import { solver } from '../../src/krylov/solver.js';
import { Hierarchy } from '../../src/multigrid/hierarchy.js';
import { multigridSettings } from '../../src/multigrid/settings.js';
import { Seed } from '../../src/random/seed.js';
import { clangBackend, hasClang, js, narrowed } from '../support/backends.js';
import { expectClose, fieldFrom, gaugeOn, plainSpinorsOf, resultOf } from '../support/fields.js';
import { PlainDirac, randomSpinors } from '../support/plain-dirac.js';
import { plainPlaquette, randomGauge } from '../support/plain-gauge.js';
import { isThorough } from '../support/thorough.js';

const seed = Seed.of('portability');

describe.for([
  { name: '16-byte vectors', backend: narrowed(16) },
  { name: '32-byte vectors', backend: narrowed(32) },
  { name: 'Clang', backend: hasClang && clangBackend() },
])('$name', ({ name, backend }) => {
  if (!backend) return void it.skip('needs Clang');

  it('the SU(3) plaquette and Dirac operator are the plain ones', () => {
    const extents = [6, 2, 4, 6];
    const fermion = { mass: 0.1, csw: 0, mu: 0.2, boundary: 'antiperiodic' };
    const [plain, psi] = [randomGauge(extents, 1), randomSpinors(extents)];
    const u = gaugeOn(backend, plain);
    expect(u.layout.lanes).toBe(backend.lanes('double'));
    expectClose(plaquette(u), plainPlaquette(plain));
    const d = WilsonOperator.on(u, fermion);
    expectClose(
      resultOf(fieldFrom(u.layout, psi), (out, x) => d.apply([out], [x])),
      new PlainDirac(plain, fermion).apply(psi),
    );
  });

  it('a U(1) heatbath update is that of the js back end', () => {
    const [u, expected] = [backend, js].map((each) => hotStart(each, [16, 16], seed));
    for (const field of [u, expected]) heatbathUpdate({ beta: 2, c1: 0 }, 0)(field, seed.for(1));
    expectClose(u, expected, 1e-10);
  });

  it.runIf(name !== 'Clang' || isThorough)('multigrid solves the plain equation in a few iterations', () => {
    const extents = [16, 16];
    const fermion = { mass: -0.1, csw: 0, mu: 0, boundary: 'antiperiodic' };
    const [plain, b] = [randomGauge(extents, 0.5), randomSpinors(extents)];
    const d = WilsonOperator.on(gaugeOn(backend, plain), fermion);
    const method = Hierarchy.setUp(d, multigridSettings(extents, {}), seed).method();
    const x = d.space.create();
    solver(d, method, { tolerance: 1e-10, maxIterations: 15 })([x], [fieldFrom(d.layout, b)]);
    expect(new PlainDirac(plain, fermion).residual(plainSpinorsOf(x), b)).toBeLessThan(1e-10);
  });
});
