/**
 * An ensemble's history.csv: a comment that says what made it, a header, and a row for every update. Rows reach the
 * disk before the links that they lead up to, so after any interruption the file has too many rows, never too few.
 */
import { appendFileSync, existsSync, fsyncSync, readFileSync, truncateSync } from 'node:fs';
import { crc32 } from 'node:zlib';
import { damaged, withDescriptor, writeFailure, writeTextAtomically } from '../io/files.js';
import type { Provenance } from '../io/format.js';
import { hex, provenanceText } from '../io/format.js';

export interface HistoryRow {
  readonly update: number;
  readonly plaquette: number;
  readonly acceptance: number;
  readonly deltaH?: number | undefined;
  /** By the names of the further columns, which are the same for all rows of a chain. */
  readonly details: Readonly<Record<string, number | undefined>>;
}

const COMMON_COLUMNS = ['update', 'plaquette', 'acceptance', 'delta_h'];
const CURE = 'restore it, or move the checkpoint and the cfg files from there on out of the folder and generate again';

export function termColumn(term: string, figure: string): string {
  return `${term}-${figure}`.replaceAll('-', '_');
}

const headerOf = (further: readonly string[]): string => `${[...COMMON_COLUMNS, ...further].join()}\n`;

function lineOf({ update, plaquette, acceptance, deltaH, details }: HistoryRow, further: readonly string[]): string {
  return `${[update, plaquette, acceptance, deltaH, ...further.map((column) => details[column])].join()}\n`;
}

export class History {
  readonly furtherColumns: string[];
  private readonly lines: string[];
  /** The line of update 1. */
  private readonly first: number;
  private readonly parsed: HistoryRow[] = [];
  /** Of the header and each number of rows. */
  private readonly checksums: number[];

  constructor(readonly path: string) {
    this.lines = existsSync(path) ? readFileSync(path, 'latin1').split('\n').slice(0, -1) : [];
    const header = this.lines.findIndex((line) => line.startsWith(COMMON_COLUMNS.join()));
    this.first = header + 1 || this.lines.length;
    this.furtherColumns = header < 0 ? [] : this.lines[header].trim().split(',').slice(COMMON_COLUMNS.length);
    this.checksums = [crc32(headerOf(this.furtherColumns))];
  }

  get length(): number {
    return this.lines.length - this.first;
  }

  /** Of the first `updates` updates. */
  rows(updates: number): HistoryRow[] {
    const further = this.furtherColumns;
    for (let update = this.parsed.length + 1; update <= updates; update++) {
      const cells = (this.lines.at(this.first + update - 1) ?? '').trim().split(',');
      const values = cells.map((cell) => (cell === '' ? undefined : Number(cell)));
      const [number, plaquette, acceptance, deltaH, ...rest] = values;
      const isWhole = rest.length === further.length && cells.length >= COMMON_COLUMNS.length;
      if (
        !isWhole ||
        number !== update ||
        plaquette === undefined ||
        acceptance === undefined ||
        values.includes(NaN)
      ) {
        throw damaged(this.path, `the row of update ${update} is missing or unreadable`, CURE);
      }
      const details = Object.fromEntries(further.map((column, k) => [column, rest[k]]));
      this.parsed.push({ update, plaquette, acceptance, deltaH, details });
      this.checksums.push(crc32(lineOf(this.parsed[update - 1], further), this.checksums[update - 1]));
    }
    return this.parsed.slice(0, updates);
  }

  /** Holds the rows up to a configuration against its checksum of them, and returns that. */
  verify({ update = 0, historyCrc32 }: Partial<Provenance> = {}): number {
    if (this.parsed.length < update) this.rows(update);
    if (update === 0 || hex(this.checksums[update]) === historyCrc32) return this.checksums[update];
    throw damaged(this.path, `a row up to update ${update} is not what was written`, CURE);
  }

  bytesUpTo(update: number): number {
    return this.lines.slice(0, this.first + update).reduce((total, line) => total + line.length + 1, 0);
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
    truncateSync(earlier.path, earlier.bytesUpTo(latest.update));
  }

  get historyCrc32(): string {
    return hex(this.checksum);
  }

  add(row: HistoryRow): void {
    if (!this.furtherColumns) {
      const header = headerOf((this.furtherColumns = Object.keys(row.details)));
      writeTextAtomically(this.earlier.path, `# ${provenanceText(this.latest)}\n${header}`);
      this.checksum = crc32(header);
    }
    const line = lineOf(row, this.furtherColumns);
    this.unsaved += line;
    this.checksum = crc32(line, this.checksum);
  }

  save(): void {
    try {
      withDescriptor(this.earlier.path, 'a', (descriptor) => {
        appendFileSync(descriptor, this.unsaved);
        fsyncSync(descriptor);
      });
    } catch (error) {
      throw writeFailure(this.earlier.path, error);
    }
    this.unsaved = '';
  }
}
