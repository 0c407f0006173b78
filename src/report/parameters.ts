/** The end of a report: the run files and commands that make its data, and itself, again. */
import type { Analysis } from '../statistics/analysis-result.js';
import { headed, replicaName } from './blocks.js';
import type { Markup } from './markup.js';
import { markup } from './markup.js';

/** Each is a flag, with its value if it takes one. */
type Flags = readonly (readonly string[])[];

export interface Report extends Analysis {
  /** For each measurement, or null where no command makes it. */
  readonly measureFlags: readonly (Flags | null)[];
  readonly reportFlags: Flags;
}

const quoted = (word: string): string => (/^[\w.,/+-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`);

/** A line may wrap between flags, but not within one. */
function command(words: readonly string[], flags: Flags = []): Markup {
  const parts = [['quarkgrid', ...words], ...flags].map((part) => markup`<span>${part.map(quoted).join(' ')}</span>`);
  return markup`<code>${parts.flatMap((part, k) => (k === 0 ? part : [' ', part]))}</code>`;
}

function commands({ replicas, measurements, measureFlags, reportFlags }: Report): Markup[] {
  const isOne = replicas.length === 1;
  const isGenerated = replicas.every(({ runFile }) => runFile !== null);
  const steps = [
    isGenerated && command(['generate', 'run.yaml']),
    ...measurements.map(
      ({ observable }, k) => measureFlags[k] && command(['measure', observable, '.'], measureFlags[k]),
    ),
  ];
  const last = command(
    ['report', ...replicas.map((_, k) => (isOne ? '.' : `./${replicaName(replicas, k)}`))],
    reportFlags,
  );
  const own = measurements.filter((_, k) => !measureFlags[k]).map(({ title }) => title);
  const hasChanges = replicas.some(({ runFile }) => /^changes:/m.test(runFile ?? ''));
  return [
    markup`
      <p>In ${isOne ? 'a' : "each replica's"} folder with ${isGenerated ? 'the run.yaml above' : 'the configurations'}:</p>
      <div class="commands">${steps}${isOne && last}</div>
      ${!isOne && markup`<p>Then, in the folder that holds them:</p><div class="commands">${last}</div>`}
      ${hasChanges && markup`<p>Settings were changed along the chain. To get the same links, repeat its changes too.</p>`}
      ${own.length > 0 && markup`<p>No command makes these, which are your own observables: ${own.join('; ')}.</p>`}`,
  ];
}

export function parameters(report: Report): Markup[] {
  const { replicas } = report;
  const runFiles = replicas.flatMap(({ runFile }, k) =>
    headed(
      replicas.length > 1 ? `${replicaName(replicas, k)}/run.yaml` : 'run.yaml',
      runFile === null ? [] : [markup`<pre>${runFile}</pre>`],
    ),
  );
  return [...runFiles, ...headed('To make it all again', commands(report))];
}
