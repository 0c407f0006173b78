/** Reads ensemble folders as replicas of one ensemble, and finds where each is thermalized. */
import { existsSync, readFileSync, realpathSync } from 'node:fs';
import { InputError } from '../../errors.js';
import { withInputFile } from '../../io/files.js';
import type { Provenance } from '../../io/format.js';
import { hdf5Reader } from '../../io/hdf5.js';
import { loadHdf5 } from '../../io/hdf5-library.js';
import { formatExtents } from '../../lattice/geometry.js';
import type { Replica, Warning } from '../../statistics/analysis-result.js';
import { findTransient } from '../../statistics/thermalization.js';
import type { Chain } from '../chain.js';
import { requireSamePhysics } from '../chain-record.js';
import { Ensemble } from '../ensemble.js';
import { History } from '../history.js';
import type { StoredSeries } from '../stored-series.js';
import { storedSeries } from '../stored-series.js';
import { isFolder } from '../root-files.js';

export interface LoadedReplica {
  readonly description: Replica;
  readonly chain: Chain | undefined;
  readonly lattice: readonly number[] | undefined;
  /** Of history.csv. Empty if there is none. */
  readonly columns: ReadonlyMap<string, Float64Array>;
  readonly series: readonly StoredSeries[];
  /** False if the history drifts for so long that no cut can be trusted. */
  readonly settled: boolean;
}

type Warn = (warning: Warning) => void;

/** Names a replica without its path, which may change. */
export const replicaName = (index: number, count: number): string => (count > 1 ? `replica ${index + 1}` : 'the chain');

async function lastHeader(
  ensemble: Ensemble,
): Promise<{ extents?: readonly number[]; provenance?: Provenance | undefined }> {
  const last = ensemble.savedUpdates().at(-1);
  if (last === undefined) return {};
  const open = hdf5Reader(await loadHdf5());
  return withInputFile(ensemble.fileAt(last), (file) => open(file)) ?? {};
}

/** The chain's own `thermalize` stands, unless the plaquette still drifts after it. */
function findCut(
  plaquettes: Float64Array | undefined,
  thermalize: number,
  given: number | undefined,
): Replica['thermalization'] & { settled: boolean } {
  if (!plaquettes)
    return {
      cut: given ?? thermalize,
      detected: null,
      by: given === undefined ? 'thermalize' : 'option',
      settled: true,
    };
  const { length, settled } = findTransient(plaquettes.subarray(thermalize));
  const detected = length > 0 ? thermalize + length : Math.min(thermalize, findTransient(plaquettes).length);
  if (given !== undefined)
    return { cut: given, detected, by: 'option', settled: findTransient(plaquettes.subarray(given)).length === 0 };
  return { cut: thermalize + length, detected, by: length > 0 ? 'history' : 'thermalize', settled };
}

function thermalizationProblem({ description, chain, settled }: LoadedReplica): string | undefined {
  const { cut, by } = description.thermalization;
  if (!settled) {
    return by === 'option'
      ? `the plaquette still drifts after --cut ${cut}; give a later cut, or none`
      : 'the plaquette drifts into the second half of the history, so equilibrium may not be reached; raise --count';
  }
  if (by !== 'history' || !chain) return undefined;
  return `the plaquette still drifts after --thermalize ${chain.thermalize}, so the updates up to ${cut} are left out`;
}

async function load(folder: string, cut: number | undefined, warn: Warn): Promise<LoadedReplica> {
  const ensemble = new Ensemble(folder);
  if (existsSync(folder) && !isFolder(folder))
    throw new InputError(`${folder} is a file; give the folder of an ensemble, as \`quarkgrid run\` prints it`);
  const configurations = ensemble.savedUpdates().length;
  const [chain, history] = [ensemble.storedRun()?.chain, new History(ensemble.historyFile)];
  const series = await storedSeries(folder, {
    onWarning: (message) => warn({ kind: 'input', subject: 'measurements', message }),
  });
  if (history.length === 0 && series.length === 0) {
    const cure = configurations > 0 ? 'run `quarkgrid measure` on it first' : 'give the folder of an ensemble';
    throw new InputError(`${folder} holds no history and no measurements; ${cure}`);
  }
  const { extents, provenance } = await lastHeader(ensemble);
  const columns = history.length > 0 ? history.columns() : new Map<string, Float64Array>();
  if (chain && existsSync(history.path)) history.verify(provenance);
  else if (chain)
    warn({
      kind: 'input',
      subject: 'history',
      message: 'history.csv is missing, so thermalization is not checked; restore it',
    });

  const { settled, ...thermalization } = findCut(columns.get('plaquette'), chain?.thermalize ?? 0, cut);
  const description = {
    folder,
    parameters: chain ? { ...chain } : null,
    runFile: chain ? readFileSync(ensemble.runFile, 'utf8') : null,
    updates: history.length,
    configurations,
    thermalization,
  };
  return { description, chain, lattice: chain?.lattice ?? extents, columns, series, settled };
}

/** Replicas have one distribution, and random numbers of their own. */
function requireReplicas(a: LoadedReplica, b: LoadedReplica, warn: Warn): void {
  const [first, second] = [a.description.folder, b.description.folder];
  if (realpathSync(first) === realpathSync(second))
    throw new InputError(`${second} is given twice; give each replica once`);
  const lattices = [a, b].map(({ lattice }) => lattice && { lattice: formatExtents(lattice) });
  const [was, is] = a.chain && b.chain ? [a.chain, b.chain] : lattices;
  if (was && is) requireSamePhysics([second, is], [first, was], 'analyse them one at a time');
  if (
    !a.chain ||
    a.chain.seed !== b.chain?.seed ||
    a.chain.update !== b.chain.update ||
    a.chain.replica !== b.chain.replica
  )
    return;
  if (a.chain.start === b.chain.start) {
    throw new InputError(
      `${first} and ${second} have the same seed and start, so their data are not independent; generate replicas with different --replica or --seed`,
    );
  }
  warn({
    kind: 'input',
    subject: 'replicas',
    message: `two have the seed ${a.chain.seed} and may be correlated; give each its own --seed`,
  });
}

export async function loadReplicas(
  given: readonly string[],
  cut: number | undefined,
  warn: Warn,
): Promise<LoadedReplica[]> {
  const folders = given.flatMap((folder) =>
    isFolder(folder) ? new Ensemble(folder).chains().map((own) => own.folder) : folder,
  );
  const replicas: LoadedReplica[] = [];
  for (const [index, folder] of folders.entries()) {
    const replica = await load(folder, cut, warn);
    for (const earlier of replicas) requireReplicas(earlier, replica, warn);
    replicas.push(replica);
    const message = thermalizationProblem(replica);
    if (message) warn({ kind: 'thermalization', subject: replicaName(index, folders.length), message });
  }
  return replicas;
}

/** How many of these rising update numbers the cut leaves out. Configurations from elsewhere may be numbered from 0. */
export function countBeforeCut({ description: { thermalization } }: LoadedReplica, updates: readonly number[]): number {
  const { cut, by } = thermalization;
  return cut === 0 && by !== 'option' ? 0 : updates.filter((update) => update <= cut).length;
}
