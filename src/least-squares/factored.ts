/**
 * The methods on a QR factorisation. `qr` factors A itself, and each step after its first is iterative refinement.
 * Sketch-and-precondition factors S A = Q R for a sparse random sign matrix S with few rows, starts from the solution
 * of the sketched problem, and runs LSQR on A R⁺, whose condition number is near 2 whatever that of A. Rokhlin and
 * Tygert, "A fast randomized algorithm for overdetermined linear least-squares regression".
 */
import { memoize } from '../collections.js';
import type { DenseMatrix, Vector } from '../dense/arrays.js';
import { assign, clear, conjugateInPlace, isComplex, shaped } from '../dense/arrays.js';
import { ONE } from '../dense/complex.js';
import type { Backend } from '../kernel/backend.js';
import { Cx } from '../kernel/complex.js';
import { loop } from '../kernel/control.js';
import { kernel } from '../kernel/kernel.js';
import { int, ints } from '../kernel/parameters.js';
import { addScaled } from '../krylov/space.js';
import { countWork } from '../krylov/work.js';
import { Seed } from '../random/seed.js';
import type { Matrix } from '../sparse/matrix.js';
import { toDense } from '../sparse/matrix.js';
import { productFlops, rowWeight } from '../sparse/products.js';
import { Pseudoinverse } from '../sparse/qr.js';
import type { Storage } from '../sparse/traced.js';
import { entries, rowsOf, storageOf, targetFor } from '../sparse/traced.js';
import { allocateVector } from '../sparse/vector-space.js';
import { lsqrIteration } from './bidiagonal.js';
import type { Engine } from './iteration.js';
import { System } from './system.js';

export const qr: Engine = (system) => {
  const inverse = new Pseudoinverse(system.backend, toDense(system.matrix));
  return ({ x }) => {
    const [residual, correction] = [system.range.create(), system.domain.create()];
    return {
      sweep: 1,
      resume: (r) => assign(residual, r),
      advance() {
        inverse.apply(correction, residual);
        addScaled(system.domain, x, ONE, correction);
        return { steps: 1, event: 'solved' };
      },
    };
  };
};

/** S is a stack of blocks, each of which adds every row of A, with a sign, to one of its own rows. */
const [BANDS, BLOCKS_PER_BAND] = [2, 2];
const BLOCKS = BANDS * BLOCKS_PER_BAND;
const [ROWS_PER_UNKNOWN, MIN_BLOCK_ROWS] = [8, 64];

export function sketchRows(columns: number): number {
  return BLOCKS * Math.max(MIN_BLOCK_ROWS, Math.ceil((ROWS_PER_UNKNOWN * columns) / BLOCKS));
}

/** A code is twice the row of the sketch, plus one for a minus sign. */
const embedKernel = memoize((backend: Backend, storage: Storage) =>
  kernel(
    'sign_sketch',
    targetFor(backend, storage.kind),
    { a: rowsOf(storage), out: entries(storage.complex), codes: ints, rows: int, columns: int },
    (band, { a, out, codes, rows, columns }) =>
      loop(0, rows, (i) => {
        for (let block = 0; block < BLOCKS_PER_BAND; block++) {
          const code = codes.plus(band.mul(BLOCKS_PER_BAND).add(block).mul(rows).add(i)).int();
          a.addAdjoint(i, new Cx(code.mod(2).toReal().mul(-2).add(1)), out.plus(code.div(2).mul(columns)));
        }
      }),
  ),
);

function signSketch({ backend, rows, columns: unknowns }: System, random: () => number): (a: Matrix) => DenseMatrix {
  const [size, codes] = [sketchRows(unknowns), new Int32Array(BLOCKS * rows)];
  const codesPerBlock = (2 * size) / BLOCKS;
  for (let k = 0; k < codes.length; k++) codes[k] = codesPerBlock * (Math.floor(k / rows) + random());
  return (a) => {
    const { columns } = a;
    const out = shaped(size, columns, allocateVector(backend, size * columns, isComplex(a)));
    countWork(BLOCKS * productFlops(a, false));
    embedKernel(backend, storageOf(a))(BANDS, { a, out, codes, rows, columns }, rows * rowWeight(a));
    return conjugateInPlace(out);
  };
}

/** A R⁺. */
function preconditioned(system: System, factor: Pseudoinverse): System {
  const [step, gradient] = [system.domain.create(), system.domain.create()];
  const operator = {
    ...system.operator,
    columns: factor.rank,
    flops: 0,
    apply(out: Vector, z: Vector): void {
      factor.invertFactor(step, z);
      system.operator.apply(out, step);
    },
    applyAdjoint(out: Vector, y: Vector): void {
      system.operator.applyAdjoint(gradient, y);
      factor.invertFactorAdjoint(out, gradient);
    },
  };
  return System.matrixFree(system.backend, operator, (u, s, z, alpha, y, beta) => {
    factor.invertFactor(step, z);
    const length2 = system.roundTrip(u, gradient, step, alpha, y, beta);
    factor.invertFactorAdjoint(s, gradient);
    return length2;
  });
}

/** The sketch distorts lengths a little, so the preconditioned problem is solved a little further. */
const MARGIN = 0.4;

export const sketchAndPrecondition: Engine = (system, settings) => {
  if (system.rows <= sketchRows(system.columns)) return qr(system, settings);
  const sketch = signSketch(system, (settings.seed ?? Seed.of(1)).for('sketch').stream());
  const factor = new Pseudoinverse(system.backend, sketch(system.matrix));
  const inner = preconditioned(system, factor);
  return (task) => {
    const { x } = task;
    const [z, gradient] = [inner.domain.create(), inner.domain.create()];
    const [origin, step, residual] = [system.domain.create(), system.domain.create(), system.range.create()];
    const iteration = lsqrIteration(inner, { ...task, x: z, tol: MARGIN * task.tol });
    let hasGuessed = false;
    return {
      sweep: 1,
      sweepsPerCheck: Infinity,
      resume(r, s) {
        assign(origin, x);
        clear(z);
        if (!hasGuessed) return assign(residual, r);
        factor.invertFactorAdjoint(gradient, s);
        iteration.resume(r, gradient);
      },
      advance(limit) {
        if (hasGuessed) return iteration.advance(limit);
        factor.apply(step, sketch(shaped(system.rows, 1, residual)));
        addScaled(system.domain, origin, ONE, step);
        hasGuessed = true;
        return { steps: 1, event: 'restart' };
      },
      publish() {
        factor.invertFactor(step, z);
        system.domain.combine(x, [ONE, ONE], [origin, step]);
      },
    };
  };
};
