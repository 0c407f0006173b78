/** The fields, masses and measures of the checks of bootstrap multigrid. Each figure is a median over fields or seeds. */
import type { AmgOptions, SparseMatrix, Vector } from '../../src/amg.js';
import { AmgSolver } from '../../src/amg.js';
import { wilsonMatrix } from '../../src/amg/gallery/wilson.js';
import { tabulate } from '../../src/collections.js';
import { zeroVector } from '../../src/dense/arrays.js';
import { lengthOf } from '../../src/dense/vector-algebra.js';
import type { GaugeField } from '../../src/gauge/gauge-field.js';
import type { Configuration } from '../../src/io/read-configuration.js';
import { toNatural } from '../../src/lattice/transfer.js';
import { Seed } from '../../src/random/seed.js';
import { productWith } from '../../src/sparse/products.js';
import { heatBathField } from '../../src/workflow/gallery.js';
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

export const fieldOf = (size: number, beta: number, seed: number): GaugeField =>
  heatBathField(backend(), size, beta, Seed.of(seed).for('bootstrap', size, beta));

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

/** As `measure spectrum` finds it. The search starts a little above the masses that this β gives. */
export async function criticalMassOf(u: GaugeField, beta: number): Promise<number> {
  const context = {
    ...settingOf(u),
    inverter: inverterFor(u, { mass: -0.25 / beta }),
    progress: async () => undefined,
  };
  return (await diracEdge(context, 1, 1e-6)).criticalMass;
}
