/** The pieces from which results are printed for people. */
import type { Estimate } from '../statistics/autocorrelation.js';
import { formatWithError } from '../statistics/format.js';

export type Cell = string | number | null | undefined;

/** A row with an absent cell is left out. */
export function table(rows: Cell[][]): string {
  const cells = rows
    .filter((row) => row.every((cell) => cell !== null && cell !== undefined))
    .map((row) => row.map(String));
  const widths = cells[0].map((_, column) => Math.max(...cells.map((row) => row[column].length)));
  return cells
    .map((row) =>
      row
        .map((cell, column) => cell.padEnd(widths[column]))
        .join('  ')
        .trimEnd(),
    )
    .join('\n');
}

export const rounded = (value: number, digits = 3): number => Number(value.toPrecision(digits));
export const estimate = ({ mean, error }: Pick<Estimate, 'mean' | 'error'>): string => formatWithError(mean, error);
