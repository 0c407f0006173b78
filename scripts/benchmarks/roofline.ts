/**
 * The hot kernels on one core, each against min(peak, operations per byte × bandwidth): Williams, Waterman and Patterson,
 * "Roofline: an insightful visual performance model for multicore architectures". The bytes are those of the arrays that
 * a call touches, counted once, and the bandwidth is that of reading as many.
 */
import { sum, tabulate } from '../../src/collections.js';
import { ONE } from '../../src/dense/complex.js';
import { schurComplement } from '../../src/dirac/even-odd.js';
import { pairedHops } from '../../src/dirac/paired-hops.js';
import type { Fields } from '../../src/dirac/stencil.js';
import { WilsonOperator } from '../../src/dirac/wilson.js';
import { algebraField } from '../../src/gauge/algebra.js';
import { addLeavesDerivative, planeFields } from '../../src/gauge/field-strength.js';
import type { GaugeField } from '../../src/gauge/gauge-field.js';
import { gaugeTerm } from '../../src/hmc/gauge-term.js';
import { readConfiguration } from '../../src/io/read-configuration.js';
import { accumulate } from '../../src/kernel/control.js';
import { kernel } from '../../src/kernel/kernel.js';
import { Matrix } from '../../src/kernel/matrix.js';
import { int, real, reals } from '../../src/kernel/parameters.js';
import { stopwatch } from '../../src/kernel/stopwatch.js';
import { Real } from '../../src/kernel/values.js';
import { workMeter } from '../../src/krylov/work.js';
import type { Field } from '../../src/lattice/field.js';
import type { Layout } from '../../src/lattice/layout.js';
import { fillNoise } from '../../src/lattice/site-random.js';
import { galerkin } from '../../src/multigrid/galerkin.js';
import { Hierarchy } from '../../src/multigrid/hierarchy.js';
import { schwarz } from '../../src/multigrid/schwarz.js';
import { multigridSettings } from '../../src/multigrid/settings.js';
import { Seed } from '../../src/random/seed.js';
import { Job } from '../../src/workflow/job.js';
import { sharedFile, withoutSharedData } from '../../test/support/shared.js';
import { report } from './rounds.js';

interface HotKernel {
  readonly name: string;
  readonly layout: Layout;
  readonly arrays: readonly (Field | ArrayBufferView)[];
  /** Of a kernel that does not count its own. */
  readonly flops?: number;
  run(): unknown;
}

const QUARK = { mass: 1 / (2 * 0.135) - 4, csw: 1.769, mu: 0, boundary: 'antiperiodic' } as const;
const [COLUMNS, SU3_PRODUCT] = [4, 198];
/** Enough independent sums to keep every arithmetic unit busy, and few enough for 16 registers. */
const SUMS = Matrix.zero(6, 1);

function secondsOf(run: () => unknown): number {
  run();
  const elapsed = stopwatch();
  let calls = 0;
  for (; elapsed() < 0.1; calls++) run();
  return elapsed() / calls;
}

const eachPart = (sums: Matrix, change: (part: Real, k: number) => Real): Matrix =>
  sums.withParts(sums.parts().map(change));

/** Functions that measure operations and bytes a second. */
function limitsOf(layout: Layout, bytes: number): { peak(): number; bandwidth(): number } {
  const [{ backend, precision, lanes }, count, steps] = [layout, SUMS.parts().length, 100_000];
  const multiplyAdd = kernel('peak', layout, { a: real, steps: int }, (_, { a, steps }) => {
    const start = eachPart(SUMS, (_, k) => a.add(k));
    return accumulate(0, steps, start, (sums) => eachPart(sums, (part) => part.mul(a).add(a))).parts();
  });
  const read = kernel('read', layout, { data: reals(), records: int }, (_, { data, records }) => [
    Real.sum(accumulate(0, records, SUMS, (sums, k) => sums.add(data.plusVectors(k, count).load(SUMS))).parts()),
  ]);
  const data = backend.allocate(precision, Math.ceil(bytes / (precision === 'single' ? 4 : 8))).fill(1);
  const records = Math.floor(data.length / (count * lanes));
  return {
    peak: () => (2 * count * lanes * steps) / secondsOf(() => multiplyAdd(1, { a: 0.5, steps })),
    bandwidth: () => bytes / secondsOf(() => read(1, { data, records })),
  };
}

function place({ name, layout, arrays, flops: given, run }: HotKernel): void {
  const counted = workMeter();
  run();
  const flops = given ?? counted();
  const bytes = sum(arrays.map((array) => ('data' in array ? array.data : array).byteLength));
  const limits = limitsOf(layout, bytes);
  report(`${name}, ${layout.precision}`, 7, () => {
    const [rate, peak, bandwidth] = [flops / secondsOf(run), limits.peak(), limits.bandwidth()];
    return {
      ...{ Mflop: flops / 1e6, MB: bytes / 1e6, 'Gflop/s': rate / 1e9 },
      ...{ 'peak Gflop/s': peak / 1e9, 'GB/s': bandwidth / 1e9 },
      'share of the roof': rate / Math.min(peak, (flops / bytes) * bandwidth),
    };
  });
}

const noise = (space: { create(): Field }, count: number): Fields =>
  tabulate(count, (k) => fillNoise(space.create(), 'z4', Seed.of(k)));

function* ofPropagator(u: GaugeField): Generator<HotKernel> {
  const settings = multigridSettings(u.layout.lattice.extents, {});
  const { fine: d, top } = Hierarchy.setUp(WilsonOperator.on(u, QUARK), settings, Seed.of(1));
  const [{ layout, links, space }, { prolongator: p, coarse }] = [d, top];
  const [x, b, coarseX] = [noise(space, COLUMNS), noise(space, COLUMNS), noise(coarse.space, COLUMNS)];
  const images = noise(coarse.space, COLUMNS);
  yield {
    ...{ name: 'Schwarz cycle', layout, arrays: [...x, ...b, links.rows, d.inverseSiteTerm.blocks] },
    run: () => schwarz(d, x, b, { cycles: 1, steps: settings.levels[0].smootherSteps }),
  };
  yield {
    ...{ name: 'coarse hops', layout, arrays: [...images, ...coarseX, coarse.hops] },
    run: () => coarse.applyHopping(images, coarseX),
  };
  yield { name: 'D', layout, arrays: [...x, ...b, links.rows, d.siteTerm.blocks], run: () => d.apply(x, b) };
  yield { name: 'restriction', layout, arrays: [...b, p.data], run: () => p.restrict(coarseX, b) };
  yield { name: 'prolongation', layout, arrays: [...x, p.data], run: () => p.prolong(x, coarseX) };
  yield {
    ...{ name: 'inner products', layout, arrays: [...b, x[0]], flops: 8 * COLUMNS * space.dimension },
    run: () => space.dots(b, x[0]),
  };
  const work = noise(space, 12);
  yield {
    ...{ name: 'Galerkin product', layout, arrays: [...work, p.data, links.rows, d.siteTerm.blocks, coarse.hops] },
    // For each column: D, and Pᴴ on every site and again on the forward faces, which hold as many.
    flops: coarse.n * (2 * 8 * p.data.length + d.flops),
    run: () => galerkin(d, p, work),
  };
}

function* ofLoops(u: GaugeField): Generator<HotKernel> {
  const d = WilsonOperator.on(u, QUARK).in(u.layout.withPrecision('single'));
  const [{ layout }, [out, x]] = [d, noise(d.space, 2)];
  yield { name: 'hopping term', layout, arrays: [out, x, d.links.rows], run: () => d.applyHopping([out], [x]) };
  const [outs, pair] = [noise(d.space, 2), noise(d.space, 2)];
  yield {
    ...{ name: 'paired hops', layout, arrays: [...outs, ...pair, d.links.rows, d.inverseSiteTerm.blocks] },
    run: () => pairedHops(d, outs, pair),
  };
}

function* ofTrajectory(u: GaugeField): Generator<HotKernel> {
  const d = WilsonOperator.on(u, QUARK).in(u.layout.withPrecision('single'));
  const [{ space, apply }, { volume }] = [schurComplement(d), u.layout.lattice];
  const [out, x, y] = noise(space, 3);
  yield {
    ...{ name: 'even-odd operator', layout: d.layout, arrays: [out, x, y, d.links.rows, d.siteTerm.blocks] },
    run: () => apply([out], [x]),
  };
  yield {
    ...{ name: 'vector update', layout: d.layout, arrays: [out, x, y], flops: 18 * space.dimension },
    run: () => space.combine(out, [ONE, ONE], [x, y]),
  };
  const [{ layout }, force, insertions] = [u, algebraField(u.layout), planeFields(u.layout)];
  yield {
    ...{ name: 'clover force', layout, arrays: [force, u, ...insertions], flops: 12 * 17 * SU3_PRODUCT * volume },
    run: () => addLeavesDerivative(force, u, insertions, 1),
  };
  const gauge = gaugeTerm({ beta: 6, c1: 0 });
  yield {
    ...{ name: 'gauge force', layout, arrays: [force, u], flops: 4 * 13 * SU3_PRODUCT * volume },
    run: () => gauge.addForce(force, u, 1),
  };
}

export const ROOFLINE_BENCHMARKS: Record<string, () => unknown> = {
  async roofline() {
    if (withoutSharedData) return console.log('No roofline: its gauge fields are missing.');
    const options = new Job({ threads: 1 }, {}).readOptions();
    const { u: large } = await readConfiguration(sharedFile('bench-16x16x16x16.cfg'), options);
    const { u: small } = await readConfiguration(sharedFile('ddalphaamg-8x8x8x8.conf'), options);
    for (const kernels of [ofPropagator(large), ofLoops(large), ofTrajectory(small)])
      for (const hot of kernels) place(hot);
  },
};
