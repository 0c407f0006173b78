/** An analysis as one table: a row for each quantity of the summary, and one for each plotted point. */
import type { Analysis, Points, Quantity } from '../../statistics/analysis-result.js';

const COLUMNS = [
  'measurement',
  'key',
  'label',
  'x',
  'mean',
  'error',
  'systematic',
  'tau_int',
  'status',
  'note',
] as const;

type Row = Partial<Record<(typeof COLUMNS)[number], string | number | null>>;

/** Text is always quoted. Where a spreadsheet would run it as a formula, an apostrophe goes before it. */
function cellOf(value: Row[keyof Row]): string {
  if (typeof value !== 'string') return String(value ?? '');
  const inert = /^[\t\r\n]|^\s*[=+\-@＝＋－＠]/.test(value) ? `'${value}` : value;
  return value === '' ? '' : `"${inert.replaceAll('"', '""')}"`;
}

const quantityRow = ({ tauInt, ...quantity }: Quantity): Row => ({ ...quantity, tau_int: tauInt });

const pointRows = (key: string, label: string, { x, y, error }: Points): Row[] =>
  x.map((at, k) => ({ key, label, x: at, mean: y[k], error: error[k] || null }));

/** The byte-order mark tells spreadsheets that the text is UTF-8. */
export function csvOf({ warnings, quantities, measurements }: Analysis): string {
  const rows: Row[] = [
    ...quantities.map((quantity) => ({ measurement: 'history', ...quantityRow(quantity) })),
    ...measurements.flatMap(({ title, quantities: own, correlators, figures }) =>
      [
        ...own.map(quantityRow),
        ...correlators.flatMap(({ key, label, correlator, effectiveMass }) => [
          ...pointRows(`${key}.correlator`, label, correlator),
          ...pointRows(`${key}.effectiveMass`, label, effectiveMass),
        ]),
        ...figures.flatMap(({ key, curves }) =>
          curves.flatMap((curve) => pointRows(`${key}.curve`, curve.label, curve)),
        ),
      ].map((row) => ({ measurement: title, ...row })),
    ),
    ...warnings.map(({ kind, subject, message }) => ({ key: kind, label: subject, status: 'warning', note: message })),
  ];
  const lines = rows.map((row) => COLUMNS.map((column) => cellOf(row[column])).join());
  return `\ufeff${[COLUMNS.join(), ...lines].join('\r\n')}\r\n`;
}
