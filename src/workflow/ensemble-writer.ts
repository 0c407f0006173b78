/** Opens an ensemble for writing: locks it, and makes sure that what it already holds belongs to the same chain. */
import { existsSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { stringify } from 'yaml';
import { InputError } from '../errors.js';
import { makeFolder } from '../folders.js';
import { causeOf, isTemporaryName, writeFailure, writeTextAtomically } from '../io/files.js';
import { onRoot } from '../lattice/on-root.js';
import { FORMAT_VERSION } from '../version.js';
import type { Chain } from './chain.js';
import { definingDifference, differences, spelt } from './chain-record.js';
import type { Ensemble } from './ensemble.js';
import type { Job, MadeBy } from './job.js';
import { lockFolder } from './lock.js';
import type { RunFile } from './run-file.js';

/** What an ensemble is to be. */
export interface Plan {
  readonly chain: Chain;
  readonly count: number;
  readonly startPlaquette: number | undefined;
}

type RunRecord = Plan & Pick<RunFile, 'tunedSteps' | 'changes'>;

function write(
  ensemble: Ensemble,
  { chain, count, startPlaquette, tunedSteps, changes }: RunRecord,
  madeBy: MadeBy,
): void {
  const keys = {
    'format-version': FORMAT_VERSION,
    'made-by': madeBy,
    ...spelt(chain),
    'start-plaquette': startPlaquette,
    'tuned-steps': tunedSteps,
    changes: changes.length > 0 ? changes : undefined,
    count,
    out: '.',
  };
  writeTextAtomically(
    ensemble.runFile,
    `# Written by quarkgrid. To resume this ensemble: quarkgrid generate run.yaml\n${stringify(keys, { lineWidth: 0 })}`,
  );
}

/**
 * Records, before this update is made, the settings that it will have. Returns those that are new. `before` are those
 * of the links that it starts from, which tell of a change that was typed into run.yaml itself.
 */
export function recordSettings(
  ensemble: Ensemble,
  {
    chain,
    before,
    tunedSteps,
    update,
  }: { chain: Chain; before: object | undefined; tunedSteps: number | undefined; update: number },
  job: Job,
): string[] {
  const stored = ensemble.storedRun();
  if (!stored) return [];
  const opening = (key: string, is: string): string => `from update ${update} on, ${key} is ${is} in place of `;
  const given = differences(chain, stored.chain);
  const typed = (before ? differences(chain, before) : []).filter(
    ({ key, is, adjustable }) =>
      adjustable &&
      !given.some((other) => other.key === key) &&
      !stored.changes.some((change) => change.startsWith(opening(key, is))),
  );
  const fresh = [...given, ...typed].map(({ key, was, is }) => opening(key, is) + was);
  const record = { ...stored, chain, count: stored.options.count ?? 1, tunedSteps: tunedSteps ?? stored.tunedSteps };
  if (fresh.length > 0 || record.tunedSteps !== stored.tunedSteps)
    write(ensemble, { ...record, changes: [...stored.changes, ...fresh] }, job.madeBy);
  return fresh;
}

function record(ensemble: Ensemble, { chain, count, startPlaquette }: Plan, madeBy: MadeBy): void {
  const stored = ensemble.storedRun();
  const found = stored && definingDifference(chain, stored.chain);
  if (found) {
    const { key, was, is } = found;
    throw new InputError(
      `${ensemble.folder} was made with ${key} ${was}, not ${is}; give the same ${key} to resume, or another --out for a new ensemble`,
    );
  }
  if (!stored && existsSync(ensemble.runFile)) {
    throw new InputError(
      `${ensemble.runFile} is not the record of an ensemble, and would be overwritten by one; rename it, or choose another --out`,
    );
  }
  if (
    !stored &&
    (ensemble.savedUpdates().length > 0 || [ensemble.historyFile, ensemble.checkpointFile].some(existsSync))
  ) {
    throw new InputError(
      `${ensemble.folder} holds an ensemble's files but no run.yaml; restore that, or choose another --out`,
    );
  }
  if (count > (stored?.options.count ?? 0))
    write(ensemble, { chain, startPlaquette, tunedSteps: undefined, changes: [], ...stored, count }, madeBy);
}

function lock({ folder }: Ensemble): () => void {
  try {
    makeFolder(folder);
    return lockFolder(folder);
  } catch (error) {
    if (error instanceof InputError) throw error;
    if (['ENOSPC', 'EDQUOT', 'EFBIG'].includes((error as NodeJS.ErrnoException).code ?? ''))
      throw writeFailure(folder, error);
    throw new InputError(`cannot write to ${folder}: ${causeOf(error)}; choose another --out`);
  }
}

export async function whileWriting<T>(ensemble: Ensemble, plan: Plan, job: Job, work: () => Promise<T>): Promise<T> {
  const [{ madeBy }, held]: [Job, { unlock?: () => void }] = [job, {}];
  try {
    onRoot(() => {
      held.unlock = lock(ensemble);
      record(ensemble, plan, madeBy);
      for (const name of ensemble.names().filter(isTemporaryName)) rmSync(join(ensemble.folder, name), { force: true });
    });
    return await work();
  } finally {
    held.unlock?.();
  }
}
