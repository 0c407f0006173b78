/** `lsq` in its three forms, and how their results read. It is loaded only when that command runs. */
import type { Complex } from '../dense/complex.js';
import { RunError } from '../errors.js';
import type { MethodDescription } from '../least-squares/catalogue.js';
import { listMethods } from '../least-squares/catalogue.js';
import type { Controls } from '../workflow/job.js';
import type { LsqOptions, LsqResult } from '../workflow/lsq.js';
import { lsq } from '../workflow/lsq.js';
import type { Comparison } from '../workflow/lsq-compare.js';
import { compare } from '../workflow/lsq-compare.js';
import type { Output } from './commands.js';
import { table } from '../workflow/text-table.js';

const SHOWN = { entries: 20, columns: 6 };
const CRITERIA = {
  residual: 'A x = b holds to the tolerance',
  'normal-residual': 'x is a least-squares solution to the tolerance',
  rounding: 'x is as good as rounding allows',
  'fixed-point': 'x is the limit of the sweeps',
};

const digits = (value: number, count: number): string => String(Number(value.toPrecision(count)));

function entryText(entry: number | Complex): string {
  return typeof entry === 'number'
    ? digits(entry, 12)
    : `${digits(entry.re, 12)}${entry.im < 0 ? '' : '+'}${digits(entry.im, 12)}i`;
}

function solutionText({ columns, status, solution, rightHandSides }: LsqResult): string[] {
  const solutions = (rightHandSides ?? [{ solution }]).flatMap((report) => (report.solution ? [report.solution] : []));
  if (solutions.length === 0 || status !== 'converged') return [];
  const shown = solutions.slice(0, SHOWN.columns);
  const rows = shown[0].slice(0, SHOWN.entries).map((_, j) => [`x[${j + 1}]`, ...shown.map((x) => entryText(x[j]))]);
  const isCut = columns > SHOWN.entries || solutions.length > SHOWN.columns;
  return ['', table(rows), ...(isCut ? ['… --out FILE or --json gives all of x'] : [])];
}

function solvedText(result: LsqResult): string {
  const { rows, columns, entries, status, criterion, rightHandSides } = result;
  const largest = rightHandSides ? ' (the largest)' : '';
  const summary = table([
    ['matrix', `${rows} × ${columns}, ${entries} entries`],
    ['right-hand sides', rightHandSides?.length],
    ['method', result.method],
    ['status', criterion ? `${status}: ${CRITERIA[criterion]}` : status],
    ['iterations', `${result.iterations}${largest}`],
    ['residual norm', digits(result.residualNorm, 10) + largest],
    ['normal residual norm', result.normalResidualNorm.toExponential(2) + largest],
    ['solution norm', digits(result.solutionNorm, 10) + largest],
    ['work', `${result.work.toExponential(2)} operations`],
    ['seconds', digits(result.seconds, 3)],
    ['file', result.file],
  ]);
  return [summary, ...solutionText(result)].join('\n');
}

function comparisonText({ methods, refused, reference, file }: Comparison): string {
  const rows = methods.map(({ method, status, iterations, work, seconds, error, residualNorm }) => [
    ...[method, status === 'stopped' ? 'out of time' : status, iterations],
    ...[work.toExponential(1), digits(seconds, 2), error.toExponential(1), digits(residualNorm, 7)],
  ]);
  return [
    table([['method', 'status', 'steps', 'work', 'seconds', 'error', 'residual norm'], ...rows]),
    '',
    ...refused.map(({ advice }) => `Left out: ${advice}.`),
    `Errors are measured from a tighter solve by ${reference}. ${file} plots them against work and time.`,
  ].join('\n');
}

function listText(): string {
  const methods = listMethods();
  const group = (finds: string): string => {
    const rows = methods.filter((method) => method.finds === finds).map(({ name, summary }) => [`  ${name}`, summary]);
    return `To find ${finds}:\n${table(rows)}`;
  };
  const groups = [...new Set(methods.map(({ finds }) => finds))].map(group);
  return ['The default, auto, picks qr, sketch-and-precondition or lsqr from shape and density.', ...groups].join(
    '\n\n',
  );
}

export async function executeLsq(
  operands: string[],
  options: LsqOptions,
  controls: Controls,
): Promise<Output<LsqResult | Comparison | { methods: MethodDescription[] }>> {
  if (options.list) return { result: { methods: listMethods() }, text: listText() };
  if (options.compare) {
    const result = await compare(operands, options, controls);
    return { result, text: comparisonText(result) };
  }
  const result = lsq(operands, options, controls);
  const unwritten = options.out === undefined ? '' : ` (${options.out} was not written)`;
  return {
    result,
    text: solvedText(result),
    failure: result.advice === undefined ? undefined : new RunError(result.advice + unwritten),
  };
}
