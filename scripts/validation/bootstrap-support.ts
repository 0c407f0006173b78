/** The fields, masses and measures of the checks of bootstrap multigrid. Each figure is a median over fields or seeds. */
import type { AmgOptions, SparseMatrix, Vector } from '../../src/amg.js';
import { AmgSolver } from '../../src/amg.js';
import { wilsonMatrix } from '../../src/amg/gallery/wilson.js';
import { sum, tabulate } from '../../src/collections.js';
import { zeroVector } from '../../src/dense/arrays.js';
import { abs, complex, ONE, scale, subtract } from '../../src/dense/complex.js';
import { lengthOf } from '../../src/dense/vector-algebra.js';
import { schurComplement } from '../../src/dirac/even-odd.js';
import type { GaugeField } from '../../src/gauge/gauge-field.js';
import { gaugeFieldFrom } from '../../src/gauge/gauge-field.js';
import type { Configuration } from '../../src/io/read-configuration.js';
import { krylovSchur } from '../../src/krylov/krylov-schur.js';
import type { Apply } from '../../src/krylov/space.js';
import { copy, dot, norm2 } from '../../src/krylov/space.js';
import type { Field } from '../../src/lattice/field.js';
import { fillNoise } from '../../src/lattice/site-random.js';
import { toNatural } from '../../src/lattice/transfer.js';
import { Seed } from '../../src/random/seed.js';
import { productWith } from '../../src/sparse/products.js';
import type { Inverter } from '../../src/workflow/inverter.js';
import { fermionParameters, inverterOn } from '../../src/workflow/inverter.js';
import { diracEdge } from '../../src/workflow/observables/spectrum-edges.js';
import type { FermionOptions } from '../../src/workflow/options.js';
import { normalSource, randomVector } from '../../test/support/plain-matrices.js';
import { backend } from './amg-support.js';
import type { Check, Verdict } from './check.js';

export const SEEDS = [1, 2, 3, 4, 5];

export function median(values: readonly number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[sorted.length >> 1] + sorted[(sorted.length - 1) >> 1]) / 2;
}

export function check(name: string, figures: () => Verdict[] | Promise<Verdict[]>): Check {
  return {
    name: `bootstrap, ${name}`,
    async run() {
      const verdicts = await figures();
      return { passed: verdicts.every(({ passed }) => passed), text: verdicts.map(({ text }) => text).join('') };
    },
  };
}

export const setUp = (matrix: SparseMatrix, options: AmgOptions): AmgSolver =>
  new AmgSolver(matrix, { threads: 1, onWarning: () => undefined, ...options });

export const noiseFor = ({ rows, im }: SparseMatrix, label = 'noise'): Vector =>
  randomVector(normalSource(label), rows, im !== undefined);

/** ρ: the ratio of the last two error norms on A e = 0, after 100 cycles or once the residual has fallen so far. */
export function factorOf(matrix: SparseMatrix, cycle: (x: Vector, b: Vector) => void, drop = 1e-12): number {
  const [e, a] = [noiseFor(matrix, 'error'), productWith(backend(), matrix)];
  const [zero, r] = tabulate(2, () => zeroVector(matrix.rows, matrix.im !== undefined));
  const goal = drop ** 2 * a(r, e);
  let ratio = NaN;
  for (let k = 0; k < 100 && a(r, e) > goal && lengthOf(e) < 1e100; k++) {
    const before = lengthOf(e);
    cycle(e, zero);
    ratio = lengthOf(e) / before;
  }
  return ratio;
}

export interface Convergence {
  readonly factor: number;
  /** Of the accelerator, to 1e-8. */
  readonly iterations: number;
}

export function convergenceOf(matrix: SparseMatrix, options: AmgOptions): Convergence {
  const solver = setUp(matrix, options);
  const factor = factorOf(matrix, (x, b) => solver.hierarchy?.cycle(x, b));
  return { factor, iterations: solver.solve(noiseFor(matrix)).iterations };
}

export function medians(runs: readonly Convergence[]): Convergence {
  return {
    factor: median(runs.map(({ factor }) => factor)),
    iterations: median(runs.map(({ iterations }) => iterations)),
  };
}

/** Independent angles of weight exp(β cos θ), given that their sum is a multiple of 2π. The last is left out. */
function plaquetteAngles(volume: number, beta: number, uniform: () => number): number[] {
  const isAccepted = (angle: number): boolean => uniform() < Math.exp(beta * (Math.cos(angle) - 1));
  const draw = (): number => {
    for (;;) {
      const angle = 2 * Math.PI * uniform();
      if (isAccepted(angle)) return angle;
    }
  };
  for (;;) {
    const angles = tabulate(volume - 1, draw);
    if (isAccepted(sum(angles))) return angles;
  }
}

/**
 * An exact draw from the quenched distribution, which the papers' long Metropolis chains aim at. A short chain would not
 * do: at large β the charge of its start freezes, and the flux through large loops takes of the order of N² sweeps to settle.
 * All links start at random, and then each plaquette in turn gets its angle from one link that no earlier one holds.
 */
export function fieldOf(size: number, beta: number, seed: number): GaugeField {
  const uniform = Seed.of(seed).for('bootstrap', size, beta).stream();
  const links = tabulate(2 * size ** 2, () => 2 * Math.PI * uniform());
  const at = (x: number, t: number, mu: number): number => 2 * ((x % size) + size * (t % size)) + mu;
  plaquetteAngles(size ** 2, beta, uniform).forEach((angle, site) => {
    const [x, t] = [site % size, Math.floor(site / size)];
    const [lower, right, upper, left] = [at(x, t, 0), at(x + 1, t, 1), at(x, t + 1, 0), at(x, t, 1)];
    const excess = links[lower] + links[right] - links[upper] - links[left] - angle;
    if (t < size - 1) links[upper] += excess;
    else links[right] -= excess;
  });
  const parts = Float64Array.from(links.flatMap((angle) => [Math.cos(angle), Math.sin(angle)]));
  return gaugeFieldFrom(backend(), [size, size], parts);
}

/** With periodic fermions. */
export function wilsonOn(u: GaugeField, mass: number): SparseMatrix {
  const { extents, volume } = u.layout.lattice;
  return wilsonMatrix(extents, toNatural(u), { re: new Float64Array(2 * volume).fill(2 + mass) });
}

const settingOf = (u: GaugeField) => ({
  configuration: { u, distanceFromGroup: 0, plaquette: 0 } as Configuration,
  warn: () => undefined,
});

export const inverterFor = (u: GaugeField, options: FermionOptions): Inverter =>
  inverterOn(settingOf(u), fermionParameters({ boundary: 'periodic', ...options }, u.layout.lattice.extents));

/** The critical mass as `measure spectrum` finds it. The search starts a little above the masses that this β gives. */
export async function measuredCriticalMass(u: GaugeField, beta: number, tolerance = 1e-6): Promise<number> {
  const context = {
    ...settingOf(u),
    inverter: inverterFor(u, { mass: -0.25 / beta }),
    progress: async () => undefined,
  };
  return (await diracEdge(context, 1, tolerance)).criticalMass;
}

const EDGE = { count: 8, block: 1, tolerance: 1e-8 };

/**
 * The critical mass without a solve, and so in a fraction of the time. K = 1 − Ŝ / (2 + m₀) has the eigenvalues
 * (2 − λ)² / (2 + m₀)², for the λ of the massless D, and a power of K sets its largest apart. Whatever lies left of λ has
 * a larger |2 − λ| than 2 − Re λ, so once the search has come below that modulus, no eigenvalue further left is missed.
 */
export function criticalMassOf(u: GaugeField, beta: number, count = EDGE.count): number {
  // Near the critical mass, the powers neither grow nor shrink much.
  const [mass, [power]] = [-0.45 / (beta + 0.3), u.layout.lattice.extents];
  const { space, apply: schur } = schurComplement(inverterFor(u, { mass }).d);
  const [image, factors] = [space.create(), [ONE, complex(-1 / (2 + mass))]];
  const timesK = (x: Field): void => {
    schur([image], [x]);
    space.combine(x, factors, [x, image]);
  };
  const apply: Apply<Field> = (out, x) =>
    out.forEach((y, k) => {
      copy(space, y, x[k]);
      for (let step = 0; step < power; step++) timesK(y);
    });
  const noise = (out: Field, number: number): void => void fillNoise(out, 'gaussian', Seed.of(number).for('edge'));
  const search = krylovSchur({ space, apply }, { ...EDGE, count, fillNoise: noise }, 100);
  let step = search.next();
  while (!step.done) step = search.next();
  if (step.value.found < count) throw new Error('the search for the critical mass did not converge');
  const roots = step.value.vectors().map((v) => {
    schur([image], [v]);
    const k = subtract(ONE, scale(dot(space, v, image), 1 / (norm2(space, v) * (2 + mass))));
    return { modulus: Math.sqrt(abs(k)), re: Math.sqrt((abs(k) + k.re) / 2) };
  });
  const furthest = Math.max(...roots.map(({ re }) => re));
  return roots[count - 1].modulus < furthest ? (2 + mass) * furthest - 2 : criticalMassOf(u, beta, 2 * count);
}
