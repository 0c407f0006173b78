/**
 * Bootstrap multigrid for the Wilson operator in two dimensions: Brannick and Kahl, "Bootstrap algebraic multigrid for the
 * 2D Wilson Dirac system". It is the preset `wilson-bootstrap-amg` on the even-odd reduced operator Ŝ, inside GMRES(32).
 * The operator becomes a sparse matrix once, and a field becomes a plain vector once for each run of GMRES.
 * The set-up leaves out the twisted mass, which would break the γ₅-Hermiticity that it rests on.
 */
import { wilsonMatrix } from '../amg/gallery/wilson.js';
import { Hierarchy } from '../amg/hierarchy.js';
import type { Level, Parts } from '../amg/parts.js';
import type { MethodOptions } from '../amg/presets.js';
import { partsFor } from '../amg/presets.js';
import { buildLevels, finestLevel, withTransfers } from '../amg/setup.js';
import { lazy, product } from '../collections.js';
import type { Vector } from '../dense/arrays.js';
import { zeroVector } from '../dense/arrays.js';
import { ONE } from '../dense/complex.js';
import { evenOdd } from '../dirac/even-odd.js';
import type { WilsonOperator } from '../dirac/wilson.js';
import { InputError } from '../errors.js';
import { gmres } from '../krylov/gmres.js';
import type { Improve, Method } from '../krylov/solver.js';
import { columnByColumn } from '../krylov/solver.js';
import type { Apply } from '../krylov/space.js';
import { addScaled, copy } from '../krylov/space.js';
import type { Field } from '../lattice/field.js';
import { formatExtents } from '../lattice/geometry.js';
import { ranks } from '../lattice/ranks.js';
import { fromNatural, toNatural } from '../lattice/transfer.js';
import type { Seed } from '../random/seed.js';
import { operatorOf } from '../sparse/products.js';

const BOOTSTRAP_RESTART = 32;
/** At its peak, in spinor fields of double precision. */
export const BOOTSTRAP_FIELDS = 200;
/** In unknowns. The set-up factorises the last level many times. */
const LARGEST_LAST_LEVEL = 1024;
/** For links that have moved a little: one descent with the vectors that there are. */
const REFIT = { setupCycles: 0, testSweeps: 4 };

/** Each level below the finest needs another factor of two in both extents. */
const halvings = (extents: readonly number[]): number => Math.min(...extents.map((n) => Math.log2(n & -n)));

export function requireBootstrapLattice(extents: readonly number[]): void {
  const cure = 'use --solver multigrid, or auto';
  if (extents.length !== 2)
    throw new InputError(`--solver bootstrap is for two dimensions, and this lattice has ${extents.length}; ${cure}`);
  if (ranks().size > 1) {
    throw new InputError(
      `--solver bootstrap needs the whole lattice in one process, and ${ranks().size} ranks share it; ${cure}, or start without mpirun`,
    );
  }
  const factor = 2 ** Math.ceil(1 + Math.log2(product(extents) / LARGEST_LAST_LEVEL) / 2);
  if (2 ** halvings(extents) < factor) {
    throw new InputError(
      `--solver bootstrap cannot coarsen ${formatExtents(extents)} far enough, which needs both extents to be multiples of ${factor}; ${cure}`,
    );
  }
}

function partsOn(d: WilsonOperator, options: MethodOptions = {}): Parts {
  const { extents } = d.layout.lattice;
  return partsFor('wilson-bootstrap-amg', { gridWidth: extents[0], maxLevels: 1 + halvings(extents), ...options });
}

/** D as a sparse matrix, with this twisted mass in place of its own. */
function levelOf(d: WilsonOperator, mu: number, seed: Seed): Level {
  const { layout, space, fermion } = d;
  const ones = fromNatural(
    layout,
    new Float64Array(2 * space.dimension).map((_, k) => 1 - (k % 2)),
  );
  d.applySiteTerm([ones], [ones], 0, [ones]);
  const [terms, diagonal] = [toNatural(ones), zeroVector(space.dimension)];
  const [re, im] = [diagonal.re.map((_, i) => terms[2 * i]), diagonal.re.map((_, i) => (i % 2 === 0 ? mu : -mu))];
  const timeSign = fermion.boundary === 'periodic' ? 1 : -1;
  const matrix = wilsonMatrix(layout.lattice.extents, toNatural(d.gaugeField), { re, im }, timeSign);
  return finestLevel(matrix, { backend: layout.backend, seed, vectors: [], blockSize: 2 });
}

export class Bootstrap {
  private constructor(
    private readonly d: WilsonOperator,
    /** Of D, then of Ŝ, then the coarse ones, at the twisted mass `mu`. */
    readonly levels: readonly Level[],
    private readonly mu: number,
  ) {}

  /** With `earlier`, which was set up on links near these, it only fits the interpolations anew. */
  static setUp(d: WilsonOperator, seed: Seed, earlier?: Bootstrap): Bootstrap {
    requireBootstrapLattice(d.layout.lattice.extents);
    const parts = partsOn(d, earlier && REFIT);
    const adaptation: Parts['adaptation'] = (reduced) =>
      parts.adaptation?.({ ...reduced, vectors: earlier?.levels[1].vectors ?? [] }, parts) ?? [];
    // Even the smallest lattice is reduced.
    return new Bootstrap(d, buildLevels(levelOf(d, 0, seed), { ...parts, adaptation, coarsestSize: 0 }), 0);
  }

  /** For an operator on the same links with another mass, on the same interpolations. */
  forMass(d: WilsonOperator, mu = d.fermion.mu): Bootstrap {
    const transfers = this.levels.flatMap(({ transfer }) => transfer ?? []);
    return new Bootstrap(d, withTransfers(levelOf(d, mu, this.levels[0].seed), transfers, partsOn(d)), mu);
  }

  private readonly own = lazy((): Improve<Vector> => {
    const [{ backend, matrix }, hierarchy] = [this.levels[1], new Hierarchy(this.levels.slice(1), partsOn(this.d))];
    const preconditioner: Apply<Vector> = (out, r) => out.forEach((x, k) => hierarchy.precondition(x, r[k]));
    return gmres({ restart: BOOTSTRAP_RESTART, preconditioner })(operatorOf(backend, matrix));
  });

  /** GMRES on Ŝ, or on Ŝ† = γ₅ Ŝ(−μ) γ₅, for fields on the even sites. */
  reduced(isAdjoint = false): Improve<Field> {
    const { d, levels } = this;
    const [mu, lowerSign] = isAdjoint ? [-d.fermion.mu, -1] : [d.fermion.mu, 1];
    const improve = (mu === this.mu ? this : this.forMass(d, mu)).own();
    const [{ points }, evens, whole] = [levels[1], d.spaceOn('even'), d.space.create()];
    const [x, r] = [0, 1].map(() => ({ re: new Float64Array(points.length), im: new Float64Array(points.length) }));
    return columnByColumn((column) => {
      copy(evens, whole.half('even'), column.r);
      const natural = toNatural(whole);
      for (let k = 0; k < points.length; k++) {
        const sign = k % 2 === 0 ? 1 : lowerSign;
        r.re[k] = sign * natural[2 * points[k]];
        r.im[k] = sign * natural[2 * points[k] + 1];
        x.re[k] = x.im[k] = 0;
      }
      const [iterations] = improve([{ x, r, goal: column.goal }]);
      for (let k = 0; k < points.length; k++) {
        const sign = k % 2 === 0 ? 1 : lowerSign;
        natural[2 * points[k]] = sign * x.re[k];
        natural[2 * points[k] + 1] = sign * x.im[k];
      }
      addScaled(evens, column.x, ONE, fromNatural(d.layout, natural).half('even'));
      return iterations;
    });
  }

  /** For the operator that it was made for. */
  method(): Method<Field, WilsonOperator> {
    return evenOdd<WilsonOperator>(() => this.reduced());
  }
}
