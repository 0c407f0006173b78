/** `quarkgrid amg`, and how its result reads. This is loaded only when the command runs. */
import type { HierarchySummary } from '../amg/hierarchy.js';
import { describeHierarchy } from '../amg/hierarchy.js';
import type { AmgOutput } from '../workflow/amg.js';
import { amg } from '../workflow/amg.js';
import type { Controls } from '../workflow/job.js';
import type { Output } from './commands.js';
import { record } from './result-text.js';

const seconds = (value: number): string => `${Number(value.toPrecision(3))} s`;

function print(result: AmgOutput): string {
  const { matrix, unknowns, entries, complex, files } = result;
  const head = { matrix: `${matrix}, ${unknowns} unknowns, ${entries} ${complex ? 'complex' : 'real'} entries` };
  const tail = files.length > 0 ? { written: files.join(', ') } : {};
  if (!('method' in result)) return record({ ...head, ...tail });
  const { method, accelerator, reason, columns, iterations, residual, estimates, lowModes, levels } = result;
  const table = record({
    ...head,
    method: accelerator === 'none' ? method : `${method} with ${accelerator}`,
    reason,
    ...(columns > 1 && { columns: String(columns) }),
    iterations: String(iterations),
    residual: residual.toExponential(2),
    setup: seconds(result.setupSeconds),
    solve: seconds(result.solveSeconds),
    ...Object.fromEntries(Object.entries(estimates).map(([name, value]) => [name, value.toPrecision(3)])),
    ...Object.fromEntries(
      lowModes.map(({ value, mismatch }, k) => [
        `mode ${k + 1}`,
        `${value.toPrecision(6)}, mismatch ${mismatch.toPrecision(2)}`,
      ]),
    ),
    ...tail,
  });
  return levels ? `${table}\n\n${describeHierarchy(result as HierarchySummary)}` : table;
}

export async function execute(paths: string[], options: object, controls: Controls): Promise<Output<AmgOutput>> {
  const result = await amg(paths, options, controls);
  return { result, text: print(result) };
}
