/**
 * The Landau gauge of a U(1) field of any charge Q, on a torus that is cut between its last time slice and its first:
 *   U_μ(x) = exp(i A_μ(x)), times the transition phase exp(2πi Q x / L_x) on the time links across the cut,   div A = 0.
 * A is real, and its sum around each plaquette lies in (−π, π]; continued across the cut, A_x is its own first row less
 * 2πQ/L_x. So the gauge function obeys a periodic Poisson equation, on which a V-cycle gains a factor of 16 at any size.
 * Brandt, "Multigrid methods in lattice field computations", section 4.2.
 * Tested: the result does not depend on the gauge that the field came in, and has the plaquettes that it came with.
 */
import { poissonOn } from '../amg/periodic-poisson.js';
import { memoize } from '../collections.js';
import { zeroVector } from '../dense/arrays.js';
import type { GaugeField } from '../gauge/gauge-field.js';
import type { FixedGauge, GaugeFixing } from '../gauge/gauge-fixing.js';
import { GAUGE_FIXING_DEFAULTS, unfinishedFixing } from '../gauge/gauge-fixing.js';
import type { Field } from '../lattice/field.js';
import type { Geometry } from '../lattice/geometry.js';
import type { Layout } from '../lattice/layout.js';
import { fromNatural, toNatural } from '../lattice/transfer.js';

const TURN = 2 * Math.PI;

const principal = (angle: number): number => angle - TURN * Math.round(angle / TURN);

/** In the order [site][μ], as are all angles here. */
function anglesOf(u: GaugeField): Float64Array {
  const parts = toNatural(u);
  return new Float64Array(parts.length / 2).map((_, k) => Math.atan2(parts[2 * k + 1], parts[2 * k]));
}

function exponential(layout: Layout, angles: Float64Array): Field {
  const parts = new Float64Array(2 * angles.length).map((_, k) => (k % 2 ? Math.sin : Math.cos)(angles[k >> 1]));
  return fromNatural(layout, parts);
}

const poissonFor = memoize(({ backend, lattice }: Layout) => poissonOn(backend, lattice));

/** A in the gauge where A_t is constant but on the cut, so that the plaquettes give A_x row by row. */
function unwrapped(lattice: Geometry, given: Float64Array): { a: Float64Array; charge: number } {
  const [[width], { volume }] = [lattice.extents, lattice];
  const flux = new Float64Array(volume).map((_, x) =>
    principal(
      given[2 * x] + given[2 * lattice.step(x, 0, 1) + 1] - given[2 * lattice.step(x, 1, 1)] - given[2 * x + 1],
    ),
  );
  const charge = Math.round(flux.reduce((total, angle) => total + angle) / TURN);
  const [a, cut] = [new Float64Array(2 * volume), volume - width];
  // The two loops through the origin are all that the plaquettes leave open.
  a.set(given.subarray(0, 2 * width).map((angle, k) => (k % 2 ? 0 : angle)));
  for (let x = 0; x < volume; x += width) a[2 * cut + 1] += given[2 * x + 1];
  for (let x = 0; x < cut; x++) a[2 * (x + width)] = a[2 * x] - flux[x];
  for (let x = cut; x < volume - 1; x++)
    a[2 * x + 3] = a[2 * x + 1] + flux[x] - a[2 * x] + a[2 * (x - cut)] - (TURN * charge) / width;

  // A gauge function that winds around the torus shifts A_μ by multiples of 2π/L_μ. The least mean makes A unique.
  lattice.extents.forEach((extent, mu) => {
    let mean = 0;
    for (let x = 0; x < volume; x++) mean += a[2 * x + mu] / volume;
    const shift = principal(mean * extent) / extent - mean;
    for (let x = 0; x < volume; x++) a[2 * x + mu] += shift;
  });
  return { a, charge };
}

/** The B with a = given + ∇B up to whole turns, along the first row and then up each column. */
function gaugeFunction({ extents: [width], volume }: Geometry, given: Float64Array, a: Float64Array): Float64Array {
  const b = new Float64Array(volume);
  for (let x = 1; x < volume; x++) {
    const k = x < width ? 2 * (x - 1) : 2 * (x - width) + 1;
    b[x] = principal(b[k >> 1] + a[k] - given[k]);
  }
  return b;
}

/** Yields θ, the mean of (div A)², after each cycle, and returns the result. `u` stays as it is. */
export function* cutTorusCycles(u: GaugeField, fixing: Omit<GaugeFixing, 'gauge'>): Generator<number, FixedGauge> {
  const { tolerance = GAUGE_FIXING_DEFAULTS.tolerance, maxSweeps = GAUGE_FIXING_DEFAULTS.maxSweeps } = fixing;
  const [{ lattice }, { gradient, adjoint, hierarchy }, given] = [u.layout, poissonFor(u.layout), anglesOf(u)];
  const [[width], { volume }] = [lattice.extents, lattice];
  const { a, charge } = unwrapped(lattice, given);
  const b = gaugeFunction(lattice, given, a);
  const [divergence, step, links] = [volume, volume, 2 * volume].map((length) => zeroVector(length));
  /** A only picks the turn of each link, so that θ is that of the links which are returned, whatever rounding did to A. */
  const measure = (): number => {
    gradient(links, { re: b }, 1, { re: given });
    for (let k = 0; k < a.length; k++) {
      const x = (k >> 1) - (volume - width);
      a[k] += principal(links.re[k] - (x >= 0 && k % 2 === 1 ? (TURN * charge * x) / width : 0) - a[k]);
    }
    return adjoint(divergence, { re: a }, -1) / volume;
  };

  let [theta, sweeps] = [measure(), 0];
  while (!(theta <= tolerance)) {
    if (sweeps === maxSweeps) throw unfinishedFixing(theta, `${sweeps} cycles`, tolerance);
    hierarchy.precondition(step, divergence);
    gradient({ re: a }, step, 1, { re: a });
    for (let x = 0; x < volume; x++) b[x] = principal(b[x] + step.re[x]);
    [theta, sweeps] = [measure(), sweeps + 1];
    yield theta;
  }
  const functional = links.re.reduce((total, angle) => total + Math.cos(angle), 0) / (2 * volume);
  const [fixed, transformation] = [links.re, b.map((angle) => -angle)].map((angles) => exponential(u.layout, angles));
  return { u: fixed, transformation, functional, theta, sweeps };
}
