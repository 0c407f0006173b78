/** The one set-up loop. Every method is this loop with other parts. */
import type { Vector } from '../dense/arrays.js';
import { copyOf, isComplex, mapParts } from '../dense/arrays.js';
import { InputError } from '../errors.js';
import type { SparseMatrix } from '../sparse/matrix.js';
import { diagonalOf, storedEntries } from '../sparse/matrix.js';
import { sparseProduct, upTo } from '../sparse/matrix-products.js';
import type { Pattern } from '../sparse/row-builder.js';
import { forUnknowns, nodesOf } from './blocks.js';
import { galerkinProduct } from './galerkin.js';
import type { Basis, Level, Parts, Splitting } from './parts.js';
import { magnitudes, pointsMarked } from './parts.js';
import { adjointRestriction } from './restriction.js';
import { requirePattern, withoutRoundOff } from './survey.js';

/** Coarsening stops once a matrix has filled in to this many times the finest one's entries, which keeps the cost linear. */
const MAX_FILL = 6;
const SMALL_MATRIX_ENTRIES = 2e6;

export function finestLevel(
  given: SparseMatrix,
  rest: Pick<Level, 'backend' | 'seed' | 'vectors' | 'blockSize'>,
): Level {
  const diagonal = diagonalOf(given);
  const scales = magnitudes(diagonal);
  const matrix = withoutRoundOff(rest.backend, given, scales);
  return { ...rest, depth: 0, hermitian: false, matrix, diagonal, scales, points: upTo(matrix.rows) };
}

function scaled(level: Level, parts: Parts): Level {
  const scaling = level.scaling ? undefined : parts.scaling?.(level);
  if (!scaling) return level;
  const { backend } = level;
  const { matrix, diagonal, scales } = finestLevel(sparseProduct(backend, scaling, level.matrix), level);
  return { ...level, matrix, diagonal, scales, scaling, hermitian: false };
}

/** Kernels trust their indices, so what a part returns is checked before they see it. */
function requireShape(part: string, result: Pattern | undefined, rows: number, columns = result?.columns): void {
  if (typeof result?.rows !== 'number')
    throw new InputError(`the ${part} must return a sparse matrix; build one with sparseMatrix`);
  if (result.rows !== rows || result.columns !== columns) {
    throw new InputError(
      `the ${part} must return ${rows} × ${String(columns)}, and returned ${result.rows} × ${result.columns}`,
    );
  }
  requirePattern(result, `what the ${part} returned`);
}

/** A real transfer serves a complex matrix too. */
function ofSameKind(part: string, level: Level, result: SparseMatrix): SparseMatrix {
  if (isComplex(result) && !isComplex(level.matrix)) {
    throw new InputError(`the ${part} returned a complex matrix for a real one; give the system as a complex matrix`);
  }
  return isComplex(result) === isComplex(level.matrix) ? result : { ...result, ...copyOf(result, true) };
}

function checkedSplitting(splitting: Splitting, { rows }: SparseMatrix): Splitting {
  const { coarse, aggregates } = splitting;
  let isValid = coarse instanceof Int32Array && coarse.length === rows;
  let count = 0;
  for (let i = 0; isValid && i < rows; count += coarse[i++]) isValid = coarse[i] >>> 1 === 0;
  if (!isValid) throw new InputError(`the coarsening must return { coarse }, an Int32Array of ${rows} zeros and ones`);
  if (aggregates && (aggregates.length !== rows || aggregates.some((number) => number >= count))) {
    throw new InputError(`the coarsening must give each of ${rows} points an aggregate below ${count}, or −1`);
  }
  return splitting;
}

function injected(vector: Vector, points: Int32Array): Vector {
  return mapParts(vector, (part) => new Float64Array(points.length).map((_, k) => part[points[k]]));
}

/** One step of the loop: the level with its transfer and the next level, or the level alone if it is the last. */
export function coarsen(start: Level, parts: Parts, isLast = false): [Level, Level?] {
  let level: Level = { ...scaled(start, parts), transfer: undefined };
  const { rows } = level.matrix;
  if (isLast || rows <= parts.coarsestSize || level.depth + 1 >= parts.maxLevels) return [level];
  if (parts.testVectors) level = { ...level, vectors: parts.testVectors(level) };

  const nodes = nodesOf(level);
  const check: typeof requireShape = parts.trusted ? () => undefined : requireShape;
  const graph = parts.strength(nodes);
  check('strength', graph, nodes.matrix.rows, nodes.matrix.rows);
  const [strong, splitting] = forUnknowns(level, graph, checkedSplitting(parts.coarsening(nodes, graph), nodes.matrix));
  const kept = pointsMarked(splitting, 1);
  if (kept.length === 0 || kept.length === rows) return [level];

  const result = parts.interpolation(level, strong, splitting);
  const basis: Basis =
    'matrix' in result
      ? result
      : { matrix: result, vectors: level.vectors.map((v) => injected(v, kept)), blockSize: level.blockSize };
  check('interpolation', basis.matrix, rows, 'matrix' in result ? undefined : kept.length);
  const interpolation = ofSameKind('interpolation', level, basis.matrix);
  const { columns } = interpolation;
  if (columns >= rows) return [level];
  const restriction = parts.restriction(level, splitting, interpolation);
  check('restriction', restriction, columns, rows);
  const transfer = { ...splitting, interpolation, restriction: ofSameKind('restriction', level, restriction) };

  const { matrix, scales } = galerkinProduct(level, transfer, parts);
  const points = new Int32Array(columns);
  for (let k = 0; k < columns; k++) points[k] = level.points[kept[Math.floor((k * kept.length) / columns)]];
  const { backend, seed, depth } = level;
  const hermitian = level.hermitian && parts.restriction === adjointRestriction && !parts.dropTolerance;
  const next = {
    ...basis,
    hermitian,
    backend,
    seed,
    depth: depth + 1,
    matrix,
    scales,
    points,
    diagonal: diagonalOf(matrix),
  };
  return [{ ...level, transfer }, next];
}

/** The levels from this one down. */
export function descend(first: Level, parts: Parts): Level[] {
  const levels: Level[] = [];
  const mostEntries = Math.max(SMALL_MATRIX_ENTRIES, MAX_FILL * storedEntries(first.matrix));
  for (let next: Level | undefined = first; next;) {
    [levels[levels.length], next] = coarsen(next, parts, storedEntries(next.matrix) > mostEntries);
  }
  return levels;
}

export function buildLevels(finest: Level, parts: Parts): Level[] {
  return (parts.adaptation ?? descend)(finest, parts);
}
