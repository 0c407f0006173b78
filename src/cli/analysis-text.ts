/** An analysis as tables for people: the warnings first, then the history, then each measurement. */
import type { Analysis, MeasurementAnalysis, Quantity, Replica } from '../statistics/analysis-result.js';
import { formatWithError } from '../statistics/format.js';
import { counted } from '../words.js';
import type { RunResult } from '../workflow/run.js';
import { rounded, table } from '../workflow/text-table.js';
import { run } from './result-text.js';

const PRINTED_POINTS = 32;

/** Names come from users, and must not steer the terminal. */
const plain = (text: string): string => text.replace(/\p{Cc}/gu, '\ufffd');

const indented = (rows: string[][]): string[] =>
  rows.length === 0 ? [] : table(rows.map((row) => ['', ...row.map(plain)])).split('\n');

function quantityRow({ label, text, status, tauInt, error, note }: Quantity): string[] {
  const remarks = [status === 'doubtful' && 'DOUBTFUL', tauInt && error && `τ_int ${rounded(tauInt, 2)}`, note];
  return [label, text, remarks.filter(Boolean).join(', ')];
}

function replicaRow({ folder, updates, configurations, thermalization }: Replica): string[] {
  const { cut, by, detected } = thermalization;
  const cause = { thermalize: 'as --thermalize says', history: 'found from the plaquette', option: 'as --cut says' }[
    by
  ];
  const seen =
    by === 'history' || detected === null
      ? ''
      : detected > 0
        ? `; the plaquette settles by ${detected}`
        : '; the plaquette shows no drift';
  const size = [...(updates > 0 ? [counted(updates, 'update')] : []), counted(configurations, 'configuration')].join(
    ', ',
  );
  return [folder, `${size}, ${cut > 0 ? `cut after update ${cut}, ${cause}` : 'no cut'}${seen}`];
}

/** A user's lists have no other place in the summary. */
function listRows({ observable, figures }: MeasurementAnalysis): string[][] {
  return (observable === 'custom' ? figures : []).flatMap(({ curves }) =>
    curves.flatMap(({ label, x, y, error }) =>
      x.length > PRINTED_POINTS
        ? [[label, `${x.length} values`, 'in the report, --csv and --json']]
        : x.map((at, k) => [`${label}[${at}]`, formatWithError(y[k], error[k]), '']),
    ),
  );
}

export function analysed({ replicas, warnings, quantities, measurements }: Analysis): string {
  const sections = [
    warnings.map(({ subject, message }) => plain(`warning: ${subject}: ${message}`)),
    [...replicas.map((replica) => plain(replicaRow(replica).join(': '))), ...indented(quantities.map(quantityRow))],
    ...measurements.map((measurement) => [
      plain(`${measurement.title}: ${counted(measurement.configurations, 'configuration')}`),
      ...indented([...measurement.quantities.map(quantityRow), ...listRows(measurement)]),
    ]),
  ];
  return sections.flatMap((lines) => (lines.length > 0 ? lines.join('\n') : [])).join('\n\n');
}

export const reported = (analysis: Analysis, path: string): string => `${analysed(analysis)}\n\nreport: ${path}`;

export function ran(result: RunResult): string {
  const { analysis, report } = result;
  return analysis && report !== null ? `${run(result)}\n\n${reported(analysis, report)}` : run(result);
}
