/**
 * The Polyakov loop, and the static potential from W(r, t) → e^(−V(r) t). The string tension σ comes from
 * V = V₀ + σ r − α/r, or from V = σ r in two dimensions, and Sommer's scale from r₀² V′(r₀) = 1.65.
 */
import { product, tabulate } from '../../collections.js';
import { abs } from '../../dense/complex.js';
import type { Figure } from '../../statistics/analysis-result.js';
import { fit } from '../../statistics/fit.js';
import type { Fluctuating } from '../../statistics/fluctuating.js';
import { combine, derive } from '../../statistics/fluctuating.js';
import { firstAcceptable, systematicError } from '../../statistics/mass-fit.js';
import type { Energy } from './energies.js';
import { analyseEnergy, fitNote } from './energies.js';
import type { Findings, Problem } from './findings.js';
import type { Analyser } from './measured.js';
import { pointsOf } from './series.js';
import { analyseCharge } from './topology.js';

const SOMMER_FORCE = 1.65;
const CURVE_STEPS = 8;

export const charge: Analyser<'charge'> = (measured) =>
  void analyseCharge(
    measured.findings,
    measured.values((config) => config.charge),
    measured.lattice,
  );

export const polyakov: Analyser<'polyakov'> = (measured) => {
  const { findings, lattice } = measured;
  const size = findings.observable(
    { key: 'polyakovAbs', label: 'Polyakov loop |L|' },
    measured.values(({ polyakovLoop }) => abs(polyakovLoop)),
  );
  findings.observable(
    { key: 'polyakovRe', label: 'Re L' },
    measured.values(({ polyakovLoop }) => polyakovLoop.re),
  );
  findings.observable(
    { key: 'polyakovIm', label: 'Im L' },
    measured.values(({ polyakovLoop }) => polyakovLoop.im),
  );
  if (!lattice) return;
  const [volume, squared] = [
    product(lattice.slice(0, -1)),
    measured.mean(({ polyakovLoop }) => abs(polyakovLoop) ** 2),
  ];
  const susceptibility = derive([squared, size], (a, b) => volume * (a - b * b));
  findings.quantity({ key: 'polyakovSusceptibility', label: 'Polyakov susceptibility' }, susceptibility, {
    note: 'V_space (⟨|L|²⟩ − ⟨|L|⟩²)',
  });
};

/** `energies` are V(1), V(2), …. Returns the fitted curve. */
function analyseTension(findings: Findings, energies: readonly Energy[], isPlanar: boolean): Figure['curves'] {
  const name = { key: 'stringTension', label: 'string tension σ' };
  const basis = (r: number): number[] => (isPlanar ? [r] : [r, -1 / r, 1]);
  const [potential, last] = [energies.map(({ best }) => best.mass), energies.length];
  const { correlated } = findings.settings.fitChoice('potential');
  const fitFrom = (first: number, values: Fluctuating[]): ReturnType<typeof fit> =>
    fit(values.slice(first - 1), { basis: (_, i) => basis(first + i) }, correlated);
  // The shortest distances feel the lattice, and are dropped until the form fits.
  const fits = tabulate(Math.max(0, last - basis(1).length), (k) => k + 1).flatMap((first) => {
    const result = fitFrom(first, potential);
    return result ? [{ ...result, first }] : [];
  });
  const best = firstAcceptable(fits);
  if (!best) {
    const message = `its fit needs V(r) at more distances, or at larger ones, than r ≤ ${last}; raise --count or --max-r`;
    findings.unsupported(name, { kind: 'out-of-range', message });
    return [];
  }
  const laterTimes = energies.map((energy) => (energy.neighbours.at(0) ?? energy.best).mass);
  const others = [fitFrom(best.first + 1, potential), fitFrom(best.first, laterTimes)].flatMap((other) => other ?? []);
  const doubts: Problem[] = energies.slice(best.first - 1).flatMap(({ problems }) => problems);
  const [tension] = best.coefficients;
  const { status } = findings.quantity(name, tension, {
    systematic: systematicError(
      tension,
      others.map(({ coefficients }) => coefficients[0]),
    ),
    note: fitNote('r', [best.first, last], best),
    doubts,
  });
  if (status === 'unsupported') return [];

  if (!isPlanar) {
    const sommer = { key: 'r0', label: 'Sommer scale r₀' };
    const [r0, ...variants] = [best, ...others].map(({ coefficients }) =>
      derive(coefficients.slice(0, 2), (sigma, alpha) => Math.sqrt((SOMMER_FORCE - alpha) / sigma)),
    );
    const systematic = systematicError(
      r0,
      variants.filter(({ isFinite }) => isFinite),
    );
    if (r0.mean >= best.first && r0.mean <= last) findings.quantity(sommer, r0, { systematic, doubts });
    else
      findings.unsupported(sommer, {
        kind: 'out-of-range',
        message: `it lies outside the fitted r = ${best.first}…${last}; raise --count or --max-r`,
      });
  }
  const distance = (k: number): number => best.first + k / CURVE_STEPS;
  const curve = tabulate(CURVE_STEPS * (last - best.first) + 1, (k) => combine(best.coefficients, basis(distance(k))));
  return [{ label: 'fit', style: 'band', ...pointsOf(curve, distance) }];
}

export const wilsonLoops: Analyser<'wilson-loops'> = (measured) => {
  const { findings, first, lattice } = measured;
  const energies = first.wilsonLoops.map((_, k) => {
    // A loop without extent in time is 1.
    const values = measured.means((config) => [1, ...config.wilsonLoops[k]]);
    return analyseEnergy(
      findings,
      { values, shape: 'exponential', period: values.length },
      {
        channel: 'potential',
        correlator: { key: `wilsonLoop${k + 1}`, label: `Wilson loop, r = ${k + 1}` },
        energy: { key: `potential${k + 1}`, label: `V(${k + 1})` },
      },
    );
  });
  const gap = energies.indexOf(undefined);
  const unbroken = energies.slice(0, gap < 0 ? undefined : gap).flatMap((energy) => energy ?? []);
  const curve = analyseTension(findings, unbroken, lattice?.length === 2);
  if (!energies.some((energy) => energy)) return;
  const points = pointsOf(
    energies.map((energy) => energy?.best.mass),
    (k) => k + 1,
  );
  const curves: Figure['curves'] = [{ label: 'V(r)', style: 'points', ...points }, ...curve];
  findings.figures.push({
    key: 'potential',
    title: 'Static potential',
    xLabel: 'r',
    yLabel: 'V(r)',
    curves,
    marks: [],
  });
};
