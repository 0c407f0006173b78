/** The one set-up loop. Every method is this loop with other parts. */
import { memoize } from '../collections.js';
import type { Vector } from '../dense/arrays.js';
import { copyOf, isComplex, mapParts } from '../dense/arrays.js';
import { InputError } from '../errors.js';
import type { Backend } from '../kernel/backend.js';
import { Cx } from '../kernel/complex.js';
import { loop, when } from '../kernel/control.js';
import { int } from '../kernel/parameters.js';
import { sqrt } from '../kernel/values.js';
import type { SparseMatrix } from '../sparse/matrix.js';
import { storedEntries } from '../sparse/matrix.js';
import { sparseProduct } from '../sparse/matrix-products.js';
import type { Pattern } from '../sparse/serial.js';
import { allocateInts, eachEntry, intArray, serialKernel } from '../sparse/serial.js';
import { entries, magnitude } from '../sparse/traced.js';
import { allocateVector } from '../sparse/vector-space.js';
import { forUnknowns, nodesOf } from './blocks.js';
import { galerkinProduct } from './galerkin.js';
import { requirePattern } from './matrix-checks.js';
import type { Basis, Level, Parts, Splitting, Transfer } from './parts.js';
import { pointsMarked } from './parts.js';
import { elimination } from './reduction.js';
import { adjointRestriction } from './restriction.js';
import { withoutRoundOff } from './round-off.js';
import { magnitudeStrength } from './strength.js';

/** Coarsening stops once a matrix has filled in to this many times the finest one's entries, which keeps the cost linear. */
const MAX_FILL = 6;
const SMALL_MATRIX_ENTRIES = 2e6;
const HUB = { entries: 100, timesTheMean: 10 };

const diagonalKernel = memoize((backend: Backend, complex: boolean) =>
  serialKernel(
    'finest_diagonal',
    backend,
    { a: eachEntry(complex), rows: int, diagonal: entries(complex), sizes: entries(false), points: intArray },
    ({ a, rows, diagonal, sizes, points }) =>
      loop(0, rows, (i) => {
        a(i, (entry, j) => when(j.equals(i), () => diagonal.set(i, entry)));
        sizes.set(i, new Cx(complex ? sqrt(diagonal.at(i).abs2()) : magnitude(diagonal.at(i).re)));
        points.set(i, i);
      }),
  ),
);

export function finestLevel(
  given: SparseMatrix,
  rest: Pick<Level, 'backend' | 'seed' | 'vectors' | 'blockSize'>,
): Level {
  const [{ backend }, { rows }, complex] = [rest, given, isComplex(given)];
  const [diagonal, sizes] = [complex, false].map((kind) => allocateVector(backend, rows, kind));
  const points = allocateInts(backend, rows);
  diagonalKernel(backend, complex)({ a: given, rows, diagonal, sizes, points });
  const matrix = withoutRoundOff(backend, given, sizes.re);
  return { ...rest, depth: 0, hermitian: false, matrix, diagonal, scales: sizes.re, points };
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

function checkedSplitting(splitting: Splitting | undefined, { rows }: SparseMatrix): Splitting {
  if (!splitting) throw new InputError('the coarsening returned nothing; return { coarse }');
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

/** A point that is coupled to very many others stays: interpolating it would couple them all to each other. */
function withCoarseHubs(splitting: Splitting, { rows, rowStart }: SparseMatrix): Splitting {
  const longest = Math.max(HUB.entries, (HUB.timesTheMean * rowStart[rows]) / rows);
  if (!splitting.aggregates)
    for (let i = 0; i < rows; i++) if (rowStart[i + 1] - rowStart[i] > longest) splitting.coarse[i] = 1;
  return splitting;
}

function injected(vector: Vector, points: Int32Array): Vector {
  return mapParts(vector, (part) => new Float64Array(points.length).map((_, k) => part[points[k]]));
}

/** The next level's unknowns are spread evenly over the C points: one to each, unless the interpolation has its own basis. */
function pointsBelow({ backend, points }: Level, kept: Int32Array, columns: number): Int32Array {
  const below = allocateInts(backend, columns);
  for (let k = 0; k < columns; k++) below[k] = points[kept[Math.floor((k * kept.length) / columns)]];
  return below;
}

function split(level: Level, parts: Parts): [Pattern, Splitting] {
  const nodes = nodesOf(level);
  const graph = parts.strength(nodes);
  if (!parts.trusted) requireShape('strength', graph, nodes.matrix.rows, nodes.matrix.rows);
  const chosen = parts.coarsening(nodes, graph);
  return forUnknowns(
    level,
    graph,
    parts.trusted ? withCoarseHubs(chosen, nodes.matrix) : checkedSplitting(chosen, nodes.matrix),
  );
}

/** The way to the next level, and what that inherits, unless the parts find nothing to coarsen. */
function transferFrom(
  level: Level,
  parts: Parts,
): [Transfer, Pick<Level, 'points' | 'vectors' | 'blockSize'>] | undefined {
  const [{ rows }, [strong, splitting]] = [level.matrix, split(level, parts)];
  const check: typeof requireShape = parts.trusted ? () => undefined : requireShape;
  const kept = pointsMarked(splitting, 1);
  if (kept.length === 0 || kept.length === rows) return undefined;

  const result = parts.interpolation(level, strong, splitting);
  if (typeof result !== 'object') requireShape('interpolation', undefined, rows);
  const basis: Basis =
    'matrix' in result
      ? result
      : { matrix: result, vectors: level.vectors.map((v) => injected(v, kept)), blockSize: level.blockSize };
  check('interpolation', basis.matrix, rows, 'matrix' in result ? undefined : kept.length);
  const interpolation = ofSameKind('interpolation', level, basis.matrix);
  const { columns } = interpolation;
  if (columns >= rows) return undefined;
  const restriction = parts.restriction(level, splitting, interpolation);
  check('restriction', restriction, columns, rows);
  const transfer = { ...splitting, interpolation, restriction: ofSameKind('restriction', level, restriction) };
  return [transfer, { points: pointsBelow(level, kept, columns), vectors: basis.vectors, blockSize: basis.blockSize }];
}

export function isLastLevel({ matrix, depth }: Level, { coarsestSize, maxLevels }: Parts): boolean {
  return matrix.rows <= coarsestSize || depth + 1 >= maxLevels;
}

/** The level with a transfer whose columns are its C points, and the next level. */
function through(level: Level, transfer: Transfer, parts: Parts): [Level, Level] {
  const { backend, seed, depth, blockSize, hermitian } = level;
  const kept = pointsMarked(transfer, 1);
  const product = galerkinProduct(level, transfer, transfer.eliminates ? {} : parts);
  const [points, vectors] = [pointsBelow(level, kept, kept.length), level.vectors.map((v) => injected(v, kept))];
  return [
    { ...level, transfer },
    { ...product, points, vectors, blockSize, hermitian, backend, seed, depth: depth + 1 },
  ];
}

/** The levels of another matrix, with the transfers of an earlier set-up. An elimination is made anew. */
export function withTransfers(finest: Level, transfers: readonly Transfer[], parts: Parts): Level[] {
  const levels = [finest];
  transfers.forEach((transfer, l) =>
    levels.splice(
      l,
      1,
      ...through(levels[l], transfer.eliminates ? elimination(levels[l], transfer) : transfer, parts),
    ),
  );
  return levels;
}

/** One step of the loop: the level with its transfer and the next level, or the level alone if it is the last. */
export function coarsen(start: Level, parts: Parts, isLast = false): [Level, Level?] {
  let level: Level = { ...scaled(start, parts), transfer: undefined };
  const { backend, seed, depth } = level;
  if (isLast || isLastLevel(level, parts)) return [level];
  if (parts.testVectors) level = { ...level, vectors: parts.testVectors(level) };

  const found = transferFrom(level, parts);
  if (!found) return [level];
  const [transfer, inherited] = found;
  const hermitian = level.hermitian && parts.restriction === adjointRestriction && !parts.dropTol;
  const next = { ...inherited, ...galerkinProduct(level, transfer, parts), hermitian, backend, seed, depth: depth + 1 };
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

/** The finest level with its F points eliminated, and the reduced level. Nothing if the splitting has only one kind. */
function evenOddLevels(finest: Level, parts: Parts): [Level, Level] | undefined {
  const level = scaled(finest, parts);
  const [, splitting] = split(level, { ...parts, strength: magnitudeStrength(0) });
  if (!splitting.coarse.includes(0) || !splitting.coarse.includes(1)) return undefined;
  return through(level, elimination(level, splitting), parts);
}

export function buildLevels(finest: Level, parts: Parts): Level[] {
  const setUp = parts.adaptation ?? descend;
  const pair = parts.evenOdd && !isLastLevel(finest, parts) ? evenOddLevels(finest, parts) : undefined;
  return pair ? [pair[0], ...setUp(pair[1], parts)] : setUp(finest, parts);
}
