/**
 * Searches for the solver settings that are fastest on this machine, by timing the set-up and some solves. One option at a
 * time goes through its candidates, and keeps the best. The result is a run-file section: no run is steered by a clock.
 */
import { InputError, RunError } from '../errors.js';
import { writeTextAtomically } from '../io/files.js';
import { formatExtents } from '../lattice/geometry.js';
import { ranks } from '../lattice/ranks.js';
import { counted, kebabCase } from '../words.js';
import { membersOf } from './ensemble.js';
import { requireFreeName } from './free-name.js';
import { fermionParameters, requireMass } from './inverter.js';
import type { Controls, MadeBy } from './job.js';
import { Job, Stopped } from './job.js';
import type { OptionsOf } from './options.js';
import { COMMAND_OPTIONS, SOLVER_OPTIONS } from './options.js';
import { checkOptions, layered, parseOptions } from './parse-options.js';
import type { Solves } from './solve.js';
import { timeSolves } from './solve.js';

/** Options as they would be typed. */
type Choice = Partial<Record<keyof typeof SOLVER_OPTIONS, string>>;

export interface TuneResult extends MadeBy {
  /** The best, as lines of a run file. */
  readonly section: string;
  /** For the set-up and `columns` solves. Null where a solve failed. */
  readonly trials: { options: Choice; seconds: number | null }[];
  readonly columns: number;
  readonly seconds: number;
}

/** Columns beyond these are extrapolated. */
const TIMED_COLUMNS = 6;
/** A change must gain more than timings scatter. */
const REQUIRED_GAIN = 0.95;

function candidates({ levels }: Solves, dimension: number): [keyof Choice, (string | number)[]][] {
  const vectors = levels.at(0)?.settings?.testVectors ?? 8;
  return [
    ['testVectors', [2 / 3, 4 / 3].map((factor) => 4 * Math.max(1, Math.round((factor * vectors) / 4)))],
    ['setupRounds', [1, 2, 3, 5]],
    ['smootherCycles', [1, 3, 4]],
    ['smootherSteps', [2, 4, 6]],
    ['coarseTol', [0.05, 0.1, 0.25]],
    ['coarsest', ['block-diagonal', 'block-diagonal+polynomial+gcro-dr']],
    ['levels', [2, 3, 4].filter((count) => count !== levels.length && Math.abs(count - levels.length) < 2)],
    [
      'block',
      [2, 3, 6, 8]
        .filter((size) => size ** dimension >= 9 && size ** dimension <= 1296)
        .map((size) => `${size}^${dimension}`),
    ],
  ];
}

function typedForm(value: unknown): string {
  if (!Array.isArray(value)) return String(value);
  return `[${value.map((item: unknown) => (Array.isArray(item) ? formatExtents(item as number[]) : String(item))).join(', ')}]`;
}

export async function tune(path: string, options: OptionsOf<'tune'>, controls: Controls = {}): Promise<TuneResult> {
  const checked = checkOptions(COMMAND_OPTIONS.tune, options);
  requireMass(checked);
  const { out, force } = checked;
  if (out !== undefined) requireFreeName(out, force);
  const job = new Job(checked, controls);
  const configuration = await membersOf(path)[0].read(
    job.readOptions((lattice) => fermionParameters(checked, lattice)),
  );
  const { extents } = configuration.u.layout.lattice;
  const { columns = extents.length === 4 ? 12 : 2 } = checked;
  const [trials, progress] = [[] as TuneResult['trials'], job.progress('tuning')];
  let best: { choice: Choice; seconds: number; solves: Solves } | undefined;

  const attempt = async (choice: Choice, timed = Math.min(columns, TIMED_COLUMNS)): Promise<Solves | undefined> => {
    try {
      const typed = parseOptions(
        SOLVER_OPTIONS,
        Object.entries(choice).map(([key, value]) => ({ key, value, label: key })),
      );
      const parameters = fermionParameters({ ...checked, ...typed }, extents);
      const solves = await timeSolves(
        { configuration, warn: job.warn },
        parameters,
        { source: 'noise', columns: timed },
        async () => {},
      );
      const seconds = ranks().largest(solves.setupSeconds + (solves.solveSeconds * columns) / timed);
      trials.push({ options: choice, seconds });
      if (seconds < REQUIRED_GAIN * (best?.seconds ?? Infinity)) best = { choice, seconds, solves };
      return solves;
    } catch (error) {
      if (!(error instanceof InputError || error instanceof RunError)) throw error;
      // A candidate that does not fit the lattice is no trial. If the first does not, the user's input is at fault.
      if (error instanceof InputError && trials.length === 0) throw error;
      if (error instanceof RunError) trials.push({ options: choice, seconds: null });
      return undefined;
    }
  };

  try {
    // What the user has set stays as it is.
    const solvers = checked.solver && checked.solver !== 'auto' ? [checked.solver] : ['multigrid', 'bicgstab', 'cg'];
    const first = await attempt({ solver: solvers[0] });
    const searches =
      first?.solver === 'multigrid' ? candidates(first, extents.length).filter(([key]) => !(key in checked)) : [];
    const changes = searches.flatMap(([key, values]) => values.map((value): Choice => ({ [key]: String(value) })));
    for (const [k, change] of [...changes, ...solvers.slice(1).map((solver) => ({ solver }))].entries()) {
      await progress(k + 1, changes.length + solvers.length);
      await ('solver' in change ? attempt(change, 1) : attempt({ ...best?.choice, ...change }));
    }
    await progress(1, 1);
  } catch (error) {
    if (!(error instanceof Stopped)) throw error;
    job.warn(`${error.message}; the result is the best of the ${counted(trials.length, 'setting')} tried`);
  }
  if (!best) throw new RunError('no solver converged; check the mass, or raise --max-iterations');

  const chosen = Object.entries(layered(SOLVER_OPTIONS, checked, best.choice));
  const lines = chosen.map(([key, value]) => `${kebabCase(key)}: ${typedForm(value)}\n`);
  const section = `# Tuned for ${counted(columns, 'column')} on ${formatExtents(extents)}, with ${counted(job.backend.threads, 'thread')}.\n${lines.join('')}`;
  if (out !== undefined) writeTextAtomically(out, section);
  return { ...job.madeBy, section, trials, columns, seconds: best.seconds };
}
