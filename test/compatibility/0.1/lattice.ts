/** `quarkgrid` as release 0.1 offers it. The values are those of the two configurations in this folder. */
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import type { Controls, Estimate, GenerateResult, InverseLevel, MeasureResult, Sample } from 'quarkgrid';
import * as quarkgrid from 'quarkgrid';
import { sparseMatrix } from 'quarkgrid/amg';

const { analyze, convert, generate, inspect, measure, measureCustom, report, run, solve, storedSeries } = quarkgrid;
const near = (value: number | null | undefined, expected: number, within = 1e-8): void =>
  assert.ok(Math.abs((value ?? NaN) - expected) <= within, `${value} is not ${expected}`);
const JS = { backend: 'js' } as const;
const QUARK = { mass: 0.1, solver: 'cg', tol: 1e-12, ...JS } as const;

const converted = await convert('su3.h5', 'su3.ildg', { format: 'ildg', precision: 'double', ...JS });
const inspected = await inspect(converted.file, JS);
assert.deepEqual([inspected.format, inspected.group, inspected.lattice], ['ildg', 'su3', [2, 2, 2, 2]]);
near(inspected.plaquette, 0.417922219531);

const solved = await solve('u1.h5', { ...QUARK, source: 'noise', columns: 2 });
assert.ok(solved.residual <= 1e-12 && solved.iterations > 0 && solved.setupSeconds + solved.solveSeconds > 0);
await assert.rejects(solve('u1.h5', { ...QUARK, maxIterations: 1 }), quarkgrid.RunError);
assert.match((await quarkgrid.tune('u1.h5', QUARK)).section, /^solver: cg$/m);

const pion: MeasureResult<'pion'> = await measure('pion', 'u1.h5', QUARK);
near(pion.configs[0].pion[1], 0.105908711283);
near((await measure('determinant', 'u1.h5', QUARK)).logAbsDeterminant.mean, 36.353986009154);
const loop = await measure('trace', 'u1.h5', { ...QUARK, method: 'hutchinson', accuracy: 0.01, seed: 3 });
near(loop.trace.re, 21.036515523212, 5 * loop.error);

async function pionAtOne({ sites, propagator }: Sample): Promise<{ value: number }> {
  const from = await propagator([0, 0]);
  const entries = [...sites()].filter(([, t]) => t === 1).flatMap((x) => from(x).flat());
  return { value: entries.reduce((sum, { re, im }) => sum + re ** 2 + im ** 2, 0) };
}
near((await measureCustom({ name: 'own', measure: pionAtOne }, 'u1.h5', QUARK)).estimates.value.mean, 0.105908711283);

const fractions: number[] = [];
const controls: Controls = { onProgress: ({ fraction }) => fractions.push(fraction), onWarning: () => undefined };
const chain = { lattice: [8, 8], beta: 2, thermalize: 20, every: 20, count: 10, out: 'quenched', ...JS };
const generated: GenerateResult = await generate(chain, controls);
assert.deepEqual([generated.files.length, generated.complete, fractions.at(-1)], [10, true, 1]);
await measure('plaquette', generated.folder, JS);
const [stored] = await storedSeries(generated.folder, controls);
assert.deepEqual([stored.observable, stored.configs[0].update], ['plaquette', 40]);
const plaquette: Estimate | null = (await analyze(generated.folder, { errorMethod: 'jackknife', cut: 20 })).plaquette;
// I₁(β)/I₀(β).
near(plaquette?.mean, 0.69777, 0.03);
assert.match(readFileSync((await report([generated.folder], { out: 'quenched.html' })).report, 'utf8'), /<svg/);

const ran = await run('sea.yaml', { count: 1, out: 'from-a-program', ...JS }, controls);
assert.deepEqual([ran.files.length, ran.measurements[0].observable], [1, 'pion']);
await assert.rejects(generate({ ...chain, count: 20 }, { signal: AbortSignal.abort() }), quarkgrid.RunError);
// @ts-expect-error -- this would compile if the library had lost its types
await assert.rejects(generate({ beta: 'six' }), quarkgrid.InputError);

const diagonal: InverseLevel = { dimension: 2, solve: (out, b) => out.re.set([b.re[0] / 2, b.re[1] / 4]) };
near((await quarkgrid.traceOfInverse([diagonal], JS)).trace.re, 0.75);

const sampler = new quarkgrid.GaussianSampler(sparseMatrix(2, 2, { row: [0, 1], column: [0, 1], re: [4, 4] }), JS);
near(Array.from({ length: 2000 }, () => sampler.update()[0] ** 2).reduce((a, b) => a + b) / 2000, 0.25, 0.05);
