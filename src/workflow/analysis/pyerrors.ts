/**
 * Results with their fluctuations, in version 1.1 of the JSON format of pyerrors, which can go on computing with them.
 * Each structure has its mean values, and for each replica rows of an update number and the deviations from them.
 */
import { createHash } from 'node:crypto';
import { basename, resolve } from 'node:path';
import { formatExtents } from '../../lattice/geometry.js';
import type { Analysis } from '../../statistics/analysis-result.js';
import type { Exported, Findings } from './findings.js';
import { FEWEST_VALUES } from './findings.js';
import type { LoadedReplica } from './replicas.js';
import { physicsOf } from '../chain-record.js';

const ROWS_IN_A_PIECE = 50000;

const digest = (value: unknown): string => createHash('sha256').update(JSON.stringify(value)).digest('hex').slice(0, 6);

/**
 * pyerrors takes data with one name to be correlated, and all before a | to name the ensemble. So the names come from
 * what defines the ensemble and the chain, and agree between separate exports.
 */
function namesOf(replicas: readonly LoadedReplica[]): { id: string; replicas: string[] } {
  const [{ chain, description }] = replicas;
  const id = chain
    ? `${chain.group}-${formatExtents(chain.lattice)}-beta${chain.beta}-${digest(physicsOf(chain))}`
    : basename(resolve(description.folder)).replaceAll('|', '_');
  const own = (replica: LoadedReplica, r: number): string =>
    replica.chain ? `seed${replica.chain.seed}-${digest([replica.chain.update, replica.chain.start])}` : `r${r + 1}`;
  return { id, replicas: replicas.map((replica, r) => `${id}|${own(replica, r)}`) };
}

function headOf(tag: string, { kind, values }: Exported): object {
  const value = values.map(({ mean }) => mean);
  if (kind === 'number') return { type: 'Obs', layout: '1', tag: [tag], value };
  if (kind === 'list')
    return { type: 'List', layout: String(value.length), tag: value.map((_, k) => `${tag}[${k}]`), value };
  return { type: 'Corr', layout: `${value.length}, 1`, tag: { tag: [tag] }, value };
}

/** The JSON of an object, left open for more members. */
const opened = (value: object): string => JSON.stringify(value).slice(0, -1);

function* structure(
  { title, sampling }: Findings,
  exported: Exported,
  names: ReturnType<typeof namesOf>,
): Generator<string> {
  yield `${opened(headOf(`${title || 'history'}: ${exported.key}`, exported))},"data":[${opened({ id: names.id })},"replica":[`;
  let index = 0;
  for (const { replica, updates, skipped } of sampling.filter((part) => part.skipped < part.updates.length)) {
    yield `${index > 0 ? ',' : ''}${opened({ name: names.replicas[replica] })},"deltas":[`;
    for (let first = skipped; first < updates.length; first += ROWS_IN_A_PIECE) {
      const rows: string[] = [];
      for (let i = first; i < Math.min(updates.length, first + ROWS_IN_A_PIECE); i++, index++)
        rows.push(`[${updates[i]},${exported.values.map(({ deviations }) => deviations[index]).join()}]`);
      yield `${first > skipped ? ',' : ''}\n${rows.join(',\n')}`;
    }
    yield ']}';
  }
  yield ']}]}';
}

/** In pieces, since a long history would not fit into one string. */
export function* pyerrorsOf(
  analysis: Analysis,
  replicas: readonly LoadedReplica[],
  all: readonly Findings[],
): Generator<string> {
  const { version, options, warnings } = analysis;
  const description = {
    options,
    warnings,
    replicas: analysis.replicas.map(({ parameters, thermalization }) => ({ parameters, thermalization })),
  };
  yield `${opened({ program: `quarkgrid ${version}`, version: '1.1', description })},"obsdata":[`;
  const [names, structures] = [
    namesOf(replicas),
    all.flatMap((findings) => findings.exported.map((exported) => ({ findings, exported }))),
  ];
  const finite = structures.filter(
    ({ findings, exported }) => findings.count >= FEWEST_VALUES && exported.values.every(({ isFinite }) => isFinite),
  );
  for (const [k, { findings, exported }] of finite.entries()) {
    yield k > 0 ? ',\n' : '\n';
    yield* structure(findings, exported, names);
  }
  yield ']}\n';
}
