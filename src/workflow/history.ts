/**
 * An ensemble's history.csv: a comment that says what made it, a header, and a row for every update. Rows reach the
 * disk before the links that they lead up to, so after any interruption the file has too many rows, never too few.
 */
import { appendFileSync, existsSync, fsyncSync, readFileSync, truncateSync } from 'node:fs';
import { damaged, withDescriptor, writeFailure, writeTextAtomically } from '../io/files.js';
import type { Provenance } from '../io/format.js';
import { provenanceText } from '../io/format.js';

export interface HistoryRow {
  readonly update: number;
  readonly plaquette: number;
  readonly acceptance: number;
  readonly deltaH?: number | undefined;
}

const HEADER = 'update,plaquette,acceptance,delta_h';
const CURE = 'restore it, or begin a new ensemble from the last configuration with --start and another --out';

/** The rows of the first `updates` updates, and the bytes of the file up to their end. */
function readRows(path: string, updates: number): { rows: HistoryRow[]; bytes: number } {
  const lines = existsSync(path) ? readFileSync(path, 'latin1').split('\n').slice(0, -1) : [];
  const first = lines.findIndex((line) => line.trim() === HEADER) + 1;
  const rows: HistoryRow[] = [];
  for (let update = 1; update <= updates; update++) {
    const cells = (first > 0 ? (lines.at(first + update - 1) ?? '') : '').trim().split(',');
    const [number, plaquette, acceptance, deltaH] = cells.map((cell) => (cell === '' ? undefined : Number(cell)));
    if (
      cells.length !== 4 ||
      number !== update ||
      plaquette === undefined ||
      acceptance === undefined ||
      Number.isNaN(plaquette + acceptance + (deltaH ?? 0))
    ) {
      throw damaged(path, `the row of update ${update} is missing or unreadable`, CURE);
    }
    rows.push({ update, plaquette, acceptance, deltaH });
  }
  return { rows, bytes: lines.slice(0, first + updates).reduce((total, line) => total + line.length + 1, 0) };
}

export function readHistory(path: string, updates: number): HistoryRow[] {
  return readRows(path, updates).rows;
}

export class HistoryWriter {
  private unsaved = '';

  /** Carries on after `updates` updates. Any later rows belong to links that were never saved, and will come again. */
  constructor(
    private readonly path: string,
    updates: number,
    provenance: Provenance,
  ) {
    if (updates === 0) writeTextAtomically(path, `# ${provenanceText(provenance)}\n${HEADER}\n`);
    else truncateSync(path, readRows(path, updates).bytes);
  }

  add({ update, plaquette, acceptance, deltaH }: HistoryRow): void {
    this.unsaved += `${update},${plaquette},${acceptance},${deltaH ?? ''}\n`;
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
