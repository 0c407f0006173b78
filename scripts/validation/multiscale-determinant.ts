/**
 * The change of ln det D with one link: the update's exact formula, and how well a first order and a window would do in
 * its place. Brandt, "Multigrid methods in lattice field computations", sections 4.8 and 4.9.
 */
import { sum, tabulate } from '../../src/collections.js';
import type { Complex } from '../../src/dense/complex.js';
import { abs, complex, divide, multiply, scale, subtract, ZERO } from '../../src/dense/complex.js';
import type { LinkChange } from '../../src/dirac/local-determinant.js';
import { LocalDeterminant } from '../../src/dirac/local-determinant.js';
import { WilsonOperator } from '../../src/dirac/wilson.js';
import { coldStart } from '../../src/gauge/gauge-field.js';
import { selectBackend } from '../../src/kernel/select-backend.js';
import { bicgstab } from '../../src/krylov/bicgstab.js';
import { requireConverged, solver } from '../../src/krylov/solver.js';
import { Geometry } from '../../src/lattice/geometry.js';
import { toNatural } from '../../src/lattice/transfer.js';
import { Seed } from '../../src/random/seed.js';
import { heatBathField } from '../../src/workflow/gallery.js';
import { PlainDirac } from '../../test/support/plain-dirac.js';
import { gaugeOf } from '../../test/support/plain-gauge.js';
import type { Check, Verdict } from './check.js';
import { allOf } from './check.js';

const lattice = new Geometry([32, 32]);
/** In both directions, and spread over the lattice. */
const CHANGED = tabulate(12, (k) => 171 * k);

const backend = () => selectBackend({ threads: 1 }, console.warn);
const fermionOf = (mass: number) => ({ mass, csw: 0, mu: 0, boundary: 'periodic' as const });
const turned = (link: Complex, angle: number): Complex => multiply(link, complex(Math.cos(angle), Math.sin(angle)));
const logRatio = (change: LinkChange, link: Complex): number => Math.log(abs(change.ratio(link)));
const rms = (values: number[]): number => Math.sqrt(sum(values.map((value) => value ** 2)) / values.length);
const shown = (values: number[]): string => values.map((value) => value.toExponential(1)).join(', ');

/** Gaussian elimination on the tests' plain operator. It skips the zeros below a pivot, as their dense LU does not. */
function plainLogDeterminant(links: readonly Complex[], mass: number): number {
  const d = new PlainDirac(
    gaugeOf(lattice.extents, (x: number, mu: number) => [[links[2 * x + mu]]]),
    fermionOf(mass),
  );
  const n = 2 * lattice.volume;
  const rows = tabulate(n, (i) => {
    const row = new Float64Array(2 * n);
    row[2 * i] = 2 + mass;
    for (const { from, spin, colour } of d.hops[i >> 1])
      for (const s of [0, 1]) row.set(Object.values(multiply(spin[i % 2][s], colour[0][0])), 4 * from + 2 * s);
    return row;
  });
  let total = 0;
  for (let k = 0; k < n; k++) {
    const at = (row: Float64Array): Complex => complex(row[2 * k], row[2 * k + 1]);
    const pivot = rows.reduce((best, row) => (abs(at(row)) > abs(at(best)) ? row : best));
    rows.splice(rows.indexOf(pivot), 1);
    total += Math.log(abs(at(pivot)));
    for (const row of rows.filter((other) => abs(at(other)) > 0)) {
      const { re, im } = divide(at(row), at(pivot));
      for (let j = 2 * k + 2; j < 2 * n; j += 2) {
        row[j] -= re * pivot[j] - im * pivot[j + 1];
        row[j + 1] -= re * pivot[j + 1] + im * pivot[j];
      }
    }
  }
  return total;
}

/** Link k on a lattice of its own, whose links are zero outside the sites within R of the link's ends. */
function inWindow(links: readonly Complex[], k: number, radius: number, mass: number): LinkChange {
  const window = new Geometry([2 * radius + 2, 2 * radius + 2]);
  const last = [0, 1].map((axis) => 2 * radius + Number(axis === k % 2));
  const corner = lattice.translate(k >> 1, [32 - radius, 32 - radius]);
  const own = tabulate(2 * window.volume, (j) => {
    const x = window.coordinates(j >> 1);
    const isInside = x.every((coordinate, axis) => coordinate + Number(axis === j % 2) <= last[axis]);
    return isInside ? links[2 * lattice.translate(corner, x) + (j % 2)] : ZERO;
  });
  return new LocalDeterminant(backend(), window, own, fermionOf(mass)).change(
    2 * window.site([radius, radius]) + (k % 2),
  );
}

/** `windows` and the other figures in the texts are those of an independent program, on another field. */
function changes(mass: number, windows: number[]): Verdict {
  const parts = toNatural(heatBathField(backend(), 32, 5, Seed.of('local determinant')));
  const links = tabulate(2 * lattice.volume, (k) => complex(parts[2 * k], parts[2 * k + 1]));
  const whole = new LocalDeterminant(backend(), lattice, links, fermionOf(mass));
  const exact = (k: number, angle: number): number => logRatio(whole.change(k), turned(links[k], angle));
  const miss = (angle: number, other: (k: number, link: Complex) => number): number =>
    rms(CHANGED.map((k) => other(k, turned(links[k], angle)) - exact(k, angle)));

  const before = plainLogDeterminant(links, mass);
  const againstLu = miss(0.5, (k, link) => plainLogDeterminant(links.with(k, link), mass) - before);
  // The ratio is quadratic in δD, so a central difference is exactly tr D⁻¹ δD.
  const firstOrder = (k: number, link: Complex): number => {
    const { ratio } = whole.change(k);
    return (ratio(link).re - ratio(subtract(scale(links[k], 2), link)).re) / 2;
  };
  const [small, large] = [0.01, 0.1].map((angle) => miss(angle, firstOrder));
  const errors = [2, 4, 8].map((radius) => miss(0.5, (k, link) => logRatio(inWindow(links, k, radius, mass), link)));
  return allOf([
    { passed: againstLu <= 1e-10, text: `against LU ${shown([againstLu])}, at most 1e-10` },
    {
      passed: Math.abs(Math.log10(large / small) - 2) <= 0.1,
      text: `first order at the angles 0.01 and 0.1 off by ${shown([small, large])}${mass > 0 ? ' against 1.2e-7, 1.2e-5' : ''}`,
    },
    {
      passed: errors[0] > errors[1] && errors[1] > errors[2],
      text: `windows of R = 2, 4, 8 off by ${shown(errors)} against ${shown(windows)}, of a change of ${shown([miss(0.5, () => 0)])}`,
    },
  ]);
}

/** On the free field, a source that is differenced n times has the n-th difference of a point's response. */
function decay(): Verdict {
  const d = WilsonOperator.on(coldStart(backend(), [512, 512]), { ...fermionOf(0), boundary: 'antiperiodic' });
  const [response, source] = [d.space.create(), d.space.create()];
  source.set(0, 0, 1);
  requireConverged(solver(d, bicgstab, { tolerance: 1e-9, maxIterations: 20_000 })([response], [source]));
  const psi = toNatural(response);
  const difference = (n: number, k: number): number =>
    n === 0 ? psi[k] : difference(n - 1, k + 4) - difference(n - 1, k);
  return allOf(
    [0, 1, 2].map((n) => {
      const [near, far] = [16, 32].map((r) => Math.hypot(...tabulate(4, (part) => difference(n, 4 * r + part))));
      const exponent = Math.log(near / far) / Math.log((32 + n / 2) / (16 + n / 2));
      return {
        passed: Math.abs(exponent - 1 - n) <= 0.1,
        text: `order ${n}: exponent ${exponent.toFixed(2)} against ${1 + n}`,
      };
    }),
  );
}

export const localDeterminantChecks: Check[] = [
  { name: 'multiscale determinant mass=0.2', run: async () => changes(0.2, [2.5e-3, 5e-4, 5e-5]) },
  { name: 'multiscale determinant massless', run: async () => changes(0, [1e-2, 5e-3, 8e-4]) },
  { name: 'multiscale distributive decay', run: async () => decay() },
];
