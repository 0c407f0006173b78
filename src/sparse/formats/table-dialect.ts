/** Learns from the first lines of a table what separates its cells, and which decimal mark its numbers have. */
import { isNonFiniteWord, numberFrom } from './decimal.js';

export type DecimalMark = 'point' | 'comma';

export interface Dialect {
  /** A space stands for any run of blanks. */
  readonly separator: string;
  readonly decimal: DecimalMark;
  /** A cell or line of the sample that reads equally well with the other decimal mark, if all of them do. */
  readonly doubtful?: string | undefined;
}

export function cellsOf(line: string, separator: string): string[] {
  if (separator === ' ') return (line.match(/"[^"]*"|[^ \t]+/g) ?? []).map(unquoted).filter((cell) => cell !== '');
  if (!line.includes('"')) return line.split(separator).map((cell) => cell.trim());
  const cells = [''];
  let quoted = false;
  for (const letter of line) {
    if (letter === '"') quoted = !quoted;
    if (letter === separator && !quoted) cells.push('');
    else cells[cells.length - 1] += letter;
  }
  return cells.map(unquoted);
}

function unquoted(cell: string): string {
  return cell
    .trim()
    .replace(/^=?"(.*)"$/s, '$1')
    .trim();
}

const GROUPED = {
  point: /^[-+−]?[1-9]\d{0,2}([,'’ \u00a0\u202f]\d{3})+(\.\d*)?$/,
  comma: /^[-+−]?[1-9]\d{0,2}([.'’ \u00a0\u202f]\d{3})+(,\d*)?$/,
};

/** NaN if the cell is no real number in this convention. */
export function realFrom(cell: string, decimal: DecimalMark): number {
  if (decimal === 'point') {
    if (/^-?\d+\.?\d*(e[-+]?\d+)?$/i.test(cell)) return Number(cell);
    return numberFrom(GROUPED.point.test(cell) ? cell.replace(/[^-−\d.]/g, '') : cell);
  }
  if (GROUPED.comma.test(cell)) return numberFrom(cell.replace(/[^-−\d,]/g, '').replace(',', '.'));
  return cell.includes('.') ? NaN : numberFrom(cell.replace(',', '.'));
}

/** Words, as opposed to numbers, mistyped numbers and the marks of missing ones. */
export function isLabel(cell: string): boolean {
  return /\p{L}/u.test(cell) && !isNonFiniteWord(cell) && !/^\(?[-+−–]?[.,]?\d/.test(cell);
}

function separatorOf(lines: string[], decimal: DecimalMark | undefined): string {
  const bare = lines.map((line) => line.replace(/"[^"]*"/g, '0').trim());
  const found = [';', '\t', '|'].find((mark) => bare.some((line) => line.includes(mark)));
  const hasBlankBetweenNumbers = bare.some((line) => /\d +[-+−.]?\d/.test(line));
  if (found === '\t' && bare.some((line) => /,\s*\t/.test(line))) return ',';
  if (found && !(found === '\t' && hasBlankBetweenNumbers)) return found;
  return decimal !== 'comma' && !hasBlankBetweenNumbers && bare.some((line) => line.includes(',')) ? ',' : ' ';
}

/** Lines such as 1,5 are one number or two. Returns nothing if they could be either. */
function markOfPairs(lines: string[], heading: string | undefined): DecimalMark | undefined {
  if (!lines.every((line) => /^[-+−]?\d+(,\d+)?(e[-+]?\d+)?$/i.test(line.trim()))) return 'point';
  if (heading !== undefined && cellsOf(heading, ',').length === 2) return 'point';
  if (lines.some((line) => /,0\d|^\s*[-−]0,/.test(line))) return 'comma';
  return undefined;
}

/** `lines` begin with numbers; `heading` is the line above them. `stated` is what the file or the user has said. */
export function dialectOf(lines: string[], heading: string | undefined, stated: Partial<Dialect>): Dialect {
  const separator = stated.separator ?? separatorOf(lines, stated.decimal);
  if (stated.decimal) return { separator, decimal: stated.decimal };
  if (separator === ',' && !stated.separator) {
    const decimal = markOfPairs(lines, heading);
    if (decimal === 'comma') return { separator: ' ', decimal };
    if (!decimal) return { separator, decimal: 'point', doubtful: lines.find((line) => line.includes(','))?.trim() };
  }
  const marked = lines.flatMap((line) => cellsOf(line, separator)).filter((cell) => /[.,]/.test(cell));
  const readsOnlyWith = (mark: DecimalMark, other: DecimalMark): number =>
    marked.filter((cell) => !Number.isNaN(realFrom(cell, mark)) && Number.isNaN(realFrom(cell, other))).length;
  const [points, commas] = [readsOnlyWith('point', 'comma'), readsOnlyWith('comma', 'point')];
  if (points + commas > 0) return { separator, decimal: commas > points ? 'comma' : 'point' };
  const withComma = marked.find((cell) => GROUPED.point.test(cell) && cell.includes(','));
  if (withComma && separator === ';') return { separator, decimal: 'comma' };
  return { separator, decimal: 'point', doubtful: withComma };
}
