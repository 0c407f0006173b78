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
}

const HEADER = 'update,plaquette,acceptance,delta_h';
const CURE = 'restore it, or move the checkpoint and the cfg files from there on out of the folder and generate again';

function lineOf({ update, plaquette, acceptance, deltaH }: HistoryRow): string {
  return `${update},${plaquette},${acceptance},${deltaH ?? ''}\n`;
}

export class History {
  private readonly lines: string[];
  /** The line of update 1. */
  private readonly first: number;
  private readonly parsed: HistoryRow[] = [];
  /** After each number of rows. */
  private readonly checksums = [0];

  constructor(readonly path: string) {
    this.lines = existsSync(path) ? readFileSync(path, 'latin1').split('\n').slice(0, -1) : [];
    this.first = this.lines.findIndex((line) => line.trim() === HEADER) + 1 || this.lines.length;
  }

  get length(): number {
    return this.lines.length - this.first;
  }

  /** Of the first `updates` updates. */
  rows(updates: number): HistoryRow[] {
    for (let update = this.parsed.length + 1; update <= updates; update++) {
      const cells = (this.lines.at(this.first + update - 1) ?? '').trim().split(',');
      const [number, plaquette = NaN, acceptance = NaN, deltaH] = cells.map((cell) =>
        cell === '' ? undefined : Number(cell),
      );
      if (cells.length !== 4 || number !== update || Number.isNaN(plaquette + acceptance + (deltaH ?? 0))) {
        throw damaged(this.path, `the row of update ${update} is missing or unreadable`, CURE);
      }
      this.parsed.push({ update, plaquette, acceptance, deltaH });
      this.checksums.push(crc32(lineOf(this.parsed[update - 1]), this.checksums[update - 1]));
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

  /** Carries on after the links that `latest` describes. Any later rows belong to links that were never saved, and will come again. */
  constructor(
    private readonly path: string,
    latest: Provenance,
  ) {
    if (!latest.update) writeTextAtomically(path, `# ${provenanceText(latest)}\n${HEADER}\n`);
    else {
      const history = new History(path);
      this.checksum = history.verify(latest);
      truncateSync(path, history.bytesUpTo(latest.update));
    }
  }

  get historyCrc32(): string {
    return hex(this.checksum);
  }

  add(row: HistoryRow): void {
    this.unsaved += lineOf(row);
    this.checksum = crc32(lineOf(row), this.checksum);
  }

  save(): void {
    try {
      withDescriptor(this.path, 'a', (descriptor) => {
        appendFileSync(descriptor, this.unsaved);
        fsyncSync(descriptor);
      });
    } catch (error) {
      throw writeFailure(this.path, error);
    }
    this.unsaved = '';
  }
}
