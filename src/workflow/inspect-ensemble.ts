/** Verifies every file of an ensemble, and that they belong together. */
import { basename } from 'node:path';
import { sum } from '../collections.js';
import { InputError } from '../errors.js';
import type { GroupName } from '../gauge/group.js';
import { groupIn } from '../gauge/group.js';
import { estimateMean } from '../statistics/autocorrelation.js';
import type { Chain } from './chain.js';
import { savedAt } from './chain.js';
import { summarise } from './chain-summary.js';
import type { Ensemble } from './ensemble.js';
import { membersOf } from './ensemble.js';
import { History } from './history.js';
import type { Job } from './job.js';
import { MeasurementStore, readMeasurement } from './measurement-store.js';
import { exists } from './root-files.js';

/** What could not be found out is null. */
export interface EnsembleReport {
  readonly format: 'ensemble';
  readonly group: GroupName | null;
  readonly lattice: readonly number[] | null;
  readonly parameters: Chain | null;
  /** The mean over the history after thermalization or, without a history, over the configurations. */
  readonly plaquette: number | null;
  readonly plaquetteError: number | null;
  readonly acceptance: number | null;
  /** The sound ones. */
  readonly configs: { file: string; plaquette: number }[];
  /** Whether the ensemble holds the count that was last asked for. */
  readonly complete: boolean;
  readonly measurementCount: number;
  /** One line for each damaged or missing file. */
  readonly problems: string[];
}

class Problems {
  readonly lines: string[] = [];

  /** The check's result, or nothing once its refusal has been noted. */
  async from<T>(check: () => T | Promise<T>): Promise<T | undefined> {
    try {
      return await check();
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      this.lines.push(error.message);
      return undefined;
    }
  }
}

/** `reached` is the last update of which some file shows that it was saved, if it was one to save. */
function missingFiles(ensemble: Ensemble, chain: Chain, reached: number): string[] {
  const [held, lines] = [new Set(ensemble.savedUpdates()), [] as string[]];
  for (let k = 1; savedAt(chain, k) <= reached; k++) {
    if (held.has(savedAt(chain, k))) continue;
    const file = ensemble.fileAt(savedAt(chain, k));
    lines.push(`${file} is missing; to make it anew, move any later cfg files out of the folder and generate again`);
  }
  return lines;
}

async function inspectChain(ensemble: Ensemble, job: Job): Promise<EnsembleReport> {
  const run = ensemble.storedRun();
  if (!run) membersOf(ensemble.folder);
  const [problems, updates, progress] = [new Problems(), ensemble.savedUpdates(), job.progress('verifying')];
  const written = new History(ensemble.historyFile);
  // Its first fault would spoil every later checksum too, and is reported once.
  let history = run && written;
  let lattice = run?.chain.lattice;
  const configs: EnsembleReport['configs'] = [];
  const checksums = new Map<string, string | undefined>();
  let verified = 0;

  const reads = updates.map((update) => () => ensemble.read(update, job.readOptions()));
  if (exists(ensemble.checkpointFile)) reads.push(() => ensemble.readCheckpoint(job.readOptions()));
  for (const [k, read] of reads.entries()) {
    const configuration = await problems.from(read);
    await progress(k + 1, reads.length);
    if (!configuration) continue;
    const { u, plaquette, checksum, provenance } = configuration;
    if ((await problems.from(() => history?.verify(provenance))) === undefined) history = undefined;
    verified = Math.max(verified, provenance?.update ?? 0);
    lattice ??= u.layout.lattice.extents;
    if (k === updates.length) break;
    configs.push({ file: ensemble.fileAt(updates[k]), plaquette });
    checksums.set(basename(ensemble.fileAt(updates[k])), checksum?.computed);
  }

  // The history's last row may have been written just before a kill, ahead of its links.
  let reached = Math.max(updates.at(-1) ?? 0, written.length - 1);
  const measurements = new MeasurementStore(ensemble).files();
  for (const file of measurements) {
    const { parent = '', linksCrc32 } = (await problems.from(() => readMeasurement(file))) ?? {};
    reached = Math.max(reached, Number(/\d+/.exec(parent)?.[0] ?? 0));
    if (linksCrc32 !== (checksums.get(parent) ?? linksCrc32)) {
      problems.lines.push(`${file} was measured on other links; run again to measure anew`);
    }
  }

  const summary = run && history && summarise(history.rows(verified).slice(run.chain.thermalize));
  const plaquette =
    summary?.plaquette ?? (configs.length > 0 ? estimateMean(configs.map((config) => config.plaquette)) : null);
  return {
    format: 'ensemble',
    group: lattice ? groupIn(lattice.length).name : null,
    lattice: lattice ?? null,
    parameters: run?.chain ?? null,
    plaquette: plaquette?.mean ?? null,
    plaquetteError: plaquette?.error ?? null,
    acceptance: summary?.acceptance ?? null,
    configs,
    complete: configs.length >= (run?.options.count ?? updates.length),
    measurementCount: measurements.length,
    problems: [...problems.lines, ...(run ? missingFiles(ensemble, run.chain, reached) : [])],
  };
}

/** With replicas, the parameters are the first chain's, and each chain has the same weight in a mean. */
export async function inspectEnsemble(ensemble: Ensemble, job: Job): Promise<EnsembleReport> {
  const reports: EnsembleReport[] = [];
  for (const chain of ensemble.chains()) reports.push(await inspectChain(chain, job));
  if (reports.length === 1) return reports[0];
  const over = (key: 'plaquette' | 'plaquetteError' | 'acceptance', total = sum): number | null => {
    const values = reports.flatMap((report) => report[key] ?? []);
    return values.length > 0 ? total(values) / values.length : null;
  };
  const mismatch = new Problems();
  if (reports.some(({ configs }) => configs.length > 0)) await mismatch.from(() => membersOf(ensemble.folder));
  return {
    ...reports[0],
    plaquette: over('plaquette'),
    plaquetteError: over('plaquetteError', (errors) => Math.hypot(...errors)),
    acceptance: over('acceptance'),
    configs: reports.flatMap(({ configs }) => configs),
    complete: reports.every(({ complete }) => complete),
    measurementCount: sum(reports.map(({ measurementCount }) => measurementCount)),
    problems: [...mismatch.lines, ...reports.flatMap(({ problems }) => problems)],
  };
}
