/**
 * What is done with an example of each language, in the folder of its page. `check` is quick and starts no job, and
 * `run` returns what the example printed.
 */
import { execFile, execFileSync } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { format, promisify } from 'node:util';
import { expect, vi } from 'vitest';
import { parseCommandLine } from '../../src/cli/command-line.js';
import { observableNamed } from '../../src/workflow/measurements.js';
import { readRunFile } from '../../src/workflow/run-file.js';
import { PROGRAM, ROOT } from '../support/cli.js';
import { mpirun, withoutMpi } from '../support/mpi.js';
import { pythonScript, withoutH5py } from '../support/python.js';

/** A shell that finds no programs, and prints the arguments of each quarkgrid command, under any launcher. */
const DRY_SHELL = `PATH=/nonexistent SLURM_ARRAY_TASK_ID=1 SLURM_CPUS_PER_TASK=1
command_not_found_handle() {
  while (($#)) && [[ $1 != quarkgrid ]]; do shift; done
  if (($# > 1)); then printf '%s\\0' "\${@:2}" >&2; echo >&2; fi
}`;

async function checkShell({ code }, folder) {
  const script = `exec 3>&1 >/dev/null 2>&3\n${DRY_SHELL}\n${code}`;
  const printed = execFileSync('bash', ['-c', script], { cwd: folder, encoding: 'utf8', input: '' });
  const commands = printed.split('\0\n').slice(0, -1);
  for (const command of commands) {
    const { name, operands } = (await parseCommandLine(command.split('\0'))) ?? {};
    if (name === 'measure') observableNamed(operands[0]);
  }
  return commands;
}

function written(folder, place, name, content, mode = 0o644) {
  mkdirSync(join(folder, place), { recursive: true });
  writeFileSync(join(folder, place, name), content, { mode });
  return join(folder, place, name);
}

async function runShell({ code, flags = '' }, folder) {
  const program = `#!/bin/sh\nexec "${process.execPath}" "${PROGRAM}" "$@" --threads 1 ${flags}\n`;
  written(folder, '.bin', 'quarkgrid', program, 0o755);
  const launcher = `mpirun() { command ${mpirun('"$2"').join(' ')} "\${@:3}"; }`;
  const env = { ...process.env, PATH: [join(folder, '.bin'), process.env.PATH].join(delimiter) };
  const script = `set -euo pipefail\n${launcher}\n${code}`;
  return (await promisify(execFile)('bash', ['-c', script], { cwd: folder, env })).stdout;
}

/** The package's names, and paths from the top of a clone, lead to the source. */
export function programFile({ code, line, language }, folder, extension = 'ts', top = 'src') {
  const source = code.replace(/from '(?:quarkgrid(?:\/(.*))?|\.\/src\/(.*)\.js)'/g, (_, entry, path) => {
    return `from ${JSON.stringify(join(ROOT, top, `${path ?? entry ?? 'index'}.${extension}`))}`;
  });
  return written(folder, `.${top}`, `line-${line}.m${language}`, source);
}

/** In this process, which has most kernels loaded already. */
async function runProgram(example, folder) {
  const [before, lines] = [process.cwd(), []];
  const log = vi.spyOn(console, 'log').mockImplementation((...values) => lines.push(format(...values)));
  process.chdir(folder);
  try {
    await import(programFile(example, folder));
  } finally {
    process.chdir(before);
    log.mockRestore();
  }
  return lines.join('\n');
}

/** Its paths stay within the page's folder. */
const runFileOf = ({ code, line }, folder) =>
  written(folder, code.includes('../') ? 'configs' : '', `line-${line}.yaml`, code);

export const LANGUAGES = {
  sh: { check: checkShell, run: runShell, isSlow: true, lacksTool: ({ code }) => withoutMpi && /mpirun/.test(code) },
  yaml: {
    check: (example, folder) => expect(readRunFile(runFileOf(example, folder)).options).not.toEqual({}),
    run: (example, folder) => runShell({ ...example, code: `quarkgrid run "${runFileOf(example, folder)}"` }, folder),
    isSlow: true,
  },
  ts: { run: runProgram },
  js: { run: runProgram },
  python: { run: ({ code }, folder) => pythonScript(code, folder), lacksTool: () => withoutH5py },
};
