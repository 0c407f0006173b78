/** The real mpirun. Tests run side by side, so ranks are not pinned, and may outnumber the cores. */
import { spawn, spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { expect } from 'vitest';

export const withoutMpi = ['mpirun', 'mpicc'].some((name) => spawnSync(name, ['--version']).status !== 0);

export const mpirun = (count) => [
  ...['mpirun', '-n', String(count), '--quiet', '--oversubscribe', '--bind-to', 'none'],
  ...['--mca', 'mpi_yield_when_idle', '1', '--mca', 'pml', 'ob1', '--mca', 'btl', 'self,vader'],
  ...['--mca', 'odls_base_sigkill_timeout', '0'],
  ...(process.getuid?.() === 0 ? ['--allow-run-as-root'] : []),
];

/** Has one MPI job make the calls of rank-calls.js in turn. */
export function jobOn(count, calls) {
  const script = [process.execPath, join(import.meta.dirname, 'rank-calls.js'), JSON.stringify(calls)];
  const [command, ...args] = [...(count > 1 ? mpirun(count) : []), ...script];
  const [child, output] = [spawn(command, args), { stdout: '', stderr: '' }];
  for (const name of ['stdout', 'stderr']) child[name].setEncoding('utf8').on('data', (text) => (output[name] += text));
  return new Promise((resolve) => child.on('close', (status) => resolve({ status, ...output })));
}

/** What the calls gave on rank 0. */
export async function callsOn(count, calls) {
  const { status, stdout, stderr } = await jobOn(count, calls);
  expect(status, stderr).toBe(0);
  return JSON.parse(stdout);
}
