/**
 * How det D changes with one link, for the Wilson operator of U(1) in two dimensions:
 *   det(D + δD) / det D = det(1 + D⁻¹ δD),   of which Brandt's δ ln det D = tr D⁻¹ δD is the first order.
 * Brandt, "Multigrid methods in lattice field computations", section 4.9.
 * A link enters D = A + H in two hops. Each is a number times |to, s⟩⟨from, s|, since (1 ∓ γ)/2 projects on one spinor s.
 * So the determinant is of size two, and Woodbury's identity keeps D⁻¹ exact. Only its block on the even sites is stored,
 * the inverse of Ŝ = A − H A⁻¹ H, from which the rest is one hop away.
 * Tested: LU factorisations of a plain dense D, before and after any number of changes.
 */
import { tabulate } from '../collections.js';
import type { DenseMatrix, Vector } from '../dense/arrays.js';
import { clear, entryOf, identityMatrix, setEntry, zeroMatrix, zeroVector } from '../dense/arrays.js';
import type { Complex } from '../dense/complex.js';
import { add, complex, conjugate, divide, multiply, negate, ONE, scale, subtract, ZERO } from '../dense/complex.js';
import type { Backend } from '../kernel/backend.js';
import type { Geometry } from '../lattice/geometry.js';
import { addDenseProduct } from '../sparse/dense-product.js';
import { solveDense } from '../sparse/lu.js';
import { productWith } from '../sparse/products.js';
import type { Fermion } from './wilson.js';

/** Without the clover term, which would spread a link over six sites. */
export type PlainFermion = Omit<Fermion, 'csw'>;

/** Link k = 2x + μ has the hops 2k, which reads x + μ, and 2k + 1, which reads x. */
interface Hop {
  readonly to: number;
  readonly from: number;
  /** s = (1, lower) / √2. */
  readonly lower: Complex;
  /** −1, or 1 across an antiperiodic boundary. */
  readonly sign: number;
  value: Complex;
}

/** The few entries of a row or column on the even sites. */
type Sparse = [index: number, value: Complex][];

const PAIRS = [0, 1].flatMap((a) => [0, 1].map((b) => [a, b]));

export interface LinkChange {
  /** det D with this link in place of the present one, over det D. */
  ratio(link: Complex): Complex;
  /** Ends the change. */
  accept(link: Complex): void;
}

function hopsOf(lattice: Geometry, links: readonly Complex[], { boundary }: PlainFermion): Hop[] {
  return links.flatMap((link, k) => {
    const [x, mu] = [k >> 1, k % 2];
    const [y, lower] = [lattice.step(x, mu, 1), mu === 0 ? ONE : complex(0, 1)];
    const sign = mu === 1 && y < x && boundary === 'antiperiodic' ? 1 : -1;
    return [
      { to: x, from: y, lower: negate(lower), sign, value: scale(link, sign) },
      { to: y, from: x, lower, sign, value: scale(conjugate(link), sign) },
    ];
  });
}

/** Adds `factor` times the run of `source` that begins at `from` to that of `out` at `to`. Each run has its own stride. */
function addRun(out: Vector, to: number[], factor: Complex, source: Vector, from: number[], length: number): void {
  const [{ re, im = re }, { re: x, im: y = x }] = [out, source];
  for (let k = 0, i = to[0], j = from[0]; k < length; k++, i += to[1], j += from[1]) {
    re[i] += factor.re * x[j] - factor.im * y[j];
    im[i] += factor.re * y[j] + factor.im * x[j];
  }
}

export class LocalDeterminant {
  private readonly hops: Hop[];
  /** For each odd site, the hops that end there and those that begin there. */
  private readonly around: Record<'to' | 'from', Hop[] | undefined>[];
  /** A on the upper spin. The lower one has its conjugate. */
  private readonly diagonal: Complex;
  private readonly inverseDiagonal: Complex;
  private readonly inverse: DenseMatrix;
  private readonly columns: DenseMatrix;
  private readonly rows: DenseMatrix;

  /** `links` is in the order [site][μ]. It takes V³ operations, and a change that is accepted V². */
  constructor(
    private readonly backend: Backend,
    private readonly lattice: Geometry,
    links: readonly Complex[],
    fermion: PlainFermion,
  ) {
    const n = lattice.volume;
    this.hops = hopsOf(lattice, links, fermion);
    this.around = tabulate(n, (x) => (lattice.parity(x) ? { to: [], from: [] } : { to: undefined, from: undefined }));
    for (const hop of this.hops) for (const end of ['to', 'from'] as const) this.around[hop[end]][end]?.push(hop);
    this.diagonal = complex(2 + fermion.mass, fermion.mu);
    this.inverseDiagonal = divide(ONE, this.diagonal);
    this.inverse = solveDense(backend, this.schurComplement(), identityMatrix(n, true));
    [this.columns, this.rows] = [zeroMatrix(n, 2, true), zeroMatrix(2, n, true)];
  }

  /** s† A⁻¹ s′, for the spinors of two hops. */
  private through(left: Hop, right: Hop): Complex {
    const lower = multiply(multiply(conjugate(left.lower), right.lower), conjugate(this.inverseDiagonal));
    return scale(add(this.inverseDiagonal, lower), 0.5);
  }

  /** The hop's column √2 |to, s⟩ or its row ⟨from, s| / √2. From an odd site it is carried to the even ones by −H A⁻¹. */
  private reduced(hop: Hop, end: 'to' | 'from'): Sparse {
    const out: Sparse = [];
    const put = (on: Hop, factor: Complex): void => {
      // Even site number k is site 2k or 2k + 1.
      const first = on[end] & ~1;
      if (end === 'to') out.push([first, factor], [first + 1, multiply(factor, on.lower)]);
      else out.push([first, scale(factor, 0.5)], [first + 1, scale(multiply(factor, conjugate(on.lower)), 0.5)]);
    };
    const onward = this.around[hop[end]][end === 'to' ? 'from' : 'to'];
    if (!onward) put(hop, ONE);
    for (const next of onward ?? [])
      put(next, negate(multiply(next.value, end === 'to' ? this.through(next, hop) : this.through(hop, next))));
    return out;
  }

  private schurComplement(): DenseMatrix {
    const n = this.lattice.volume;
    const s = zeroMatrix(n, n, true);
    for (let i = 0; i < n; i++) setEntry(s, i * n + i, i % 2 === 0 ? this.diagonal : conjugate(this.diagonal));
    for (const hop of this.hops.filter(({ to }) => !this.around[to].to)) {
      const row = this.reduced(hop, 'from');
      for (const [i, left] of this.reduced(hop, 'to')) {
        const factor = multiply(left, hop.value);
        for (const [j, right] of row) setEntry(s, i * n + j, add(entryOf(s, i * n + j), multiply(factor, right)));
      }
    }
    return s;
  }

  /** Only the latest change that was begun may be used. */
  change(k: number): LinkChange {
    const [{ inverse, columns, rows }, n] = [this, this.lattice.volume];
    const pair = [this.hops[2 * k], this.hops[2 * k + 1]];
    const [starts, ends] = [pair.map((hop) => this.reduced(hop, 'from')), pair.map((hop) => this.reduced(hop, 'to'))];
    clear(columns);
    ends.forEach((end, b) => end.forEach(([j, value]) => addRun(columns, [b, 2], value, inverse, [j, n], n)));
    // g_ab = ⟨from, s|_a D⁻¹ |to, s⟩_b.
    const g = pair.map((left, a) =>
      pair.map((right, b) =>
        starts[a].reduce(
          (total, [i, value]) => add(total, multiply(value, entryOf(columns, 2 * i + b))),
          left.from === right.to && this.around[right.to].to ? this.through(left, right) : ZERO,
        ),
      ),
    );
    const detG = subtract(multiply(g[0][0], g[1][1]), multiply(g[0][1], g[1][0]));
    const valuesOf = (link: Complex): Complex[] => [link, conjugate(link)].map((z) => scale(z, pair[0].sign));
    const changesTo = (link: Complex): Complex[] => valuesOf(link).map((value, a) => subtract(value, pair[a].value));
    const ratio = (link: Complex): Complex => {
      const [c, d] = changesTo(link);
      return add(add(ONE, multiply(multiply(c, d), detG)), add(multiply(c, g[0][0]), multiply(d, g[1][1])));
    };
    const accept = (link: Complex): void => {
      // D⁻¹ loses (its columns) (1 + δ g)⁻¹ δ (its rows).
      const [changes, inverseRatio] = [changesTo(link), divide(ONE, ratio(link))];
      const both = multiply(changes[0], changes[1]);
      clear(rows);
      for (const [a, b] of PAIRS) {
        const entry = a === b ? add(changes[a], multiply(both, g[1 - a][1 - a])) : negate(multiply(both, g[a][b]));
        const factor = multiply(entry, inverseRatio);
        for (const [i, value] of starts[b]) addRun(rows, [a * n, 1], multiply(factor, value), inverse, [i * n, 1], n);
      }
      addDenseProduct(this.backend, inverse, columns, rows, -1);
      valuesOf(link).forEach((value, a) => (pair[a].value = value));
    };
    return { ratio, accept };
  }

  /** ‖Ŝ Ŝ⁻¹ v − v‖ / ‖v‖ for one v, with the stored inverse. It shows a singular D, and what rounding has added up to. */
  residual(): number {
    const n = this.lattice.volume;
    const [v, image, rest] = tabulate(3, () => zeroVector(n, true));
    for (let i = 0; i < n; i++) setEntry(v, i, complex(Math.cos(i * i), Math.sin(i * i)));
    productWith(this.backend, this.inverse)(image, v);
    return Math.sqrt(productWith(this.backend, this.schurComplement())(rest, image, -1, v) / n);
  }
}
