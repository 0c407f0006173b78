/** Values from dense inverses by independent programs, and from momentum sums. `npm run validate` uses them too. */
import { range, total } from './plain-algebra.js';
import { coordinatesOf, sitesOf } from './plain-lattice.js';

const ddalphaamg = (csw, mu, logAbsDeterminant, [re, im = 0], pion) => ({
  name: `DDalphaAMG 4^4, csw ${csw}, mu ${mu}`,
  file: 'ddalphaamg-4x4x4x4.conf',
  fermion: { mass: -0.5, csw, mu },
  logAbsDeterminant,
  trace: { re, im },
  pion,
});

export const STORED_FIELDS = [
  ddalphaamg(0, 0, 3879.39406194, [831.132339651], [1.2533104686, 0.1150967097, 0.0441518783, 0.1139762699]),
  ddalphaamg(1, 0, 3858.61103063, [834.324235472], [1.3476189304, 0.1612848907, 0.0762741306, 0.1590432732]),
  ddalphaamg(
    1,
    0.1,
    3860.76601437,
    [832.303945815, 0.063781794],
    [1.3414686725, 0.1569410805, 0.0720535657, 0.1562785369],
  ),
  {
    name: 'Schwinger 16x16',
    file: 'schwinger-16x16.h5',
    fermion: { mass: -0.4984160643, boundary: 'periodic' },
    trace: { re: 531.716212932, im: 0 },
  },
];

/** D⁻¹(p) = (M − iμγ₅ − i Σ γ sin p) / (M² + μ² + Σ sin² p), with M = m₀ + Σ (1 − cos p) and antiperiodic time. */
export function freeField(extents, { mass, mu = 0 }) {
  const [components, times] = [extents.length === 4 ? 12 : 2, extents.at(-1)];
  const modes = sitesOf(extents).map((site) => {
    const p = coordinatesOf(extents, site).map(
      (n, k) => ((2 * n + Number(k === extents.length - 1)) * Math.PI) / extents[k],
    );
    const parts = [mass + total(p.map((angle) => 1 - Math.cos(angle))), mu, ...p.map(Math.sin)];
    return { energy: p.at(-1), parts, norm2: total(parts.map((x) => x ** 2)) };
  });
  const space = modes.length / times;
  // The matrices that multiply the parts are orthogonal, so each part's Fourier sum over time counts on its own.
  const squareAt = (t, spatial, part) => {
    const line = range(times).map((n) => modes[spatial + n * space]);
    const sumWith = (wave) => total(line.map(({ energy, parts, norm2 }) => (wave(energy * t) * parts[part]) / norm2));
    return (sumWith(Math.cos) ** 2 + sumWith(Math.sin) ** 2) / times ** 2;
  };
  const pionAt = (t) =>
    total(range(space).flatMap((spatial) => modes[0].parts.map((_, part) => squareAt(t, spatial, part))));
  return {
    logAbsDeterminant: (components / 2) * total(modes.map(({ norm2 }) => Math.log(norm2))),
    trace: { re: components * total(modes.map(({ parts, norm2 }) => parts[0] / norm2)), im: 0 },
    pion: range(times).map((t) => (components * pionAt(t)) / space),
  };
}
