import { describe, expect, it } from 'vitest';
import { WilsonOperator } from '../../src/dirac/wilson.js';
import { scaleComponents } from '../../src/lattice/scale-components.js';
import { onBothBackends, SMALL_LATTICES } from '../support/backends.js';
import { deviation, expectClose, fieldFrom, gaugeOn, plainSpinorsOf, resultOf } from '../support/fields.js';
import { add, c, dagger, dot, identity, mul, phase, scale, total, transpose } from '../support/plain-algebra.js';
import { GAMMA, GAMMA5, PlainDirac, randomSpinors } from '../support/plain-dirac.js';
import { randomGauge, randomTransformation, transformed, unitGauge } from '../support/plain-gauge.js';
import { coordinatesOf, sitesOf } from '../support/plain-lattice.js';

const FERMION = { mass: -0.3, csw: 1.4, mu: 0.2, boundary: 'antiperiodic' };

const applied = (d, psi) => plainSpinorsOf(resultOf(fieldFrom(d.layout, psi), (out, x) => d.apply([out], [x])));

it.each([2, 4])('the plain γ matrices in %d dimensions are Hermitian and anticommute', (d) => {
  const gammas = [...GAMMA[d], GAMMA5[d]];
  const anticommutators = gammas.map((a) => gammas.map((b) => add(mul(a, b), mul(b, a))));
  const expected = gammas.map((a) => gammas.map((b) => scale(a === b ? 2 : 0, identity(d))));
  expectClose(gammas.map(dagger), gammas, 0);
  expectClose(anticommutators, expected, 0);
});

describe.each(onBothBackends(SMALL_LATTICES))('the Dirac operator: $name', ({ backend, extents }) => {
  const [u, psi, dimension] = [randomGauge(extents), randomSpinors(extents), extents.length];
  const dirac = (gauge, changes = {}) => WilsonOperator.on(gaugeOn(backend, gauge), { ...FERMION, ...changes });
  const gamma5 = (field) => field.map((spinor) => mul(GAMMA5[dimension], spinor));

  it('is the plain one', () => {
    expectClose(applied(dirac(u), psi), new PlainDirac(u, FERMION).apply(psi));
  });

  it('is gauge covariant', () => {
    const g = randomTransformation(extents);
    const rotated = (field) => field.map((spinor, x) => mul(spinor, transpose(g[x])));
    expectClose(applied(dirac(transformed(u, g)), rotated(psi)), rotated(applied(dirac(u), psi)));
  });

  it('has an adjoint with ⟨φ, Dψ⟩ = ⟨D†φ, ψ⟩, whose adjoint is D', () => {
    const [d, phi] = [dirac(u), randomSpinors(extents, 'phi')];
    expectClose(dot(applied(d.adjoint(), phi), psi), dot(phi, applied(d, psi)));
    expectClose(applied(d.adjoint().adjoint(), psi), applied(d, psi), 0);
  });

  it('has D(μ)† = γ₅ D(−μ) γ₅', () => {
    const adjoint = applied(dirac(u).adjoint(), psi);
    expectClose(adjoint, gamma5(applied(dirac(u, { mu: -FERMION.mu }), gamma5(psi))));
    expect(deviation(adjoint, gamma5(applied(dirac(u), gamma5(psi))))).toBeGreaterThan(0.01);
  });

  it('has chiral signs that are γ₅', () => {
    const d = dirac(u);
    expectClose(
      resultOf(fieldFrom(d.layout, psi), (out, x) => scaleComponents(out, x, d.chiralSigns())),
      gamma5(psi),
      0,
    );
  });

  it.each(['antiperiodic', 'periodic'])('is M + i Σ γ sin p + iμγ₅ on a free, %s plane wave', (boundary) => {
    const modes = dimension === 4 ? [1, 1, 3, 1] : [3, 1];
    const twist = (mu) => (mu === dimension - 1 && boundary === 'antiperiodic' ? 0.5 : 0);
    const p = extents.map((extent, mu) => (2 * Math.PI * (modes[mu] + twist(mu))) / extent);
    const wave = (amplitude) =>
      sitesOf(extents).map((x) => scale(phase(total(coordinatesOf(extents, x).map((n, mu) => n * p[mu]))), amplitude));
    const symbol = add(
      scale(FERMION.mass + total(p.map((component) => 1 - Math.cos(component))), identity(dimension)),
      scale(c(0, FERMION.mu), GAMMA5[dimension]),
      ...p.map((component, mu) => scale(c(0, Math.sin(component)), GAMMA[dimension][mu])),
    );
    expectClose(applied(dirac(unitGauge(extents), { boundary }), wave(psi[0])), wave(mul(symbol, psi[0])));
  });

  it('neither changes the links nor follows their later changes', () => {
    const field = gaugeOn(backend, u);
    const d = WilsonOperator.on(field, FERMION);
    expectClose(field, u.links, 0);
    field.data.fill(NaN);
    expectClose(applied(d, psi), applied(dirac(u), psi), 0);
  });
});
