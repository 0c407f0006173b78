/**
 * The aggregation prolongator P: N test vectors, cut into one aggregate per block and chirality and orthonormalised in
 * each. So PᴴP = 1 and γ₅P = Pγ₅. Frommer, Kahl, Krieg, Leder and Rottmann, "An adaptive aggregation based domain
 * decomposition multilevel method for the lattice Wilson Dirac operator".
 * A coarse site holds 2N complex numbers, those of positive chirality first, as a `Planar` vector.
 */
import { memoize } from '../collections.js';
import type { Spinor } from '../dirac/spin.js';
import { chiralities, spinorComponents, spinorsOn, zeroSpinor } from '../dirac/spin.js';
import type { RealArray } from '../kernel/backend.js';
import { Cx } from '../kernel/complex.js';
import { loop, variable } from '../kernel/control.js';
import { Matrix } from '../kernel/matrix.js';
import type { Parameter } from '../kernel/parameters.js';
import { bundle, derived, int, reals, viewed } from '../kernel/parameters.js';
import { Planar } from '../kernel/planar.js';
import type { Int } from '../kernel/values.js';
import { sqrt } from '../kernel/values.js';
import { countWork } from '../krylov/work.js';
import type { Block } from '../lattice/blocks.js';
import { blockKernel } from '../lattice/blocks.js';
import type { Field } from '../lattice/field.js';
import type { Layout } from '../lattice/layout.js';
import type { Site } from '../lattice/site.js';
import { FieldView } from '../lattice/site.js';

/** Gives a formula the j-th of the fine fields that make up P. */
export function columnsOn(layout: Layout): Parameter<Prolongator, (j: Int) => FieldView<Spinor>> {
  const stored = derived(bundle({ data: reals(), length: int }), (p: Prolongator) => ({
    data: p.data,
    length: p.data.length / p.vectors,
  }));
  return viewed(
    stored,
    ({ data, length }) =>
      (j) =>
        new FieldView(data.plus(j.mul(length)), zeroSpinor(layout), 1),
  );
}

export function planarField(length: number): Parameter<Field, Planar> {
  return derived(
    viewed(reals(), (start) => new Planar(start, length)),
    (field) => field.data,
  );
}

/** a†b within each chirality, as a column of two. */
export function chiralDots(a: Spinor, b: Spinor): Matrix {
  return Matrix.column(chiralities(a).map((half, chirality) => half.dot(chiralities(b)[chirality])));
}

function addChiral(to: Spinor, factors: Matrix, psi: Spinor): Spinor {
  return Matrix.stack(chiralities(to).map((half, c) => half.addScaled(factors.at(c), chiralities(psi)[c])));
}

function aggregateDots(block: Block, a: (x: Site) => Spinor, b: (x: Site) => Spinor): Matrix {
  const total = variable(Matrix.zero(2, 1));
  block.forSites((x) => total.update((sofar) => sofar.add(chiralDots(a(x), b(x)))));
  return total.get();
}

const orthonormaliseKernel = memoize((layout: Layout) =>
  blockKernel(
    'orthonormalise_aggregates',
    layout,
    { column: columnsOn(layout), count: int },
    (block, { column, count }) =>
      loop(0, count, (j) => {
        const v = column(j);
        // In single precision one pass leaves nearly parallel vectors far from orthogonal.
        loop(0, 2, () => {
          loop(0, j, (i) => {
            const overlaps = aggregateDots(
              block,
              (x) => column(i).at(x),
              (x) => v.at(x),
            ).scale(-1);
            block.forSites((x) => v.set(x, addChiral(v.at(x), overlaps, column(i).at(x))));
          });
          const norms2 = aggregateDots(
            block,
            (x) => v.at(x),
            (x) => v.at(x),
          );
          const factors = norms2.map(({ re }) => new Cx(sqrt(re).reciprocal()));
          block.forSites((x) => v.set(x, addChiral(zeroSpinor(layout), factors, v.at(x))));
        });
      }),
  ),
);

const restrictKernel = memoize((layout: Layout, n: number) => {
  const signature = { coarse: planarField(2 * n), column: columnsOn(layout), fine: spinorsOn(layout) };
  return blockKernel('restrict', layout, signature, (block, { coarse, column, fine }, j) => {
    const dots = aggregateDots(
      block,
      (x) => column(j).at(x),
      (x) => fine.at(x),
    );
    dots
      .flat()
      .forEach((value, chirality) => coarse.setEntry(j.add(chirality * n), value, block.coarseCells().mul(4 * n)));
  });
});

const prolongKernel = memoize((layout: Layout, n: number) => {
  const signature = { fine: spinorsOn(layout), column: columnsOn(layout), coarse: planarField(2 * n) };
  return blockKernel('prolong', layout, signature, (block, { fine, column, coarse }) => {
    block.forSites((x) => fine.set(x, zeroSpinor(layout)));
    loop(0, n, (j) => {
      const factors = Matrix.column([0, n].map((first) => coarse.entry(j.add(first), block.coarseCells().mul(4 * n))));
      block.forSites((x) => fine.set(x, addChiral(fine.at(x), factors, column(j).at(x))));
    });
  });
});

export class Prolongator {
  readonly data: RealArray;

  /** The aggregates are the blocks of the layout. */
  constructor(
    readonly layout: Layout,
    readonly vectors: number,
  ) {
    this.data = layout.backend.allocate(layout.precision, vectors * layout.lattice.volume * spinorComponents(layout));
  }

  /** Makes P span the test vectors. */
  span(testVectors: readonly Field[]): void {
    testVectors.forEach(({ data }, j) => this.data.set(data, j * data.length));
    orthonormaliseKernel(this.layout)({}, { column: this, count: this.vectors });
  }

  /** coarse = Pᴴ fine. */
  restrict(coarse: Field, fine: Field): void {
    restrictKernel(this.layout, this.vectors)({ tasks: this.vectors }, { coarse, column: this, fine });
    countWork(4 * this.data.length);
  }

  /** fine = P coarse. */
  prolong(fine: Field, coarse: Field): void {
    prolongKernel(this.layout, this.vectors)({}, { fine, column: this, coarse });
    countWork(4 * this.data.length);
  }
}
