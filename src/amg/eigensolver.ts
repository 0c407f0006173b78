/**
 * The multigrid eigensolver for A v = λ M v: Kahl, "Adaptive algebraic multigrid for lattice QCD computations",
 * algorithm 4. M goes down as Pᴴ M P. The last level's pairs of least |λ| come up by interpolation and relaxation, and
 * on each level λ becomes vᴴ A v / vᴴ M v. A γ₅-Hermitian A with M = γ₅ has the pairs of the Hermitian γ₅A, and its quotient
 * takes γ₅v on the left. Any other A that is not Hermitian keeps the λ of the last level.
 */
import { tabulate } from '../collections.js';
import type { Vector } from '../dense/arrays.js';
import { copyOf, denseTranspose, isComplex, partsOf, rowOf, zeroVector } from '../dense/arrays.js';
import type { Complex } from '../dense/complex.js';
import { complex, scale } from '../dense/complex.js';
import { pencilEigen } from '../dense/pencil.js';
import { InputError } from '../errors.js';
import { krylovSchur } from '../krylov/krylov-schur.js';
import type { Apply } from '../krylov/space.js';
import { addCombination, allDots, dot } from '../krylov/space.js';
import { luSolver } from '../sparse/lu.js';
import type { SparseMatrix } from '../sparse/matrix.js';
import { diagonalMatrix, toDense } from '../sparse/matrix.js';
import { congruence } from '../sparse/matrix-products.js';
import { productWith } from '../sparse/products.js';
import { vectorSpace } from '../sparse/vector-space.js';
import { DENSE_LIMIT, newVector } from './hierarchy.js';
import type { PENCILS } from './names.js';
import { symmetrisedSmoother } from './optimal.js';
import type { Improvement, Level } from './parts.js';
import type { PencilStep, RelaxVectors } from './pencil-relaxation.js';
import { pencilRelaxation } from './pencil-relaxation.js';
import { normalised, spaceOf } from './test-vectors.js';

export type PencilName = (typeof PENCILS)[number];

export interface Modes {
  readonly values: readonly Complex[];
  readonly vectors: readonly Vector[];
}

export const NO_MODES: Modes = { values: [], vectors: [] };

/** A Hermitian problem up to this size is solved whole. */
const LARGEST_DENSE = 512;
/** The modes are only starts for relaxation, so a rough search serves. */
const SEARCH = { block: 2, tolerance: 1e-3, restarts: 4 };

/** ±1 on the diagonal: γ₅ for nodes of two spins, or else the identity. */
function signs({ matrix }: Level, isChiral: boolean): SparseMatrix {
  const diagonal = zeroVector(matrix.rows, isComplex(matrix));
  for (let i = 0; i < matrix.rows; i++) diagonal.re[i] = isChiral && i % 2 === 1 ? -1 : 1;
  return diagonalMatrix(diagonal);
}

/** The eigenproblem on one level. */
export class Pencil {
  readonly relax: RelaxVectors;

  constructor(
    readonly level: Level,
    private readonly name: PencilName,
    private readonly step: PencilStep,
    private readonly mass = name === 'smoother' ? symmetrisedSmoother(level) : signs(level, name === 'chirality'),
  ) {
    this.relax = pencilRelaxation(level, step);
  }

  below(next: Level, interpolation: SparseMatrix): Pencil {
    return new Pencil(next, this.name, this.step, congruence(next.backend, this.mass, interpolation));
  }

  /** The vectors at unit length, with the quotients for their values. */
  rated({ values, vectors }: Modes): Modes {
    const [{ level }, isChiral] = [this, this.name === 'chirality'];
    const [space, left, image] = [spaceOf(level), newVector(level), newVector(level)];
    for (const v of vectors) normalised(space, v);
    if (!level.hermitian && !isChiral) return { values, vectors };
    const [sign, ...sides] = [signs(level, isChiral), level.matrix, this.mass].map((m) =>
      productWith(level.backend, m),
    );
    const quotients = vectors.map((v) => {
      sign(left, v);
      const [above, below] = sides.map((side) => (side(image, v), dot(space, left, image).re));
      return complex(above / below || 0);
    });
    return { values: quotients, vectors };
  }

  relaxed({ values, vectors }: Modes, sweeps: number): Modes {
    return this.rated({ values, vectors: this.relax(vectors, sweeps, { mass: this.mass, values }) });
  }

  /** The modes of the next level, interpolated and relaxed. */
  raised({ values, vectors }: Modes, interpolation: SparseMatrix, sweeps: number): Modes {
    const [interpolate, starts] = [
      productWith(this.level.backend, interpolation),
      vectors.map(() => newVector(this.level)),
    ];
    starts.forEach((v, k) => interpolate(v, vectors[k]));
    return this.relaxed({ values, vectors: starts }, sweeps);
  }

  /** By rising |λ|, and orthonormal in M where the problem is solved whole. A level too large to factorise has none. */
  lowest(wanted: number): Modes {
    const [{ matrix, hermitian }, count] = [this.level, Math.min(wanted, this.level.matrix.rows)];
    if (matrix.rows > (hermitian ? LARGEST_DENSE : DENSE_LIMIT)) return NO_MODES;
    if (!hermitian || this.name === 'chirality') return this.searched(count);
    const system = pencilEigen(toDense(matrix), toDense(this.mass));
    if (!system) throw new InputError('the bootstrap eigensolver needs a positive definite matrix; use --method auto');
    const [{ values }, rows] = [system, denseTranspose(system.vectors)];
    const order = [...values.keys()].sort((i, j) => Math.abs(values[i]) - Math.abs(values[j])).slice(0, count);
    return { values: order.map((k) => complex(values[k])), vectors: order.map((k) => rowOf(rows, k)) };
  }

  /** The search is in complex numbers. A real level keeps the real parts. */
  private searched(count: number): Modes {
    const { backend, matrix, seed, depth } = this.level;
    const [solve, weigh] = [
      luSolver(backend, { ...matrix, ...copyOf(matrix, true) }),
      productWith(backend, this.mass, true),
    ];
    const apply: Apply<Vector> = (out, x) =>
      out.forEach((y, k) => {
        weigh(y, x[k]);
        solve(y, y);
      });
    const fillNoise = (out: Vector, number: number): void => {
      const uniform = seed.for(depth, 'mode', number).stream();
      for (const part of partsOf(out)) part.set(part.map(() => uniform() - 0.5));
    };
    const space = vectorSpace(backend, matrix.rows, true);
    const search = krylovSchur({ space, apply }, { ...SEARCH, count, fillNoise }, SEARCH.restarts);
    for (;;) {
      const { done, value: modes } = search.next();
      if (done) return { ...modes, vectors: modes.vectors().map((v) => (isComplex(matrix) ? v : { re: v.re })) };
    }
  }
}

/** An approximate eigenpair of the finest matrix. */
export interface LowMode {
  readonly value: number;
  /** Of unit length. */
  readonly vector: Vector;
  /** τ = |λ on the last level − λ| / |λ|, which is small if the hierarchy holds the mode well. */
  readonly mismatch: number;
}

const ASCENT_SWEEPS = 4;

/** One ascent through finished levels, for A v = λ v. */
function ascent(levels: readonly Level[], count: number): { coarsest: Modes; finest: Modes } {
  const last = levels[levels.length - 1];
  if (!last.hermitian)
    throw new InputError('low modes need a Hermitian matrix on every level; take --method bootstrap-amg');
  if (last.matrix.rows > LARGEST_DENSE || last.matrix.rows < count) {
    const cure = last.matrix.rows < count ? 'ask for fewer, or raise --coarsest-size' : 'lower --coarsest-size';
    throw new InputError(
      `${count} low modes need a last level of ${count} to ${LARGEST_DENSE} unknowns, and it has ${last.matrix.rows}; ${cure}`,
    );
  }
  const interpolations = levels.flatMap(({ transfer }) => transfer?.interpolation ?? []);
  const pencils = [new Pencil(levels[0], 'identity', 'gauss-seidel')];
  interpolations.forEach((p, l) => pencils.push(pencils[l].below(levels[l + 1], p)));
  const coarsest = pencils[levels.length - 1].lowest(count);
  return {
    coarsest,
    finest: interpolations.reduceRight((modes, p, l) => pencils[l].raised(modes, p, ASCENT_SWEEPS), coarsest),
  };
}

/** In the order of the last level's eigenvalues. */
export function multigridModes(levels: readonly Level[], count: number): LowMode[] {
  const { coarsest, finest } = ascent(levels, count);
  return tabulate(count, (k) => {
    const value = finest.values[k].re;
    return { value, vector: finest.vectors[k], mismatch: Math.abs((coarsest.values[k].re - value) / value) };
  });
}

/** An eigenvalue below this share of the diagonal is a null vector's, whose correction no factor can mend. */
const NULL_VALUE = 1e-9;

/**
 * Section 4.3.2. The last level corrects a mode by only λ / λ_c of what is due, so its solution gains
 * (1/λ − 1/λ_c) v vᴴ b, which multiplies that component by λ_c / λ and keeps the cycle Hermitian.
 */
export function almostZeroModes(count: number): (levels: readonly Level[]) => Improvement {
  return (levels) => {
    const [{ coarsest, finest }, space] = [ascent(levels, count), spaceOf(levels[levels.length - 1])];
    const least = NULL_VALUE * levels[0].scales.reduce((most, size) => Math.max(most, size), 0);
    const gains = finest.values.map(({ re }, k) => (re > least ? Math.max(0, 1 / re - 1 / coarsest.values[k].re) : 0));
    return (x, b) => {
      const coefficients = allDots(space, coarsest.vectors, b).map((overlap, k) => scale(overlap, gains[k]));
      addCombination(space, x, coefficients, coarsest.vectors);
    };
  };
}
