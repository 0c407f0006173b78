/** Opens an ensemble for writing: locks it, and makes sure that what it already holds belongs to the same chain. */
import { existsSync, mkdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { stringify } from 'yaml';
import { InputError } from '../errors.js';
import { causeOf, isTemporaryName, writeFailure, writeTextAtomically } from '../io/files.js';
import { formatExtents } from '../lattice/geometry.js';
import { FORMAT_VERSION } from '../version.js';
import type { Chain } from './chain.js';
import { chainOf, difference } from './chain.js';
import type { Ensemble } from './ensemble.js';
import type { Job } from './job.js';
import { lockFolder } from './lock.js';
import type { RunFile } from './run-file.js';
import { readRunFile } from './run-file.js';

export function requireSameChain(chain: Chain, stored: Readonly<Record<string, unknown>>, source: string): void {
  const found = difference(chain, stored);
  if (!found) return;
  const { key, was, is } = found;
  throw new InputError(
    `${source} was made with ${key} ${was}, not ${is}; give the same ${key} to resume, or another --out for a new ensemble`,
  );
}

/** The record of an ensemble that quarkgrid made. Any other run.yaml is somebody's own file. */
export function storedRun({ runFile }: Ensemble): RunFile | undefined {
  if (!existsSync(runFile)) return undefined;
  const run = readRunFile(runFile);
  if (run.formatVersion !== undefined) return run;
  throw new InputError(
    `${runFile} is not the record of an ensemble, and would be overwritten by one; rename it, or choose another --out`,
  );
}

function record(ensemble: Ensemble, chain: Chain, count: number, job: Job): void {
  const stored = storedRun(ensemble);
  if (stored) requireSameChain(chain, { ...chainOf(stored.options) }, ensemble.folder);
  else if (ensemble.savedUpdates().length > 0 || [ensemble.historyFile, ensemble.checkpointFile].some(existsSync)) {
    throw new InputError(
      `${ensemble.folder} holds an ensemble's files but no run.yaml; restore that, or choose another --out`,
    );
  }
  if (count <= (stored?.options.count ?? 0)) return;
  const keys = {
    'format-version': FORMAT_VERSION,
    'made-by': job.madeBy,
    ...chain,
    lattice: formatExtents(chain.lattice),
    count,
    out: '.',
  };
  writeTextAtomically(
    ensemble.runFile,
    `# Written by quarkgrid. To resume this ensemble: quarkgrid generate run.yaml\n${stringify(keys)}`,
  );
}

function lock({ folder }: Ensemble): () => void {
  try {
    mkdirSync(folder, { recursive: true });
    return lockFolder(folder);
  } catch (error) {
    if (error instanceof InputError) throw error;
    if (['ENOSPC', 'EDQUOT', 'EFBIG'].includes((error as NodeJS.ErrnoException).code ?? ''))
      throw writeFailure(folder, error);
    throw new InputError(`cannot write to ${folder}: ${causeOf(error)}; choose another --out`);
  }
}

export async function whileWriting<T>(
  ensemble: Ensemble,
  chain: Chain,
  count: number,
  job: Job,
  work: () => Promise<T>,
): Promise<T> {
  const unlock = lock(ensemble);
  try {
    record(ensemble, chain, count, job);
    for (const name of ensemble.names().filter(isTemporaryName)) rmSync(join(ensemble.folder, name), { force: true });
    return await work();
  } finally {
    unlock();
  }
}
