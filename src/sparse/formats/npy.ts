/** NumPy's .npy files, versions 1 to 3: numbers of any width and byte order, in C or Fortran order. */
import { endianness } from 'node:os';
import type { DenseMatrix } from '../../dense/arrays.js';
import { denseTranspose, partsOf, shaped, zeroVector } from '../../dense/arrays.js';
import { InputError } from '../../errors.js';
import { requireMemory } from '../memory.js';

export const NPY_MAGIC = Buffer.from('\x93NUMPY', 'latin1');
const HEADER_ALIGNMENT = 64;

type Read = (view: DataView, at: number, littleEndian: boolean) => number;

function halfPrecision(bits: number): number {
  const [exponent, fraction] = [(bits >> 10) & 31, (bits & 1023) / 1024];
  const size = exponent === 31 ? NaN : exponent === 0 ? fraction * 2 ** -14 : (1 + fraction) * 2 ** (exponent - 15);
  return bits >> 15 ? -size : size;
}

const READERS: Partial<Record<string, Read>> = {
  b1: (view, at) => view.getUint8(at),
  u1: (view, at) => view.getUint8(at),
  i1: (view, at) => view.getInt8(at),
  u2: (view, at, little) => view.getUint16(at, little),
  i2: (view, at, little) => view.getInt16(at, little),
  u4: (view, at, little) => view.getUint32(at, little),
  i4: (view, at, little) => view.getInt32(at, little),
  u8: (view, at, little) => Number(view.getBigUint64(at, little)),
  i8: (view, at, little) => Number(view.getBigInt64(at, little)),
  f2: (view, at, little) => halfPrecision(view.getUint16(at, little)),
  f4: (view, at, little) => view.getFloat32(at, little),
  f8: (view, at, little) => view.getFloat64(at, little),
};

/** One dimension gives a single column. */
export function readNpy(bytes: Buffer, name: string): DenseMatrix {
  const truncated = (needed: number): InputError =>
    new InputError(
      `${name} is truncated: it has ${bytes.length} bytes of the ${needed} that it promises; copy it again`,
    );
  if (bytes.length < 12) throw truncated(12);
  const start = bytes[6] === 1 ? 10 + bytes.readUInt16LE(8) : 12 + bytes.readUInt32LE(8);
  if (bytes.length < start) throw truncated(start);
  const header = bytes.toString('latin1', 10, Math.min(start, 65536));
  const [, order, kind = '', width = ''] = /['"]descr['"]\s*:\s*['"]([<>|=]?)([a-zA-Z])(\d*)/.exec(header) ?? [];
  const [parts, itemBytes] = [kind === 'c' ? 2 : 1, Number(width)];
  const read = READERS[kind === 'c' ? `f${itemBytes / 2}` : kind + width];
  const shape = /['"]shape['"]\s*:\s*\(([\d\s,L]*)\)/
    .exec(header)?.[1]
    .split(',')
    .filter((size) => size.trim());
  if (!shape) throw new InputError(`${name} is damaged: its header gives no shape; save it again with numpy.save`);
  if (!read) throw new InputError(`${name} does not hold plain numbers; save it again after .astype(float)`);
  if (shape.length > 2) throw new InputError(`${name} has ${shape.length} dimensions; reshape it to one or two`);
  const [rows = 1, columns = 1] = shape.map((size) => parseInt(size));
  const count = rows * columns;
  requireMemory(8 * parts * count + 8 * (rows + columns), `${name}: a ${rows} × ${columns} array`, 'check the file');
  if (bytes.length < start + count * itemBytes) throw truncated(start + count * itemBytes);

  const [view, values] = [new DataView(bytes.buffer, bytes.byteOffset + start), zeroVector(count, parts === 2)];
  const little = order === '<' || (order !== '>' && endianness() === 'LE');
  const byColumns = /['"]fortran_order['"]\s*:\s*True/.test(header);
  partsOf(values).forEach((part, p) => {
    for (let k = 0; k < count; k++) {
      part[k] = read(view, (k + p / 2) * itemBytes, little);
      if (Number.isFinite(part[k])) continue;
      const [i, j] = byColumns ? [k % rows, Math.floor(k / rows)] : [Math.floor(k / columns), k % columns];
      const place = shape.length === 2 ? `${i}, ${j}` : i;
      throw new InputError(`${name}: the entry [${place}] is ${part[k]}; replace it, or remove that equation`);
    }
  });
  return byColumns ? denseTranspose(shaped(columns, rows, values)) : shaped(rows, columns, values);
}

/** A single column is written with one dimension. */
export function npyBytes(a: DenseMatrix): Buffer {
  const shape = a.columns === 1 ? `(${a.rows},)` : `(${a.rows}, ${a.columns})`;
  const text = `{'descr': '${a.im ? '<c16' : '<f8'}', 'fortran_order': False, 'shape': ${shape}, }`;
  const start = Math.ceil((text.length + 11) / HEADER_ALIGNMENT) * HEADER_ALIGNMENT;
  const parts = partsOf(a);
  const bytes = Buffer.alloc(start + 8 * parts.length * a.re.length);
  NPY_MAGIC.copy(bytes);
  bytes[6] = 1;
  bytes.writeUInt16LE(start - 10, 8);
  bytes.write(`${text.padEnd(start - 11)}\n`, 10, 'latin1');
  parts.forEach((part, p) => part.forEach((x, k) => bytes.writeDoubleLE(x, start + 8 * (k * parts.length + p))));
  return bytes;
}
