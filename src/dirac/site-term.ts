/**
 * The part of a Dirac operator that stays on its site, or the inverse of that part: a complex number a + iγ₅b, plus a
 * block for each chirality where there is a clover term. A Hermitian block is stored as a real matrix, with the real
 * parts on and below the diagonal and the imaginary parts above.
 */
import { memoize } from '../collections.js';
import type { Complex } from '../dense/complex.js';
import { divide, ONE, ZERO } from '../dense/complex.js';
import { Cx } from '../kernel/complex.js';
import type { Composite } from '../kernel/control.js';
import { invertInPlace } from '../kernel/invert.js';
import { Matrix } from '../kernel/matrix.js';
import type { Parameter } from '../kernel/parameters.js';
import { bundle, complex, localArray, real, viewed } from '../kernel/parameters.js';
import { Real } from '../kernel/values.js';
import { countWork } from '../krylov/work.js';
import { Field } from '../lattice/field.js';
import type { Layout, Parity } from '../lattice/layout.js';
import type { FieldView, Site } from '../lattice/site.js';
import { fieldOf, siteKernel } from '../lattice/site.js';
import { copyInLayout } from '../lattice/transfer.js';
import type { Spinor } from './spin.js';
import { chiralities, spinorComponents, spinorsOn } from './spin.js';

export type Form = 'none' | 'hermitian' | 'general';

export interface SiteTerm {
  readonly form: Form;
  /** Has no components in the form `none`. */
  readonly blocks: Field;
  /** a + ib, for a + iγ₅b. */
  readonly shift: Complex;
}

/** A block that stores only what its form needs. */
export class StoredBlock implements Composite<StoredBlock> {
  constructor(
    private readonly form: Form,
    readonly matrix: Matrix,
  ) {}

  parts(): Real[] {
    if (this.form !== 'hermitian') return this.form === 'none' ? [] : this.matrix.parts();
    return this.matrix.entries.flatMap((row, i) => row.map((entry, j) => (j > i ? entry.im : entry.re)));
  }

  withParts(parts: Real[]): StoredBlock {
    const { form, matrix } = this;
    if (form !== 'hermitian') return form === 'none' ? this : new StoredBlock(form, matrix.withParts(parts));
    const stored = (i: number, j: number): Real => parts[i * matrix.rows + j];
    const entry = (i: number, j: number): Cx =>
      j < i ? entry(j, i).conj() : new Cx(stored(j, i), i === j ? 0 : stored(i, j));
    return new StoredBlock(form, Matrix.build(matrix.rows, matrix.rows, entry));
  }
}

function blockSize(layout: Layout): number {
  return spinorComponents(layout) / 4;
}

export function blocksOn(layout: Layout, form: Form): Parameter<Field, FieldView<StoredBlock>> {
  return fieldOf(new StoredBlock(form, Matrix.zero(blockSize(layout))), 2);
}

export function blockField(layout: Layout, form: Form): Field {
  return new Field(layout, { none: 0, hermitian: 2, general: 4 }[form] * blockSize(layout) ** 2);
}

/** Gives a formula the whole matrix of each chirality. */
function matricesOn(layout: Layout, form: Form): Parameter<SiteTerm, (x: Site, chirality: number) => Matrix> {
  const stored = bundle({ blocks: blocksOn(layout, form), shift: complex });
  return viewed(stored, ({ blocks, shift }) => (x, chirality) => {
    const { matrix } = blocks.at(x, chirality, x.next());
    return matrix.addScaled(chirality === 0 ? shift : shift.conj(), Matrix.identity(matrix.rows));
  });
}

/** Changes each chirality as one column. */
function onChiralities(psi: Spinor, change: (half: Matrix, chirality: number) => Matrix): Spinor {
  const halves = chiralities(psi).map((half, chirality) => change(Matrix.column(half.flat()), chirality));
  return Matrix.stack(halves).reshape(psi.rows, psi.columns);
}

export type ApplySiteTerm = (x: Site, psi: Spinor) => Spinor;

export function siteTermOn(layout: Layout, form: Form, adjoint = false): Parameter<SiteTerm, ApplySiteTerm> {
  return viewed(
    matricesOn(layout, form),
    (matrixAt) => (x, psi) =>
      onChiralities(psi, (half, chirality) => {
        const matrix = matrixAt(x, chirality);
        return (adjoint ? matrix.adjoint() : matrix).mul(half);
      }),
  );
}

const applyKernel = memoize((layout: Layout, form: Form, adjoint: boolean) => {
  const spinors = spinorsOn(layout);
  const signature = { out: spinors, a: siteTermOn(layout, form, adjoint), psi: spinors, factor: real, phi: spinors };
  return siteKernel('site_term', layout, signature, (x, { out, a, psi, factor, phi }) =>
    out.set(x, a(x, psi.at(x)).addScaled(factor, phi.at(x))),
  );
});

/** Per site. */
export function siteTermFlops({ form, blocks: { layout } }: SiteTerm): number {
  return 16 * blockSize(layout) * (form === 'none' ? 1 : blockSize(layout));
}

/** out = Aψ + factor·φ, or the same with A†, on the region of `out`. Any of the fields may be the same. */
export function applySiteTerm(
  a: SiteTerm,
  adjoint: boolean,
  fields: { out: Field; psi: Field; factor: number; phi: Field },
): void {
  const { layout, region } = fields.out;
  applyKernel(layout, a.form, adjoint)(region, { a, ...fields });
  countWork(siteTermFlops(a) * layout.siteCount(region));
}

const squareKernel = memoize((layout: Layout, form: Form) => {
  const signature = { out: spinorsOn(layout), a: matricesOn(layout, form), psi: spinorsOn(layout) };
  return siteKernel('site_term_squared', layout, signature, (x, { out, a, psi }) =>
    out.set(
      x,
      onChiralities(psi.at(x), (half, chirality) => {
        const matrix = a(x, chirality);
        return matrix.mul(matrix.adjoint().mul(half));
      }),
    ),
  );
});

/** out = AA†ψ, on the region of `out`. */
export function applySiteTermSquared(a: SiteTerm, out: Field, psi: Field): void {
  const { layout, region } = out;
  squareKernel(layout, a.form)(region, { a, out, psi });
  countWork(2 * siteTermFlops(a) * layout.siteCount(region));
}

const invertKernel = memoize((layout: Layout, form: Form) => {
  const n = blockSize(layout);
  const signature = { out: blocksOn(layout, form), a: matricesOn(layout, 'hermitian'), work: localArray(Cx.zero) };
  return siteKernel('invert_site_term', layout, signature, (x, { out, a, work }) => {
    const logDeterminants = [0, 1].map((chirality) => {
      a(x, chirality)
        .flat()
        .forEach((entry, k) => work.set(k, entry));
      const logDeterminant = invertInPlace(work, n);
      out.set(
        x,
        new StoredBlock(
          form,
          Matrix.build(n, n, (i, j) => work.get(i * n + j)),
        ),
        chirality,
      );
      return logDeterminant;
    });
    return [Real.sum(logDeterminants)];
  });
});

export interface InverseSiteTerm extends SiteTerm {
  /** Σ ln |det A(x)| over the sites of each parity, for the term that was inverted. Not finite if that is singular. */
  readonly logDeterminant: Record<Parity, number>;
}

/** The blocks of `a` must not be general. Those of an `earlier` inverse of the same form are overwritten. */
export function invertSiteTerm(a: SiteTerm, earlier?: SiteTerm): InverseSiteTerm {
  const { layout } = a.blocks;
  if (a.form === 'none') {
    const perParity = layout.lattice.volume * blockSize(layout) * Math.log(Math.hypot(a.shift.re, a.shift.im));
    return { ...a, shift: divide(ONE, a.shift), logDeterminant: { even: perParity, odd: perParity } };
  }
  const form = a.shift.im === 0 ? 'hermitian' : 'general';
  const out = earlier?.blocks ?? blockField(layout, form);
  const invert = (parity: Parity): number =>
    invertKernel(layout, form)(parity, { out, a, work: blockSize(layout) ** 2 })[0];
  return { form, blocks: out, shift: ZERO, logDeterminant: { even: invert('even'), odd: invert('odd') } };
}

export function siteTermIn<T extends SiteTerm>(term: T, layout: Layout): T {
  return { ...term, blocks: copyInLayout(term.blocks, layout) };
}
