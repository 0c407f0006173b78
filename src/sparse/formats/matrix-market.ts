/** Boisvert, Pozo and Remington, "The Matrix Market exchange formats: initial design". */
import type { DenseMatrix } from '../../dense/arrays.js';
import { zeroMatrix, zeroVector } from '../../dense/arrays.js';
import type { Matrix, SparseMatrix } from '../matrix.js';
import { fromTriplets, MAX_INDEX, storedEntries } from '../matrix.js';
import { requireMemory } from '../memory.js';
import type { Scanner } from './scanner.js';

/** The factors on the real and imaginary parts of an entry's mirror image. */
const MIRRORS = { general: undefined, symmetric: [1, 1], 'skew-symmetric': [-1, -1], hermitian: [1, -1] } as const;
const NUMBERS_PER_VALUE = { real: 1, double: 1, integer: 1, 'unsigned-integer': 1, complex: 2, pattern: 0 };
const BANNER = /^\s*%+\s*matrix-?market(?=\s+(matrix|vector)\b)|^\s*%%matrixmarket/i;
/** While a matrix is sorted into rows; and for the vectors that any use of it needs. */
const BYTES = { perEntry: 32, perRowOrColumn: 48 };

interface Header {
  readonly coordinate: boolean;
  readonly isVector: boolean;
  readonly numbers: number;
  readonly symmetry: keyof typeof MIRRORS;
  readonly rows: number;
  readonly columns: number;
  /** The entries that the file lists. */
  readonly count: number;
}

export function hasBanner(head: string): boolean {
  return head.split(/[\r\n]/).some((line) => BANNER.test(line));
}

function readBanner(scanner: Scanner): Pick<Header, 'coordinate' | 'isVector' | 'numbers' | 'symmetry'> {
  let banner = scanner.takeLine();
  while (banner !== undefined && !BANNER.test(banner)) banner = scanner.takeLine();
  const words = (banner ?? '').replace(BANNER, '').trim().toLowerCase().split(/\s+/);
  const oneOf = <T extends string>(position: number, known: T[], fallback = ''): T => {
    const typed = words.at(position) ?? fallback;
    const word = known.find((name) => name === typed);
    if (word) return word;
    throw scanner.error(
      `the banner has "${typed.slice(0, 40)}" where one of ${known.join(', ')} belongs`,
      scanner.line - 1,
    );
  };
  const isVector = oneOf(0, ['matrix', 'vector']) === 'vector';
  const coordinate = oneOf(1, ['coordinate', 'array']) === 'coordinate';
  const fields = Object.keys(NUMBERS_PER_VALUE).filter((field) => coordinate || field !== 'pattern');
  const numbers = NUMBERS_PER_VALUE[oneOf(2, fields as (keyof typeof NUMBERS_PER_VALUE)[])];
  return { isVector, coordinate, numbers, symmetry: oneOf(3, Object.keys(MIRRORS) as Header['symmetry'][], 'general') };
}

function readHeader(scanner: Scanner): Header {
  const banner = readBanner(scanner);
  const { coordinate, isVector, symmetry, numbers } = banner;
  const names = ['rows', ...(isVector ? [] : ['columns']), ...(coordinate ? ['entries'] : [])];
  const sizes: number[] = [];
  if (!scanner.findWord()) throw scanner.error('the file ends before the line with the sizes; copy it again');
  while (!scanner.atLineEnd()) sizes.push(scanner.number());
  if (sizes.length !== names.length || !sizes.every((size) => Number.isInteger(size) && size >= 0)) {
    throw scanner.error(`the size line must hold the numbers of ${names.join(', ')}, as the banner announces`);
  }
  const [rows, columns] = [sizes[0], isVector ? 1 : sizes[1]];
  if (symmetry !== 'general' && rows !== columns) {
    throw scanner.error(`a ${symmetry} matrix cannot be ${rows} × ${columns}; correct the sizes, or write "general"`);
  }
  const triangle = (rows * (symmetry === 'skew-symmetric' ? rows - 1 : rows + 1)) / 2;
  const count = coordinate ? sizes[sizes.length - 1] : symmetry === 'general' ? rows * columns : triangle;
  const stored = coordinate ? count * (symmetry === 'general' ? 1 : 2) : rows * columns;
  requireMemory(
    stored * ((coordinate ? BYTES.perEntry : 8) + (numbers === 2 ? 8 : 0)) + BYTES.perRowOrColumn * (rows + columns),
    `${scanner.name} line ${scanner.line}: a ${rows} × ${columns} matrix with ${count} entries`,
    'check the size line',
  );
  if (Math.max(rows, columns, stored) > MAX_INDEX) {
    throw scanner.error(`at most ${MAX_INDEX} rows, columns and entries are possible; check the size line`);
  }
  return { ...banner, rows, columns, count };
}

function findEntry(scanner: Scanner, found: number, { count }: Header): void {
  if (scanner.findWord()) return;
  throw scanner.error(`the file ends after ${found} of the ${count} entries that it declares; copy it again`);
}

function nextOnLine(scanner: Scanner, what: string): number {
  if (scanner.atLineEnd()) throw scanner.error(`the ${what} is missing; complete the entry, or correct the banner`);
  return scanner.number();
}

function readIndex(scanner: Scanner, what: string, size: number): number {
  const index = scanner.atLineEnd() ? nextOnLine(scanner, what) : scanner.index();
  if (index >= 1 && index <= size && Number.isInteger(index)) return index - 1;
  const cure = index === 0 ? 'Matrix Market counts from 1' : 'correct it, or the size line';
  throw scanner.error(`the ${what} ${index} is not a whole number from 1 to ${size}; ${cure}`);
}

function requireOwnMirror(scanner: Scanner, { symmetry }: Header, re: number, im: number): void {
  const [reFactor, imFactor] = MIRRORS[symmetry] ?? [1, 1];
  if (re === reFactor * re && im === imFactor * im) return;
  const kind = symmetry === 'hermitian' ? 'real' : 'zero';
  throw scanner.error(`the diagonal of a ${symmetry} matrix must be ${kind}; correct the entry, or the banner`);
}

/** Mirroring a file that lists both triangles would silently double it. Either triangle alone is fine. */
function mirrorGuard(scanner: Scanner, { symmetry }: Header, row: Int32Array, column: Int32Array): (k: number) => void {
  let [below, above] = [false, false];
  const listed = new Set<string>();
  let recorded = 0;
  return (k) => {
    if (row[k] > column[k]) below = true;
    else above = true;
    if (!below || !above) return;
    for (; recorded < k; recorded++) listed.add(`${row[recorded]} ${column[recorded]}`);
    if (!listed.has(`${column[k]} ${row[k]}`)) return;
    throw scanner.error(
      `(${row[k] + 1}, ${column[k] + 1}) and its mirror image are both listed, but a ${symmetry} file holds one ` +
        'triangle; write "general" in the banner',
    );
  };
}

function readCoordinates(scanner: Scanner, header: Header): SparseMatrix {
  const { rows, columns, count, numbers, isVector } = header;
  const mirror = MIRRORS[header.symmetry];
  const room = Math.min(count, scanner.remainingBytes) * (mirror ? 2 : 1);
  const [row, column, { re, im }] = [new Int32Array(room), new Int32Array(room), zeroVector(room, numbers === 2)];
  const guard = mirrorGuard(scanner, header, row, column);
  for (let k = 0; k < count; k++) {
    findEntry(scanner, k, header);
    row[k] = readIndex(scanner, 'row index', rows);
    column[k] = isVector ? 0 : readIndex(scanner, 'column index', columns);
    re[k] = numbers === 0 ? 1 : nextOnLine(scanner, 'value');
    if (im) im[k] = nextOnLine(scanner, 'imaginary part');
    if (!scanner.atLineEnd()) {
      throw scanner.error(
        `"${scanner.word().slice(0, 40)}" is more than an entry holds; remove it, or correct the banner`,
      );
    }
    if (mirror && row[k] === column[k]) requireOwnMirror(scanner, header, re[k], im ? im[k] : 0);
    else if (mirror) guard(k);
  }
  let total = count;
  for (let k = 0; mirror && k < count; k++) {
    if (row[k] === column[k]) continue;
    row[total] = column[k];
    column[total] = row[k];
    if (im) im[total] = mirror[1] * im[k];
    re[total++] = mirror[0] * re[k];
  }
  return fromTriplets(rows, columns, {
    row: row.subarray(0, total),
    column: column.subarray(0, total),
    re: re.subarray(0, total),
    im: im?.subarray(0, total),
  });
}

function readArray(scanner: Scanner, header: Header): DenseMatrix {
  const { rows, columns, symmetry } = header;
  const [a, mirror] = [zeroMatrix(rows, columns, header.numbers === 2), MIRRORS[symmetry]];
  for (let j = 0, found = 0; j < columns; j++) {
    for (let i = mirror ? j + Number(symmetry === 'skew-symmetric') : 0; i < rows; i++) {
      findEntry(scanner, found++, header);
      const re = (a.re[i * columns + j] = scanner.number());
      const im = a.im ? (a.im[i * columns + j] = nextOnLine(scanner, 'imaginary part')) : 0;
      if (!mirror) continue;
      if (i === j) requireOwnMirror(scanner, header, re, im);
      a.re[j * columns + i] = mirror[0] * re;
      if (a.im) a.im[j * columns + i] = mirror[1] * im;
    }
  }
  return a;
}

export function readMatrixMarket(scanner: Scanner): Matrix {
  const header = readHeader(scanner);
  const a = header.coordinate ? readCoordinates(scanner, header) : readArray(scanner, header);
  if (!scanner.findWord()) return a;
  throw scanner.error(`the file goes on after the ${header.count} entries that it declares; correct the size line`);
}

/** Each number is the shortest text that reads back to the same bits. */
export function* matrixMarketLines(a: Matrix): Generator<string> {
  const { rows, columns, re, im } = a;
  const value = (k: number): string => (im ? `${re[k]} ${im[k]}` : `${re[k]}`);
  yield `%%MatrixMarket matrix ${a.kind === 'dense' ? 'array' : 'coordinate'} ${im ? 'complex' : 'real'} general`;
  if (a.kind === 'dense') {
    yield `${rows} ${columns}`;
    for (let j = 0; j < columns; j++) for (let i = 0; i < rows; i++) yield value(i * columns + j);
    return;
  }
  yield `${rows} ${columns} ${storedEntries(a)}`;
  for (let i = 0; i < rows; i++) {
    for (let k = a.rowStart[i]; k < a.rowStart[i + 1]; k++) yield `${i + 1} ${a.columnIndex[k] + 1} ${value(k)}`;
  }
}
