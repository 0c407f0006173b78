/**
 * The Landau gauge of a U(1) field of any charge Q, on a torus that is cut between its last time slice and its first:
 *   U_μ(x) = exp(i A_μ(x)), times the transition phase exp(2πi Q x / L_x) on the time links across the cut,   div A = 0.
 * A is real, and its sum around each plaquette lies in (−π, π]; continued across the cut, A_x is its own first row less
 * 2πQ/L_x. So the gauge function obeys a periodic Poisson equation, on which a V-cycle gains a factor of 16 at any size.
 * Brandt, "Multigrid methods in lattice field computations", section 4.2.
 * Tested: the result does not depend on the gauge that the field came in, and has the plaquettes that it came with;
 * any grid of ranks gives the links of one rank, in as many cycles.
 */
import { BoxGrid } from '../amg/box-grid.js';
import { poissonCycle } from '../amg/periodic-poisson.js';
import { memoize } from '../collections.js';
import type { GaugeField } from '../gauge/gauge-field.js';
import type { FixedGauge, GaugeFixing } from '../gauge/gauge-fixing.js';
import { GAUGE_FIXING_DEFAULTS, unfinishedFixing } from '../gauge/gauge-fixing.js';
import type { Field } from '../lattice/field.js';
import type { Layout } from '../lattice/layout.js';
import { fromNatural, toNatural } from '../lattice/transfer.js';

const TURN = 2 * Math.PI;

/** One array of the box for each direction. */
type Angles = readonly Float64Array[];

const principal = (angle: number): number => angle - TURN * Math.round(angle / TURN);

const gridOf = memoize(({ lattice }: Layout) => new BoxGrid(lattice.partition));
const cycleFor = memoize((layout: Layout) => poissonCycle(layout.backend, gridOf(layout)));

function anglesOf(u: GaugeField): Angles {
  const [grid, parts] = [gridOf(u.layout), toNatural(u)];
  const angles = [grid.zeros(), grid.zeros()];
  let k = 0;
  grid.forEach((i) => {
    for (let mu = 0; mu < 2; mu++, k += 2) angles[mu][i] = Math.atan2(parts[k + 1], parts[k]);
  });
  return angles.map((along) => grid.fillRim(along));
}

function exponential(layout: Layout, angles: Angles): Field {
  const parts = new Float64Array(2 * angles.length * layout.lattice.partition.box.volume);
  let k = 0;
  gridOf(layout).forEach((i) => {
    for (const along of angles) {
      parts[k++] = Math.cos(along[i]);
      parts[k++] = Math.sin(along[i]);
    }
  });
  return fromNatural(layout, parts);
}

/**
 * A in the gauge where A_t is constant but on the cut, so that the plaquettes give A_x row by row, and the B with
 * A = given + ∇B up to whole turns and the transition phases.
 */
function unwrapped(grid: BoxGrid, [alongX, alongT]: Angles): { a: Angles; b: Float64Array; charge: number } {
  const [{ stride }, [width, height]] = [grid, grid.extents];
  const flux = grid.columnSums((i) => principal(alongX[i] + alongT[i + 1] - alongX[i + stride] - alongT[i]));
  const charge = Math.round(flux.totals.reduce((total, angle) => total + angle) / TURN);
  // The two loops through the origin are all that the plaquettes leave open.
  const firstRow = grid.columnSums((i, t) => (t === 0 ? alongX[i] : 0)).totals;
  const [columns, cut] = [grid.columnSums((i) => alongT[i]), new Float64Array(width)];
  cut[0] = columns.totals[0];
  for (let x = 1; x < width; x++) cut[x] = cut[x - 1] + flux.totals[x - 1] - (TURN * charge) / width;
  const [a, b] = [[grid.zeros(), grid.zeros()], grid.zeros()];
  grid.forEach((i, x, t) => {
    a[0][i] = firstRow[x] - flux.below[i];
    a[1][i] = t === height - 1 ? cut[x] : 0;
  });

  // A gauge function that winds around the torus shifts A_μ by multiples of 2π/L_μ. The least mean makes A unique.
  const shifts = grid.extents.map((extent, mu) => {
    const mean = grid.sum((i) => a[mu][i]) / (width * height);
    return principal(mean * extent) / extent - mean;
  });
  grid.forEach((i, x, t) => {
    for (let mu = 0; mu < 2; mu++) a[mu][i] += shifts[mu];
    b[i] = principal(shifts[0] * x + shifts[1] * t - columns.below[i]);
  });
  return { a, b, charge };
}

/** Yields θ, the mean of (div A)², after each cycle, and returns the result. `u` stays as it is. */
export function* cutTorusCycles(u: GaugeField, fixing: Omit<GaugeFixing, 'gauge'>): Generator<number, FixedGauge> {
  const { tolerance = GAUGE_FIXING_DEFAULTS.tolerance, maxSweeps = GAUGE_FIXING_DEFAULTS.maxSweeps } = fixing;
  const [{ layout }, grid, given] = [u, gridOf(u.layout), anglesOf(u)];
  const [{ stride }, [width, height], { volume }] = [grid, grid.extents, layout.lattice];
  const { a, b, charge } = unwrapped(grid, given);
  const [divergence, step, links] = [grid.zeros(), grid.zeros(), [grid.zeros(), grid.zeros()]];
  /** A only picks the turn of each link, so that θ is that of the links which are returned, whatever rounding did to A. */
  const measure = (): number => {
    grid.fillRim(b);
    [1, stride].forEach((next, mu) => {
      const [before, link, along] = [given[mu], links[mu], a[mu]];
      grid.forEach((i, x, t) => {
        const transition = mu === 1 && t === height - 1 ? (TURN * charge * x) / width : 0;
        link[i] = before[i] + b[i + next] - b[i];
        along[i] += step[i + next] - step[i];
        along[i] += principal(link[i] - transition - along[i]);
      });
      grid.fillRim(along);
    });
    return grid.sum((i) => (divergence[i] = a[0][i] - a[0][i - 1] + a[1][i] - a[1][i - stride]) ** 2) / volume;
  };

  let [theta, sweeps] = [measure(), 0];
  while (!(theta <= tolerance)) {
    if (sweeps === maxSweeps) throw unfinishedFixing(theta, `${sweeps} cycles`, tolerance);
    cycleFor(layout)(step, divergence);
    grid.fillRim(step);
    grid.forEach((i) => (b[i] = principal(b[i] + step[i])));
    [theta, sweeps] = [measure(), sweeps + 1];
    yield theta;
  }
  const functional = grid.sum((i) => Math.cos(links[0][i]) + Math.cos(links[1][i])) / (2 * volume);
  const transformation = exponential(layout, [b.map((angle) => -angle)]);
  return { u: exponential(layout, links), transformation, functional, theta, sweeps };
}
