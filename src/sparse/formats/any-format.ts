/** Matrices to and from bytes. The content tells the format of what is read, and the name that of what is written. */
import { constants } from 'node:buffer';
import { gunzipSync, gzipSync } from 'node:zlib';
import { InputError, messageOf } from '../../errors.js';
import { utf16Of } from '../../utf-16.js';
import type { Matrix } from '../matrix.js';
import { toDense } from '../matrix.js';
import { memoryBytes } from '../memory.js';
import { hasBanner, matrixMarketLines, readMatrixMarket } from './matrix-market.js';
import { NPY_MAGIC, npyBytes, readNpy } from './npy.js';
import type { Pieces } from './scanner.js';
import { Scanner } from './scanner.js';
import type { TableOptions } from './table.js';
import { readTable, tableLines } from './table.js';

const HEAD_BYTES = 4096;
const LINES_PER_PIECE = 4096;
const END_OF_FILE_MARK = 0x1a;

/** Files that people may take for one of ours, by their first bytes. */
const FOREIGN: [RegExp, string][] = [
  [
    /^PK\cC\cD/,
    'is a zip archive, such as .xlsx or .npz; save the sheet as CSV, or the array with numpy.save or mmwrite',
  ],
  [/^\xd0\xcf/, 'is an old Excel workbook; save the sheet as CSV'],
  [/^MATLAB \d/, 'is a MATLAB file; save the matrix with writematrix or mmwrite'],
  [/^.{257}ustar/s, 'is a tar archive; unpack it, and name the .mtx file inside'],
  [/^(BZh\d|\xfd7zXZ|\x28\xb5\x2f\xfd)/, 'is compressed, but not with gzip; unpack it first'],
];

function maxFileBytes(): number {
  return Math.min(constants.MAX_LENGTH, Math.floor(memoryBytes() / 2));
}

function unpacked(bytes: Buffer, name: string): Buffer {
  if (bytes[0] !== 0x1f || bytes[1] !== 0x8b) return bytes;
  try {
    return gunzipSync(bytes, { maxOutputLength: maxFileBytes(), chunkSize: 2 ** 20 });
  } catch (error) {
    if (error instanceof RangeError)
      throw new InputError(`${name} unpacks to more than ${maxFileBytes()} bytes; check the file`);
    throw new InputError(`${name} is damaged: gzip reports "${messageOf(error)}"; copy it again`);
  }
}

/** Without a byte-order mark, or the Ctrl-Z with which some Windows tools end a file. */
function asUtf8(bytes: Buffer): Buffer {
  const utf16 = utf16Of(bytes);
  let text = utf16 ? Buffer.from(new TextDecoder(utf16).decode(bytes)) : bytes;
  while (text.toString('hex', 0, 3) === 'efbbbf') text = text.subarray(3);
  return text.at(-1) === END_OF_FILE_MARK ? text.subarray(0, -1) : text;
}

/** `name` stands in messages. */
export function parseMatrix(stored: Buffer, name: string, options: TableOptions = {}): Matrix {
  const bytes = unpacked(stored, name);
  if (bytes.subarray(0, NPY_MAGIC.length).equals(NPY_MAGIC)) return readNpy(bytes, name);
  const foreign = FOREIGN.find(([pattern]) => pattern.test(bytes.toString('latin1', 0, HEAD_BYTES)));
  if (foreign) throw new InputError(`${name} ${foreign[1]}`);
  const text = asUtf8(bytes);
  const head = text.toString('utf8', 0, HEAD_BYTES);
  if (text.length < HEAD_BYTES && head.trim() === '')
    throw new InputError(`${name} is empty; check that it is the right file`);
  if (/[^\P{Cc}\s\u0080-\u009f]/u.test(head)) {
    throw new InputError(
      `${name} is not Matrix Market, .npy or a table in UTF-8 or UTF-16; check that it is the right file`,
    );
  }
  if (hasBanner(head)) return readMatrixMarket(new Scanner(text, name));
  // Read as a table, a list of coordinates would pass for a matrix of three columns.
  if (/\.(mtx|mm)(\.gz)?$/i.test(name)) {
    throw new InputError(
      `${name} line 1: the banner is missing; begin with a line such as "%%MatrixMarket matrix coordinate real general", ` +
        'or name a plain table .txt',
    );
  }
  return readTable(new Scanner(text, name), options);
}

export interface ByteSource {
  readonly size: number;
  readInto(buffer: Buffer, at: number): void;
}

/** One call of the system reads less than 2 GiB. */
const MAX_READ_BYTES = 2 ** 30;
const PIECE_BYTES = 2 ** 20;

function readInto(buffer: Buffer, file: ByteSource, from: number): Buffer {
  for (let at = 0; at < buffer.length; at += MAX_READ_BYTES)
    file.readInto(buffer.subarray(at, at + MAX_READ_BYTES), from + at);
  return buffer;
}

function piecesOf(file: ByteSource, name: string, pieceBytes: number): Pieces {
  let room = Buffer.allocUnsafeSlow(pieceBytes);
  const pieces = {
    remainingBytes: file.size,
    next(): Buffer {
      const bytes = readInto(room.subarray(0, pieces.remainingBytes), file, file.size - pieces.remainingBytes);
      const isLast = bytes.length === pieces.remainingBytes;
      const end = isLast ? bytes.length : bytes.lastIndexOf('\n') + 1;
      pieces.remainingBytes -= end;
      if (end > 0) return bytes.subarray(0, isLast && bytes.at(-1) === END_OF_FILE_MARK ? -1 : end);
      if (2 * room.length > maxFileBytes()) throw new InputError(`${name} has a line that never ends; check the file`);
      room = Buffer.allocUnsafeSlow(2 * room.length);
      return pieces.next();
    },
  };
  return pieces;
}

/** Plain Matrix Market is read piece by piece, which saves the time and memory of holding all its text. */
export function parseFile(file: ByteSource, name: string, options: TableOptions, pieceBytes = PIECE_BYTES): Matrix {
  const head = readInto(Buffer.alloc(Math.min(file.size, HEAD_BYTES)), file, 0).toString('latin1');
  if (file.size > pieceBytes && /^%%matrixmarket [^\0]*\n/i.test(head)) {
    return readMatrixMarket(new Scanner(Buffer.alloc(0), name, piecesOf(file, name, pieceBytes)));
  }
  if (file.size > maxFileBytes()) {
    throw new InputError(`${name} has ${file.size} bytes, and at most ${maxFileBytes()} can be read; check the file`);
  }
  return parseMatrix(readInto(Buffer.allocUnsafeSlow(file.size), file, 0), name, options);
}

function* inPieces(lines: Iterable<string>): Generator<Buffer> {
  let piece: string[] = [];
  for (const line of lines) {
    if (piece.push(`${line}\n`) < LINES_PER_PIECE) continue;
    yield Buffer.from(piece.join(''));
    piece = [];
  }
  yield Buffer.from(piece.join(''));
}

const SEPARATORS: Partial<Record<string, string>> = { csv: ',', tsv: '\t', txt: ' ', dat: ' ' };

/** The file's bytes, piece by piece: .npy, .csv, .tsv, .txt or .dat, and else Matrix Market; compressed after .gz. */
export function* formatMatrix(a: Matrix, name: string): Generator<Buffer> {
  const [, extension = '', compressed] = /(?:\.(npy|csv|tsv|txt|dat))?(\.gz)?$/.exec(name.toLowerCase()) ?? [];
  const separator = SEPARATORS[extension];
  const lines = separator ? tableLines(toDense(a), separator) : matrixMarketLines(a);
  // A gzip file may be a chain of members.
  for (const piece of extension === 'npy' ? [npyBytes(toDense(a))] : inPieces(lines))
    yield compressed ? gzipSync(piece) : piece;
}
