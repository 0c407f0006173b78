/** Tables of numbers as spreadsheets, NumPy, pandas and R save them: one row of the matrix on each line. */
import type { DenseMatrix } from '../../dense/arrays.js';
import { shaped } from '../../dense/arrays.js';
import { InputError } from '../../errors.js';
import { complaintAbout } from './decimal.js';
import type { Scanner } from './scanner.js';
import type { DecimalMark, Dialect } from './table-dialect.js';
import { cellsOf, dialectOf, isLabel, realFrom } from './table-dialect.js';

export interface TableOptions {
  /** Settles whether 1,5 is one number or two. By default the file shows it. */
  readonly decimal?: DecimalMark | undefined;
  /** Gets a note on anything that was left out or guessed. Without it, a doubtful decimal mark is refused. */
  readonly onWarning?: ((message: string) => void) | undefined;
  /** Refuses a doubtful decimal mark even if there is `onWarning`. */
  readonly strict?: boolean | undefined;
  /** With fewer rows than these, an empty line between two rows is taken for a missing one. */
  readonly expectedRows?: number | undefined;
}

interface Line {
  readonly text: string;
  readonly number: number;
  /** The number of an empty line that was skipped on the way to this one. */
  readonly gap?: number | undefined;
}

const SAMPLE_CHARACTERS = 200_000;

/** Without comments, and without the rows that a spreadsheet saves as separators alone. */
function nextLine(scanner: Scanner): Line | undefined {
  for (let text, gap; (text = scanner.takeLine()) !== undefined;) {
    if (/^[\s,;|"]*$/.test(text)) gap ??= scanner.line - 1;
    else if (!/^\s*(%|#(?![A-Z/0]+[!?]|N\/A))/.test(text)) return { text, number: scanner.line - 1, gap };
  }
  return undefined;
}

/** A title or the names of the columns. pandas names them 0, 1, 2, … after an empty corner. */
function isHeading({ text }: Line): boolean {
  const words = text.split(/[\s,;|"]+/).filter(Boolean);
  if (/^[,;\t]/.test(text) && words.every((word, k) => word === String(k))) return true;
  return isLabel(words[0]) || 2 * words.filter(isLabel).length > words.length;
}

function complexFrom(cell: string, decimal: DecimalMark): [number, number] {
  const parts = /^\(?(?:(.*[^edED(])\s*(?=[-+]))?([-+]?)\s*([^-+]*(?:[eEdD][-+]\d+)?)[ij]\)?$/.exec(
    cell.replace('+-', '-'),
  );
  if (!parts) return [NaN, NaN];
  return [realFrom(parts.at(1)?.trim() ?? '0', decimal), realFrom(parts[2] + parts[3], decimal)];
}

class Cells {
  private re: Float64Array = new Float64Array(1024);
  private im: Float64Array | undefined;
  count = 0;

  push(re: number, im: number): void {
    if (this.count === this.re.length) {
      const doubled = (part: Float64Array): Float64Array => {
        const longer = new Float64Array(2 * part.length);
        longer.set(part);
        return longer;
      };
      [this.re, this.im] = [doubled(this.re), this.im && doubled(this.im)];
    }
    if (im !== 0) (this.im ??= new Float64Array(this.re.length))[this.count] = im;
    this.re[this.count++] = re;
  }

  inRowsOf(columns: number): DenseMatrix {
    return shaped(this.count / columns, columns, {
      re: this.re.slice(0, this.count),
      im: this.im?.slice(0, this.count),
    });
  }
}

/** Reads the headings and enough rows to tell the dialect. */
function readOpening(scanner: Scanner, options: TableOptions): { headings: Line[]; sample: Line[]; dialect: Dialect } {
  const [headings, sample]: Line[][] = [[], []];
  for (let line, characters = 0; characters < SAMPLE_CHARACTERS && (line = nextLine(scanner));) {
    if (sample.length === 0 && isHeading(line)) headings.push(line);
    else characters += sample[sample.push(line) - 1].text.length;
  }
  if (sample.length === 0) {
    throw new InputError(
      `${scanner.name} has no line that begins with a number; remove any column of names, or check the file`,
    );
  }
  const separator = /^"?sep=(.)/i.exec(headings.at(0)?.text ?? '')?.[1];
  const dialect = dialectOf(
    sample.map(({ text }) => text),
    headings.at(-1)?.text,
    { separator, decimal: options.decimal },
  );
  if (dialect.doubtful !== undefined) {
    const line = sample.find(({ text }) => text.includes(dialect.doubtful ?? ''))?.number;
    const doubt = `the comma in "${dialect.doubtful}" could be a decimal mark`;
    if (options.strict || !options.onWarning) {
      throw scanner.error(`${doubt}; say which it is with --decimal comma or --decimal point`, line);
    }
    options.onWarning(scanner.error(`${doubt}, but is not read as one; --decimal settles it`, line).message);
  }
  return { headings, sample, dialect };
}

export function readTable(scanner: Scanner, options: TableOptions): DenseMatrix {
  const { headings, sample, dialect } = readOpening(scanner, options);
  const { separator, decimal } = dialect;
  const filled = (text: string): string[] => {
    const cells = cellsOf(text, separator);
    return cells.slice(0, cells.findLastIndex((cell) => cell !== '') + 1);
  };
  const [names, width] = [filled(headings.at(-1)?.text ?? ''), filled(sample[0].text).length];
  const skipped = Number(width > 1 && names.length === width && names[0] === '');
  const note = (line: Line, text: string): void => options.onWarning?.(scanner.error(text, line.number).message);
  if (skipped) note(sample[0], 'the first column has no name, so it is taken for row labels and left out');
  const numbersIn = ({ text }: Line): number =>
    filled(text).filter((cell) => Number.isFinite(realFrom(cell, decimal))).length;
  // A line as wide as the rows, and mostly of numbers, is a row with a mistake in it.
  const last = headings.at(-1);
  if (last && !skipped && names.length === width && 2 * numbersIn(last) > width) sample.unshift(...headings.splice(-1));
  for (const heading of headings.filter(numbersIn)) {
    note(heading, 'this line is taken for a heading and left out, though it holds numbers');
  }
  const counts = width > 1 && filled(sample[0].text).every((cell, k) => cell === String(k));
  if (counts && headings.length === 0 && sample.some(({ text }) => text.includes('.')))
    note(sample[0], 'this line is read as data; if it is the header that pandas writes, remove it');
  const isNamed = separator !== ' ' && names.length === cellsOf(sample[0].text, separator).length;
  if (isNamed && names.length > width) {
    throw scanner.error(`the cell in column ${width + 1} is empty; write 0 if it is zero`, sample[0].number);
  }

  const values = new Cells();
  let gap: number | undefined;
  for (let k = 0, line; (line = sample.at(k) ?? nextLine(scanner)); k++) {
    const cells = filled(line.text);
    if (k > 0 || headings.length > 0) gap ??= line.gap;
    for (let j = skipped; j < cells.length; j++) {
      const real = realFrom(cells[j], decimal);
      const [re, im] = Number.isNaN(real) ? complexFrom(cells[j], decimal) : [real, 0];
      if (Number.isFinite(re) && Number.isFinite(im)) values.push(re, im);
      else if (cells[j] === '')
        throw scanner.error(`the cell in column ${j + 1} is empty; write 0 if it is zero`, line.number);
      else throw scanner.error(`in column ${j + 1}, ${complaintAbout(cells[j])}`, line.number);
    }
    if (cells.length === width) continue;
    const cure = separator === ',' && Math.max(width, cells.length) === 2 ? ', or give --decimal comma' : '';
    throw scanner.error(
      `this row has ${cells.length} numbers and line ${sample[0].number} has ${width}; fill the empty cells${cure}`,
      line.number,
    );
  }
  const table = values.inRowsOf(width - skipped);
  const { expectedRows = 0 } = options;
  if (gap === undefined || table.rows >= expectedRows || table.re.length === expectedRows) return table;
  throw scanner.error(
    `this line is empty, which leaves ${table.rows} of ${expectedRows} rows; write 0 if it is zero`,
    gap,
  );
}

/** A complex number is written as NumPy reads it: 1+2j. */
export function* tableLines({ rows, columns, re, im }: DenseMatrix, separator: string): Generator<string> {
  const cell = (k: number): string => (im ? `${re[k]}${im[k] < 0 ? '' : '+'}${im[k]}j` : `${re[k]}`);
  for (let i = 0; i < rows; i++) yield Array.from({ length: columns }, (_, j) => cell(i * columns + j)).join(separator);
}
