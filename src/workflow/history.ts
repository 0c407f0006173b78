/**
 * An ensemble's history.csv: a comment that says what made it, a header, and a row for every update. Rows reach the
 * disk before the links that they lead up to, so after any interruption the file has too many rows, never too few.
 */
import { appendFileSync, existsSync, fsyncSync, truncateSync } from 'node:fs';
import { crc32 } from 'node:zlib';
import { tabulate } from '../collections.js';
import { damaged, withDescriptor, withInputFile, writeFailure, writeTextAtomically } from '../io/files.js';
import type { Provenance } from '../io/format.js';
import { hex, provenanceText, requireKnownVersion } from '../io/format.js';
import { onRoot } from '../lattice/on-root.js';
import { decimalValue } from '../sparse/formats/decimal.js';
import { FORMAT_VERSION } from '../version.js';

export interface HistoryRow {
  readonly update: number;
  readonly plaquette: number;
  readonly acceptance: number;
  readonly deltaH?: number | undefined;
  /** By the names of the further columns, which are the same for all rows of a chain. */
  readonly details: Readonly<Record<string, number | undefined>>;
}

const COMMON_COLUMNS = ['update', 'plaquette', 'acceptance', 'delta_h'];
const HEADER = new RegExp(`^${COMMON_COLUMNS.join()}`);
const CURE = 'restore it, or move the checkpoint and the cfg files from there on out of the folder and generate again';

export function termColumn(term: string, figure: string): string {
  return `${term}-${figure}`.replaceAll('-', '_');
}

const headerOf = (further: readonly string[]): string => `${[...COMMON_COLUMNS, ...further].join()}\n`;

function lineOf({ update, plaquette, acceptance, deltaH, details }: HistoryRow, further: readonly string[]): string {
  return `${[update, plaquette, acceptance, deltaH, ...further.map((column) => details[column])].join()}\n`;
}

const [LINE_FEED, COMMA, MINUS, POINT, ZERO] = Buffer.from('\n,-.0');
/** A 16th digit could make the integer inexact. */
const FULL_HEAD = 1e14;

/** Reads cells straight from the bytes: a million rows would otherwise make ten million strings. */
class Cells {
  constructor(
    private readonly bytes: Buffer,
    public at: number,
  ) {}

  /** Stores the next cell, with NaN for an empty one, and returns the byte that ends it, or −1 if it is no number. */
  readInto(column: Float64Array, row: number): number {
    const { bytes, at: from } = this;
    const first = bytes[from] === MINUS ? from + 1 : from;
    let at = first;
    let head = 0;
    let tail = 0;
    let tailDigits = 0;
    let point = -1;
    for (; ; at++) {
      const digit = bytes[at] - ZERO;
      if (digit >>> 0 > 9) {
        if (bytes[at] !== POINT || point >= 0) break;
        point = at;
      } else if (head < FULL_HEAD) head = 10 * head + digit;
      else {
        tail = 10 * tail + digit;
        tailDigits++;
      }
    }
    const isPlain = (bytes[at] === COMMA || bytes[at] === LINE_FEED) && at - first > (point < 0 ? 0 : 1);
    const size = !isPlain
      ? NaN
      : point < 0 && tailDigits === 0
        ? head
        : decimalValue(head, tail, tailDigits, point < 0 ? 0 : point + 1 - at);
    column[row] = first > from ? -size : size;
    if (Number.isNaN(size)) {
      while (bytes[at] !== COMMA && bytes[at] !== LINE_FEED) at++;
      const text = at > from ? bytes.toString('latin1', from, at).trim() : '';
      if (text !== '' && Number.isNaN((column[row] = Number(text)))) return -1;
    }
    this.at = at + 1;
    return bytes[at];
  }
}

export class History {
  readonly furtherColumns: string[];
  private readonly bytes: Buffer;
  /** Where the row of each update begins, and last where the last whole row ends. */
  private readonly starts: number[] = [];
  private readonly values: Float64Array[];
  private parsed = 0;
  /** Of the header and the rows up to an update. */
  private checked = { update: 0, checksum: 0 };

  constructor(readonly path: string) {
    const bytes = (this.bytes = onRoot(() =>
      existsSync(path) ? withInputFile(path, (file) => file.read(0, file.size)) : Buffer.alloc(0),
    ));
    const version = /"formatVersion"+:(\d+)/.exec(bytes.toString('latin1', 0, 64));
    if (version) requireKnownVersion(path, Number(version[1]));
    let header: string | undefined;
    for (let from = 0, end = bytes.indexOf(LINE_FEED); end >= 0; end = bytes.indexOf(LINE_FEED, (from = end + 1))) {
      header ??= HEADER.exec(bytes.toString('latin1', from, end))?.input;
      if (header !== undefined) this.starts.push(end + 1);
    }
    this.furtherColumns = header?.trim().split(',').slice(COMMON_COLUMNS.length) ?? [];
    this.values = [...COMMON_COLUMNS, ...this.furtherColumns].map(() => new Float64Array(this.length));
  }

  get length(): number {
    return Math.max(0, this.starts.length - 1);
  }

  private parse(updates: number): void {
    const { values } = this;
    const [[numbers, plaquettes, acceptances], last] = [values, values.length - 1];
    const cells = new Cells(this.bytes, this.starts[this.parsed]);
    for (let row = this.parsed; row < updates; this.parsed = ++row) {
      let isSound = row < numbers.length;
      for (let k = 0; isSound && k <= last; k++)
        isSound = cells.readInto(values[k], row) === (k < last ? COMMA : LINE_FEED);
      if (!isSound || numbers[row] !== row + 1 || Number.isNaN(plaquettes[row] + acceptances[row]))
        throw damaged(this.path, `the row of update ${row + 1} is missing or unreadable`, CURE);
    }
  }

  /** By the names in the header, with update n at index n − 1. An empty cell is NaN. */
  columns(): Map<string, Float64Array> {
    this.parse(this.length);
    return new Map([...COMMON_COLUMNS, ...this.furtherColumns].map((name, k) => [name, this.values[k]]));
  }

  private row(index: number): HistoryRow {
    const [update, plaquette, acceptance] = this.values.map((column) => column[index]);
    const cell = (k: number): number | undefined =>
      Number.isNaN(this.values[k][index]) ? undefined : this.values[k][index];
    const details = Object.fromEntries(this.furtherColumns.map((name, k) => [name, cell(COMMON_COLUMNS.length + k)]));
    return { update, plaquette, acceptance, deltaH: cell(COMMON_COLUMNS.indexOf('delta_h')), details };
  }

  /** Of the first `updates` updates. */
  rows(updates: number): HistoryRow[] {
    this.parse(updates);
    return tabulate(updates, (index) => this.row(index));
  }

  /** Holds the rows up to a configuration against its checksum of them, and returns that. */
  verify({ update = 0, historyCrc32 }: Partial<Provenance> = {}): number {
    this.parse(update);
    if (this.checked.update === 0 || this.checked.update > update)
      this.checked = { update: 0, checksum: crc32(headerOf(this.furtherColumns)) };
    const { update: from, checksum: before } = this.checked;
    if (update === from && (update === 0 || hex(before) === historyCrc32)) return before;
    let checksum = crc32(this.bytes.subarray(this.starts[from], this.starts[update]), before);
    if (hex(checksum) !== historyCrc32) {
      // The checksum is of the values as they are written, so it survives other line ends and spellings.
      checksum = before;
      for (let index = from; index < update; index++)
        checksum = crc32(lineOf(this.row(index), this.furtherColumns), checksum);
    }
    if (hex(checksum) !== historyCrc32)
      throw damaged(this.path, `a row up to update ${update} is not what was written`, CURE);
    this.checked = { update, checksum };
    return checksum;
  }

  bytesUpTo(update: number): number {
    return this.starts[update];
  }
}

export class HistoryWriter {
  private unsaved = '';
  private checksum = 0;
  private furtherColumns: string[] | undefined;

  /** Carries on after the links that `latest` describes. Any later rows belong to links that were never saved, and will come again. */
  constructor(
    private readonly earlier: History,
    private readonly latest: Provenance,
  ) {
    if (!latest.update) return;
    [this.checksum, this.furtherColumns] = [earlier.verify(latest), earlier.furtherColumns];
    const length = earlier.bytesUpTo(latest.update);
    onRoot(() => truncateSync(earlier.path, length));
  }

  get historyCrc32(): string {
    return hex(this.checksum);
  }

  add(row: HistoryRow): void {
    if (!this.furtherColumns) {
      const header = headerOf((this.furtherColumns = Object.keys(row.details)));
      const comment = provenanceText({ formatVersion: FORMAT_VERSION, ...this.latest });
      writeTextAtomically(this.earlier.path, `# ${comment}\n${header}`);
      this.checksum = crc32(header);
    }
    const line = lineOf(row, this.furtherColumns);
    this.unsaved += line;
    this.checksum = crc32(line, this.checksum);
  }

  save(): void {
    onRoot(() => {
      try {
        withDescriptor(this.earlier.path, 'a', (descriptor) => {
          appendFileSync(descriptor, this.unsaved);
          fsyncSync(descriptor);
        });
      } catch (error) {
        throw writeFailure(this.earlier.path, error);
      }
    });
    this.unsaved = '';
  }
}
