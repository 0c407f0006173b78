/** Matrices and right-hand sides on disk. The formats themselves are in src/sparse/formats. */
import { writeFileSync } from 'node:fs';
import type { DenseMatrix, Vector } from '../dense/arrays.js';
import { assign, denseTranspose, isComplex, rowOf, zeroMatrix } from '../dense/arrays.js';
import { tabulate } from '../collections.js';
import { InputError } from '../errors.js';
import { removeUnfinished, withDescriptor, withInputFile, writeAtomically } from '../io/files.js';
import { matrixOrColumnFrom } from '../least-squares/inputs.js';
import type { MatrixInput, VectorInput } from '../least-squares/types.js';
import { formatMatrix, parseFile } from '../sparse/formats/any-format.js';
import type { TableOptions } from '../sparse/formats/table.js';
import type { Matrix } from '../sparse/matrix.js';
import { toDense } from '../sparse/matrix.js';
import { requireMemory } from '../sparse/memory.js';
import { requireFreeName } from './free-name.js';
import { usable } from './parse-options.js';

export type ReadMatrixOptions = Omit<TableOptions, 'strict' | 'expectedRows'>;

function parsed(path: string, options: TableOptions): Matrix {
  return withInputFile(path, (file) => parseFile(file, path, options));
}

/** Reads Matrix Market, .npy, CSV or plain columns, compressed with gzip or not. Coordinate files give a sparse matrix. */
export function readMatrix(path: string, options: ReadMatrixOptions = {}): Matrix {
  const { onWarning = process.emitWarning.bind(process) } = usable(options);
  return parsed(path, { ...options, onWarning });
}

/** The columns of a file, which must have one entry for each of `length` things, such as "rows of A.mtx". One row counts as a column. */
export function readVectors(path: string, length: number, things: string, options: ReadMatrixOptions = {}): Vector[] {
  const stored = parsed(path, { ...options, strict: true, expectedRows: length });
  const { rows, columns } = stored;
  if (columns === 0 || (rows !== length && !(rows === 1 && columns === length))) {
    const hint = rows === length + 1 ? ', and remove any heading that is a number' : '';
    throw new InputError(
      `${path} is ${rows} × ${columns}, but there are ${length} ${things}; give one row for each${hint}`,
    );
  }
  requireMemory(32 * rows * columns, `${path}, as ${columns} full vectors,`, 'split the file');
  const vectors = rows === length ? denseTranspose(toDense(stored)) : toDense(stored);
  return tabulate(vectors.rows, (k) => rowOf(vectors, k));
}

/** The matrix that has these columns. */
export function sideBySide(vectors: readonly Vector[]): DenseMatrix {
  const rows = zeroMatrix(vectors.length, vectors[0].re.length, vectors.some(isComplex));
  vectors.forEach((vector, k) => assign(rows, vector, k * rows.columns));
  return denseTranspose(rows);
}

/**
 * The name picks the format: .npy, .csv, .tsv, .txt or .dat, and else Matrix Market. A further .gz compresses. A vector
 * is written as one column.
 */
export function writeMatrix(
  path: string,
  matrix: MatrixInput | VectorInput,
  options: { readonly force?: boolean | undefined } = {},
): void {
  const [a, { force = false }] = [matrixOrColumnFrom(matrix, 'the matrix'), usable(options)];
  requireFreeName(path, force);
  removeUnfinished(path);
  writeAtomically(path, (temporary) =>
    withDescriptor(temporary, 'w', (descriptor) => {
      for (const piece of formatMatrix(a, path)) writeFileSync(descriptor, piece);
    }),
  );
}
