/** Every trace estimator against dense inverses, the honesty of its error bar, and the large Schwinger field. */
import { lazy, sum, tabulate } from '../../src/collections.js';
import { measure } from '../../src/index.js';
import { readConfiguration } from '../../src/io/read-configuration.js';
import { toNatural } from '../../src/lattice/transfer.js';
import { Job } from '../../src/workflow/job.js';
import { inRows, PlainDirac } from '../../test/support/plain-dirac.js';
import { coloursIn } from '../../test/support/plain-gauge.js';
import { estimatorsFor, loopsFrom, missesOf, rootMeanSquare, worstMiss } from '../../test/support/plain-loops.js';
import { c, kronecker } from '../../test/support/plain-algebra.js';
import { pythonReading, withoutH5py } from '../../test/support/python.js';
import { sharedFile, withoutSharedData } from '../../test/support/shared.js';
import type { Check } from './check.js';
import { allOf, withinThreeSigma } from './check.js';

const DIAGONAL_BLOCKS = `
blocks = json.load(sys.stdin)
sites, n = 1 + max(x for x, _, _ in blocks), len(blocks[0][2])
d = np.zeros((sites, n, sites, n), complex)
for x, y, block in blocks: d[x, :, y, :] += [[z['re'] + 1j * z['im'] for z in row] for row in block]
inverse = np.linalg.inv(d.reshape(sites * n, -1)).reshape(d.shape)
print(json.dumps([[[{'re': z.real, 'im': z.imag} for z in row] for row in inverse[x, :, x, :]] for x in range(sites)]))`;

/** The plain operator of the tests, inverted by LAPACK. */
async function denseLoops(file: string, fermion: object): Promise<ReturnType<typeof loopsFrom>> {
  const { u } = await readConfiguration(sharedFile(file), new Job({}, {}).readOptions());
  const { extents } = u.layout.lattice;
  const entries = inRows([...toNatural(u)], 2).map(([re, im]: number[]) => c(re, im));
  const links = inRows(inRows(inRows(entries, coloursIn(extents)), coloursIn(extents)), extents.length);
  const { siteMatrices, hops } = new PlainDirac({ extents, links }, fermion);
  const blocks = tabulate(siteMatrices.length, (x) => [
    [x, x, siteMatrices[x]],
    ...hops[x].map(({ from, spin, colour }) => [x, from, kronecker(spin, colour)]),
  ]);
  return loopsFrom(extents, JSON.parse(pythonReading(JSON.stringify(blocks.flat()), DIAGONAL_BLOCKS)));
}

const missingFor = (file: string): string | undefined => (withoutSharedData ? file : withoutH5py ? 'h5py' : undefined);
const ROUGH = { tol: 1e-7, threads: 1 };

const fieldWith = (file: string, mass: number, csw: number, mu: number, error: number) => {
  const fermion = { mass, csw, mu, boundary: 'antiperiodic' } as const;
  return { file, fermion, error, name: `${file}, csw ${csw}, mu ${mu}`, exact: lazy(() => denseLoops(file, fermion)) };
};
const FIELDS = [
  fieldWith('ddalphaamg-4x4x4x4.conf', -0.5, 0, 0, 0.5),
  fieldWith('ddalphaamg-4x4x4x4.conf', -0.5, 1, 0.1, 0.5),
  fieldWith('schwinger-16x16.h5', -0.2, 0, 0, 0.2),
  fieldWith('schwinger-16x16.h5', -0.2, 1, 0.05, 0.2),
];

/** Among some thousands of numbers whose errors come from a dozen samples or more. */
const WORST_MISS = 5;

const denseChecks = FIELDS.flatMap(({ file, fermion, error, name, exact }) =>
  [['exact', { method: 'exact', tol: 1e-12 }], ...estimatorsFor(fermion)].map(([method, own]): Check => ({
    name: `loops dense ${name}, ${method}`,
    missing: missingFor(file),
    async run() {
      const misses = missesOf(
        await measure('loops', sharedFile(file), { ...fermion, ...ROUGH, error, ...own }),
        await exact(),
      );
      const worst = worstMiss(misses, method === 'exact' ? 1e-9 : 1e-4);
      const text = `${misses.length} numbers, the worst off by ${worst.toFixed(1)} ${method === 'exact' ? '× 1e-9' : 'σ'}`;
      return { passed: worst < WORST_MISS, text };
    },
  })),
);

const SEEDS = 200;
const HONESTY = 0.15;

/** Of one trace, which is the harder case: no other vouches for its variance. */
const honestyChecks = FIELDS.slice(-1).flatMap(({ file, fermion, exact }) =>
  estimatorsFor(fermion).map(([method, own]): Check => ({
    name: `honesty of the trace by ${method}`,
    missing: missingFor(file),
    async run() {
      const [{ identity }, misses, errors] = [await exact(), [] as { re: number; im: number }[], [] as number[]];
      const [re, im] = ['re', 'im'].map((part) => sum(identity.map((value) => value[part])));
      for (let seed = 1; seed <= SEEDS; seed++) {
        const { trace, error } = await measure('trace', sharedFile(file), {
          ...fermion,
          ...ROUGH,
          accuracy: 0.005,
          seed,
          ...own,
        });
        misses.push(c(trace.re - re, trace.im - im));
        errors.push(error);
      }
      const ratio = rootMeanSquare(misses.map((miss) => Math.hypot(miss.re, miss.im))) / rootMeanSquare(errors);
      const biases = (['re', 'im'] as const).map((part) => {
        const values = misses.map((miss) => miss[part]);
        return withinThreeSigma(
          `bias of ${part}`,
          { mean: sum(values) / SEEDS, error: rootMeanSquare(values) / Math.sqrt(SEEDS) },
          [0],
        );
      });
      return allOf([
        { passed: Math.abs(ratio - 1) < HONESTY, text: `true / quoted error ${ratio.toFixed(3)}` },
        ...biases,
      ]);
    },
  })),
);

/** m₀, and tr D⁻¹ with its error from an independent program. */
const LARGE = [
  [-0.066, 16652.864, 0],
  [-0.06665, 24118, 15],
];

const largeChecks = LARGE.map(([mass, ...expected]): Check => ({
  name: `trace schwinger-128x128.h5 mass=${mass}`,
  missing: withoutSharedData ? 'schwinger-128x128.h5' : undefined,
  async run() {
    const { trace, error } = await measure('trace', sharedFile('schwinger-128x128.h5'), {
      mass,
      boundary: 'periodic',
      accuracy: 5e-4,
    });
    return withinThreeSigma('tr D⁻¹', { mean: trace.re, error }, expected);
  },
}));

export const traceChecks: Check[] = [...denseChecks, ...honestyChecks, ...largeChecks];
