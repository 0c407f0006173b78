/**
 * A direct solver for the coarsest level: the block LU factorisation A = (D + L)(1 + U) of the operator as a dense
 * matrix, in single precision and without pivoting. In the block low-rank form, each tile of L and U is compressed before
 * it updates the rest. Ramírez Hidalgo, "Multilevel algorithms in lattice QCD for exascale machines", section 4.3.
 * Both serve as a preconditioner, so what rounding or compression loses costs only iterations.
 */
import { batches, tabulate } from '../collections.js';
import type { Fields } from '../dirac/stencil.js';
import type { Apply, LinearOperator } from '../krylov/space.js';
import type { Field } from '../lattice/field.js';
import type { Panel, Tile } from './tiles.js';
import { TILE, tilesOn } from './tiles.js';

/** Copies fields, whose runs have n entries, to or from the columns of a stack of panels. */
function exchange(way: 'in' | 'out', fields: Fields, n: number, panels: readonly Panel[]): void {
  fields.forEach(({ data }, column) => {
    for (let k = 0; 2 * k < data.length; k++) {
      const panel = panels[Math.floor(k / TILE)];
      const own = 2 * k - (k % n);
      const at = 2 * TILE * column + (k % TILE);
      for (let part = 0; part < 2; part++) {
        if (way === 'in') panel[at + part * TILE] = data[own + part * n];
        else data[own + part * n] = panel[at + part * TILE];
      }
    }
  });
}

/** Tiles by column and row. A last, incomplete tile is filled up with the identity. */
function assemble({ space, apply }: LinearOperator<Field>, n: number, create: () => Panel): Panel[][] {
  const [units, images] = [tabulate(TILE, () => space.create()), tabulate(TILE, () => space.create())];
  return batches(0, space.dimension, TILE).map((numbers, j, all) => {
    const panels = all.map(create);
    numbers.forEach((number, k) => space.basisVector(units[k], number));
    apply(images.slice(0, numbers.length), units.slice(0, numbers.length));
    exchange('in', images.slice(0, numbers.length), n, panels);
    for (let k = numbers.length; k < TILE; k++) panels[j][2 * TILE * k + k] = 1;
    return panels;
  });
}

/** `tolerance` is the norm that compression may drop from a tile, and 0 keeps all tiles whole. */
export function directInverse(a: LinearOperator<Field>, n: number, tolerance: number): Apply<Field> {
  const tiles = tilesOn(a.space.create().layout.backend);
  const create = (): Panel => tiles.create(TILE);
  const factors: Tile[][] = assemble(a, n, create).map((column) => column.map((left) => ({ left })));
  const [size, spare] = [factors.length, create()];
  for (let k = 0; k < size; k++) {
    tiles.invert(factors[k][k].left);
    for (let i = k + 1; i < size; i++) {
      factors[k][i] = tiles.compressed(factors[k][i].left, tolerance);
      factors[i][k] = tiles.compressed(tiles.addApplied(create(), 1, factors[k][k], factors[i][k].left), tolerance);
    }
    for (let j = k + 1; j < size; j++) {
      for (let i = k + 1; i < size; i++) tiles.subtractProduct(factors[j][i].left, factors[k][i], factors[j][k], spare);
    }
  }

  const [allRests, allSolutions] = [tabulate(size, create), tabulate(size, create)];
  const solve: Apply<Field> = (out, b) => {
    const [rests, x] = [allRests, allSolutions].map((panels) =>
      panels.map((panel) => panel.subarray(0, 2 * TILE * b.length).fill(0)),
    );
    exchange('in', b, n, rests);
    for (let j = 0; j < size; j++) {
      tiles.addApplied(x[j], 1, factors[j][j], rests[j]);
      for (let i = j + 1; i < size; i++) tiles.addApplied(rests[i], -1, factors[j][i], x[j]);
    }
    for (let j = size - 1; j > 0; j--) for (let i = 0; i < j; i++) tiles.addApplied(x[i], -1, factors[j][i], x[j]);
    exchange('out', out, n, x);
  };
  return (out, b) => {
    for (let first = 0; first < b.length; first += TILE)
      solve(out.slice(first, first + TILE), b.slice(first, first + TILE));
  };
}
