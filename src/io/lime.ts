/**
 * The LIME container: records of a 144-byte big-endian header (magic number, version, flags, length, type) and a
 * payload padded to a multiple of eight bytes.
 */
import type { InputFile } from './files.js';
import { damaged } from './files.js';

const MAGIC = 0x456789ab;
const RECORD_HEADER_BYTES = 144;
const AT = { version: 4, flags: 6, length: 8, type: 16 };
export const [MESSAGE_BEGIN, MESSAGE_END] = [0x8000, 0x4000];
const MAX_RECORDS = 1000;
const MAX_TEXT_BYTES = 2 ** 20;

export interface LimeRecord {
  readonly type: string;
  /** Of the payload. */
  readonly offset: number;
  readonly length: number;
}

const padded = (length: number): number => 8 * Math.ceil(length / 8);

/** Nothing if this is not a LIME file. */
export function listRecords(file: InputFile): LimeRecord[] | undefined {
  if (file.size < 4 || file.read(0, 4).readUInt32BE() !== MAGIC) return undefined;
  const records: LimeRecord[] = [];
  for (let at = 0; at < file.size;) {
    const header = file.read(at, RECORD_HEADER_BYTES);
    if (header.readUInt32BE() !== MAGIC)
      throw damaged(file.path, `no LIME record starts at byte ${at}, where one should`);
    if (records.length === MAX_RECORDS) throw damaged(file.path, `it has more than ${MAX_RECORDS} LIME records`);
    const [offset, length] = [at + RECORD_HEADER_BYTES, Number(header.readBigUInt64BE(AT.length))];
    file.requireSize(offset + length);
    records.push({ type: header.toString('latin1', AT.type).split('\0')[0], offset, length });
    at = offset + padded(length);
  }
  return records;
}

/** At most the first megabyte. */
export function recordText(file: InputFile, record: LimeRecord | undefined): string | undefined {
  return record && file.read(record.offset, Math.min(record.length, MAX_TEXT_BYTES)).toString('latin1');
}

export function recordHeader(type: string, length: number, flags = 0): Buffer {
  const header = Buffer.alloc(RECORD_HEADER_BYTES);
  header.writeUInt32BE(MAGIC);
  header.writeUInt16BE(1, AT.version);
  header.writeUInt16BE(flags, AT.flags);
  header.writeBigUInt64BE(BigInt(length), AT.length);
  header.write(type, AT.type);
  return header;
}

/** The text ends in a NUL, on which readers in C rely. */
export function textRecord(type: string, text: string, flags = 0): Buffer {
  const payload = Buffer.from(`${text}\0`);
  return Buffer.concat(
    [recordHeader(type, payload.length, flags), payload],
    RECORD_HEADER_BYTES + padded(payload.length),
  );
}
