/** Runs the compiled program as a user would, and gives each test file scratch folders. */
import { spawn } from 'node:child_process';
import { createHash } from 'node:crypto';
import { mkdtempSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect } from 'vitest';

export const ROOT = join(import.meta.dirname, '../..');
export const PROGRAM = join(ROOT, 'dist/quarkgrid.js');

/** Test files run side by side, one to a core. */
export const ONE_THREAD = { threads: 1 };

/** `wrapper` is a command that the program is to run under. */
export function start(args, { wrapper = [], ...options } = {}) {
  const [command, ...rest] = [...wrapper, process.execPath, PROGRAM, ...args.map(String)];
  const child = spawn(command, rest, options);
  const output = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr']) child[name].setEncoding('utf8').on('data', (text) => (output[name] += text));
  const ended = new Promise((resolve) => child.on('close', (status, signal) => resolve({ status, signal, ...output })));
  return { child, ended };
}

export const quarkgrid = (args, options) => start(args, options).ended;

/** Whether a run says that it compiles kernels depends on the cache, and on the machine's speed. */
export const withoutCompiling = (stderr) => stderr.replace(/^.*"compiling kernels .*\n/m, '');

export async function jsonOf(args, options) {
  const { status, stdout, stderr } = await quarkgrid([...args, '--json'], options);
  expect(status, stderr).toBe(0);
  return JSON.parse(stdout);
}

/** Returns a function that gives a path in a temporary folder, and writes the file if it is given content. */
export function scratch() {
  const folder = mkdtempSync(join(tmpdir(), 'quarkgrid-test-'));
  afterAll(() => rmSync(folder, { recursive: true }));
  return (name = '', content) => {
    if (content !== undefined) writeFileSync(join(folder, name), content);
    return join(folder, name);
  };
}

/** The hash of each file below a folder. The lock holds only the number of its last process. */
export function contentsOf(folder) {
  const names = readdirSync(folder, { recursive: true }).filter(
    (name) => name !== '.lock' && statSync(join(folder, name)).isFile(),
  );
  const hashOf = (name) =>
    createHash('sha256')
      .update(readFileSync(join(folder, name)))
      .digest('hex');
  return Object.fromEntries(names.map((name) => [name, hashOf(name)]));
}

export function collectWarnings() {
  const warnings = [];
  return { warnings, onWarning: (message) => warnings.push(message) };
}

export function refusal(pattern) {
  return { name: 'InputError', message: expect.stringMatching(pattern) };
}
