/** Wick's theorem term by term. A propagator is a function from a site to a matrix whose index is spin × colours + colour. */
import { add, c, dagger, identity, kronecker, matrix, minus, mul, plus, range, scale } from './plain-algebra.js';
import { times, total, trace, transpose } from './plain-algebra.js';
import { GAMMA, GAMMA5 } from './plain-dirac.js';
import { coordinatesOf, sitesOf } from './plain-lattice.js';

export function gammasIn(d) {
  const [[gx, gy, gz], gt, g5] = [GAMMA[d], GAMMA[d][d - 1], GAMMA5[d]];
  if (d === 2) return { identity: identity(2), g5, gx, gt };
  const single = { g5, gx, gy, gz, gt };
  const pairs = 'gxg5 gyg5 gzg5 gtg5 gxgy gxgz gygz gxgt gygt gzgt'.split(' ');
  const products = pairs.map((name) => [name, mul(single[name.slice(0, 2)], single[name.slice(2)])]);
  return { identity: identity(4), ...single, ...Object.fromEntries(products) };
}

/** Σ_x cos(p·(x − x₀)) density[x], by momentum and by t − t₀. */
function projected({ extents, position, momenta }, density) {
  const time = extents.length - 1;
  return momenta.map((p) => {
    const sums = range(extents[time]).map(() => 0);
    for (const site of sitesOf(extents)) {
      const x = coordinatesOf(extents, site).map((coordinate, mu) => coordinate - position[mu]);
      const angle = total(p.map((n, k) => (2 * Math.PI * n * x[k]) / extents[k]));
      sums[(x[time] + extents[time]) % extents[time]] += Math.cos(angle) * density[site];
    }
    return sums;
  });
}

/** ⟨d̄Γu(x) ūΓ̄'d(0)⟩ = −tr Γ S_u(x, 0) Γ̄' S_d(0, x), with no use of γ₅-Hermiticity. */
export function plainMesons(setting, up, downBack) {
  const [d, sites] = [setting.extents.length, sitesOf(setting.extents)];
  const [gammas, ups, downs] = [gammasIn(d), sites.map(up), sites.map(downBack)];
  const { g5, gt } = gammas;
  const inColour = (gamma) => kronecker(gamma, identity(ups[0].length / d));
  const correlator = (sink, source) => {
    const [left, right] = [inColour(sink), inColour(mul(gt, dagger(source), gt))];
    return projected(
      setting,
      sites.map((x) => -trace(mul(left, ups[x], right, downs[x])).re),
    );
  };
  const mesons = Object.fromEntries(Object.entries(gammas).map(([name, gamma]) => [name, correlator(gamma, gamma)]));
  const [[axial], [vector]] = [mul(g5, gt), scale(c(0, -1), gt)].map((current) => correlator(current, g5));
  return { pion: mesons.g5[0], mesons, axial, vector };
}

const EPSILON = range(3).flatMap((a) => [
  [a, (a + 1) % 3, (a + 2) % 3, 1],
  [a, (a + 2) % 3, (a + 1) % 3, -1],
]);

const entriesOf = (m) => m.flatMap((row, i) => row.flatMap((z, j) => (z.re || z.im ? [[i, j, z]] : [])));

/** N = ε (uᵀ Cγ₅ d) u and N̄ = N†γ_t, of the quarks exp(±iωγ₅/2) χ. */
export function plainNucleon(setting, up, down, omega = 0) {
  const { gy, gt, g5 } = gammasIn(4);
  const g = mul(gy, gt, g5);
  const [atSink, atSource] = [entriesOf(g), entriesOf(mul(gt, dagger(g), transpose(gt)))];
  const rotated = (s, angle) => {
    const r = kronecker(
      add(scale(Math.cos(angle / 2), identity(4)), scale(c(0, Math.sin(angle / 2)), g5)),
      identity(3),
    );
    return mul(r, s, r);
  };
  const wick = (u, d) =>
    matrix(4, 4, (k, k0) => {
      let sum = c(0);
      for (const [a, b, e, sign] of EPSILON)
        for (const [a0, b0, e0, sign0] of EPSILON)
          for (const [i, j, z] of atSink)
            for (const [j0, i0, z0] of atSource) {
              const direct = times(u[3 * i + a][3 * i0 + a0], u[3 * k + e][3 * k0 + e0]);
              const crossed = times(u[3 * i + a][3 * k0 + e0], u[3 * k + e][3 * i0 + a0]);
              const factor = times(times(z, z0), c(sign * sign0));
              sum = plus(sum, times(times(factor, d[3 * j + b][3 * j0 + b0]), minus(direct, crossed)));
            }
      return sum;
    });
  // A sink before the source stands for one a period later, where three antiperiodic quarks have changed their sign.
  const matrices = sitesOf(setting.extents).map((x) =>
    scale(
      coordinatesOf(setting.extents, x)[3] < setting.position[3] ? -1 : 1,
      wick(rotated(up(x), omega), rotated(down(x), -omega)),
    ),
  );
  const [positive, negative] = [1, -1].map((parity) =>
    projected(
      setting,
      matrices.map((m) => trace(mul(add(identity(4), scale(parity, gt)), m)).re / 2),
    ),
  );
  return { positive, negative };
}

/** D⁻¹(x) in spin on unit links, with antiperiodic time: the Fourier sum of (M − iμγ₅ − i Σ γ sin p) / (M² + μ² + Σ sin² p). */
export function freePropagator(extents, { mass, mu }) {
  const d = extents.length;
  const basis = [identity(d), scale(c(0, -1), GAMMA5[d]), ...GAMMA[d].map((gamma) => scale(c(0, -1), gamma))];
  const modes = sitesOf(extents).map((site) => {
    const p = coordinatesOf(extents, site).map((n, k) => ((2 * n + Number(k === d - 1)) * Math.PI) / extents[k]);
    const parts = [mass + total(p.map((angle) => 1 - Math.cos(angle))), mu, ...p.map(Math.sin)];
    const norm2 = total(parts.map((part) => part ** 2));
    return { p, parts: parts.map((part) => part / norm2) };
  });
  return (x) => {
    const sums = basis.map(() => c(0));
    for (const { p, parts } of modes) {
      const angle = p.reduce((sum, component, k) => sum + component * x[k], 0);
      const [re, im] = [Math.cos(angle) / modes.length, Math.sin(angle) / modes.length];
      parts.forEach((part, k) => (sums[k] = c(sums[k].re + part * re, sums[k].im + part * im)));
    }
    return add(...basis.map((gamma, k) => scale(sums[k], gamma)));
  };
}
