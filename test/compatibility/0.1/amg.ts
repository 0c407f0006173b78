/** `quarkgrid/amg` as release 0.1 offers it. */
import assert from 'node:assert/strict';
import type { AmgOptions, AmgResult, Interpolation, Smoother, Vector } from 'quarkgrid/amg';
import * as amg from 'quarkgrid/amg';

const { AmgSolver, forEachEntry, gallery, givenCoarsening, picard, readMatrix, sparseMatrix, writeMatrix } = amg;
const JS: AmgOptions = { backend: 'js' };

/** −u″ = 1 between two walls, whose solution x (1 − x) / 2 is exact on the grid. */
const { matrix, rhs } = gallery('poisson-fd', { size: 64, dimensions: 1 });
const isParabola = ({ re }: Vector): boolean => re.every((u, i) => Math.abs(u - ((i + 1) * (63 - i)) / 8192) < 1e-8);

writeMatrix('poisson.mtx', matrix, { force: true });
const solver = new AmgSolver(readMatrix('poisson.mtx'), { ...JS, method: 'ruge-stueben', coarsestSize: 4, dropTol: 0 });
const result: AmgResult = solver.solve(rhs, { tol: 1e-10, maxIterations: 20 });
assert.ok(isParabola(result.solution) && result.residual <= 1e-10 && result.iterations <= 20);
assert.deepEqual([solver.method, solver.accelerator], ['ruge-stueben', 'cg']);
assert.ok(solver.estimate('factor') < 0.5);
assert.equal(solver.hierarchy?.summary().levels[0].unknowns, 63);
// @ts-expect-error -- this would compile if the library had lost its types
assert.equal(result.absent, undefined);

const interpolation: Interpolation = ({ matrix: { rows } }) => {
  const column = Array.from({ length: 3 * (rows >> 1) }, (_, k) => Math.floor(k / 3));
  const [row, re] = [column.map((j, k) => 2 * j + (k % 3)), column.map((_, k) => (k % 3 === 1 ? 1 : 0.5))];
  return sparseMatrix(rows, rows >> 1, { row, column, re });
};
const smoother: Smoother = ({ matrix: a, diagonal }) => {
  const jacobi = (x: Vector, b: Vector): void => {
    const r = b.re.slice();
    forEachEntry(a, (i, j, k) => (r[i] -= a.re[k] * x.re[j]));
    r.forEach((value, i) => (x.re[i] += (0.6 * value) / diagonal.re[i]));
  };
  return { pre: jacobi, post: jacobi, mirrored: true };
};
const coarsening = givenCoarsening((point, depth) => (point + 1) % 2 ** (depth + 1) === 0);
const parts: AmgOptions = { method: 'ruge-stueben', coarsestSize: 4, coarsening, interpolation, smoother };
const { hierarchy } = new AmgSolver(matrix, { ...JS, ...parts });
assert.equal(hierarchy?.levels[0].transfer?.interpolation.columns, 31);
const x = { re: new Float64Array(63) };
for (let k = 0; k < 20; k++) hierarchy.cycle(x, rhs);
assert.ok(isParabola(x));

assert.ok(isParabola(picard(() => ({ matrix, rhs }), Array<number>(63).fill(1), { ...JS, maxSteps: 5 }).solution));
assert.deepEqual([...amg.maxvol(sparseMatrix(3, 1, { row: [0, 1], column: [0, 0], re: [1, 5] }))], [1]);
assert.throws(() => solver.solve([1, 2]), amg.InputError);
assert.throws(() => solver.solve(rhs, { tol: 1e-12, maxIterations: 1 }), amg.RunError);
