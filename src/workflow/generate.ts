/**
 * Runs a Markov chain into an ensemble folder, from wherever the folder's files leave off. The randomness of an update
 * depends only on the seed and its number, and links are stored exactly, so a resumed chain has the same bits.
 */
import { existsSync, rmSync } from 'node:fs';
import { basename, join } from 'node:path';
import { sum } from '../collections.js';
import { InputError } from '../errors.js';
import type { GaugeField } from '../gauge/gauge-field.js';
import { coldStart, gaugeFieldBytesPerSite, hotStart, reunitarise } from '../gauge/gauge-field.js';
import { plaquette } from '../gauge/wilson-action.js';
import type { Provenance } from '../io/format.js';
import type { Configuration } from '../io/read-configuration.js';
import { readConfiguration } from '../io/read-configuration.js';
import { writeConfiguration } from '../io/write-configuration.js';
import { stopwatch } from '../kernel/stopwatch.js';
import { formatExtents } from '../lattice/geometry.js';
import { requireRoom } from '../lattice/limits.js';
import { Seed } from '../random/seed.js';
import type { Estimate } from '../statistics/autocorrelation.js';
import { estimateMean } from '../statistics/autocorrelation.js';
import type { Chain } from './chain.js';
import { chainOf, idleOptions, savedAt, updateOf } from './chain.js';
import { Ensemble } from './ensemble.js';
import type { Plan } from './ensemble-writer.js';
import { whileWriting } from './ensemble-writer.js';
import type { HistoryRow } from './history.js';
import { History, HistoryWriter } from './history.js';
import type { Controls, MadeBy } from './job.js';
import { Job, Stopped } from './job.js';
import { STARTS } from './option-types.js';
import type { OptionsOf } from './options.js';
import { COMMAND_OPTIONS } from './options.js';
import { checkOptions } from './parse-options.js';
import type { RunFile } from './run-file.js';

/** Over the updates after thermalisation. Both are null while there are none. */
export interface ChainSummary {
  readonly acceptance: number | null;
  readonly plaquette: Estimate | null;
}

export interface GenerateResult extends MadeBy, ChainSummary {
  readonly parameters: Chain;
  readonly folder: string;
  /** The configurations that the folder holds, up to the count asked for. */
  readonly files: string[];
  /** False if `maxTime` stopped the job. */
  readonly complete: boolean;
  /** Null if there was nothing left to do. */
  readonly secondsPerUpdate: number | null;
}

/** The most work that a kill can cost. */
const CHECKPOINT_SECONDS = 600;
const SAME_PLAQUETTE = 1e-10;
const LOW_ACCEPTANCE = 0.2;
export const HOW_TO_RESUME = 'run the same command again to resume';

export function summarise(history: readonly HistoryRow[], { thermalize }: Chain): ChainSummary {
  const rows = history.slice(thermalize);
  if (rows.length === 0) return { acceptance: null, plaquette: null };
  return {
    acceptance: sum(rows.map((row) => row.acceptance)) / rows.length,
    plaquette: estimateMean(rows.map((row) => row.plaquette)),
  };
}

/** A start file is known by its plaquette, so that it may move, and it need not outlive the first save. */
async function startOf(
  options: OptionsOf<'generate'>,
  stored: RunFile | undefined,
  job: Job,
): Promise<{ start: string; file?: Configuration }> {
  const [{ start = 'hot' }, { start: earlier = '' } = {}] = [options, stored?.options];
  if (STARTS.includes(start)) return { start };
  if (stored?.startPlaquette === undefined) return { start, file: await readConfiguration(start, job.readOptions()) };
  if (!existsSync(start)) return { start: basename(start) === basename(earlier) ? earlier : start };
  const file = await readConfiguration(start, job.readOptions());
  if (Math.abs(file.plaquette - stored.startPlaquette) < SAME_PLAQUETTE) return { start: earlier, file };
  throw new InputError(
    `the ensemble was made with a start of plaquette ${stored.startPlaquette}, not the ${file.plaquette} of ${start}; give the same start to resume, or another --out for a new ensemble`,
  );
}

export class Generator implements Plan {
  private constructor(
    private readonly job: Job,
    readonly chain: Chain,
    readonly ensemble: Ensemble,
    readonly count: number,
    readonly startPlaquette: number | undefined,
    /** The links of a start file, read before the folder is touched. */
    private startLinks: GaugeField | undefined,
  ) {}

  /** Refuses what cannot be done, and writes nothing. */
  static async plan(given: OptionsOf<'generate'>, job: Job): Promise<Generator> {
    const stored = given.out === undefined ? undefined : new Ensemble(given.out).storedRun();
    // Without a coupling, what is meant is the ensemble that is there.
    const options = given.beta === undefined ? { ...stored?.options, ...given } : given;
    const { start, file } = await startOf(options, stored, job);
    const chain = chainOf({ lattice: file?.u.layout.lattice.extents ?? stored?.options.lattice, ...options, start });
    const fields = chain.update === 'hmc' ? 2.7 : 1.2;
    requireRoom(chain.update, chain.lattice, fields * gaugeFieldBytesPerSite(chain.lattice.length));
    const idle = idleOptions(options, chain);
    if (idle.length > 0)
      job.warn(`the ${chain.update} update does not use ${idle.join(', ')}; choose another with --update`);
    const { count = 10, out = join('ensembles', `${chain.group}-${formatExtents(chain.lattice)}-beta${chain.beta}`) } =
      options;
    return new Generator(job, chain, new Ensemble(out), count, file?.plaquette, file?.u);
  }

  /** Holds the folder's lock while it generates, and then while `next` runs. */
  generateThen<T>(next: (result: GenerateResult) => T | Promise<T>): Promise<T> {
    return whileWriting(this.ensemble, this, this.job, async () => next(await this.generate()));
  }

  /** The updates of the configurations held, up to the count. */
  heldUpdates(): number[] {
    return this.ensemble.savedUpdates().filter((update) => update <= savedAt(this.chain, this.count));
  }

  private async startingLinks(): Promise<GaugeField> {
    const { start, lattice, seed } = this.chain;
    if (start === 'cold') return coldStart(this.job.backend, lattice);
    if (start === 'hot') return hotStart(this.job.backend, lattice, Seed.of(seed).for('start'));
    return reunitarise(this.startLinks ?? (await readConfiguration(start, this.job.readOptions())).u);
  }

  /** The latest links in the folder, and the name of the last saved configuration. */
  private async resume(): Promise<{ u: GaugeField; provenance?: Provenance | undefined; parent: string }> {
    const { ensemble, chain, job } = this;
    const options = { backend: () => job.backend, warn: job.warn };
    const update = ensemble.savedUpdates().at(-1);
    const parent = update === undefined ? chain.start : basename(ensemble.fileAt(update));
    let latest = update === undefined ? undefined : await ensemble.read(update, options);
    if (existsSync(ensemble.checkpointFile)) {
      const checkpoint = await ensemble.readCheckpoint(options);
      // One of this chain that follows another configuration is out of date, or lies beyond a gap that is to be filled.
      if (checkpoint.provenance?.parent === parent) latest = checkpoint;
      else rmSync(ensemble.checkpointFile);
    }
    if (!latest) return { u: await this.startingLinks(), parent };
    if (latest.provenance?.backend !== job.backend.name) {
      job.warn(
        `${ensemble.folder} was made by another back end, so from here on the chain is valid but not the same bit for bit`,
      );
    }
    return { ...latest, parent };
  }

  private async generate(): Promise<GenerateResult> {
    const { ensemble, chain, job } = this;
    const resumed = await this.resume();
    const [{ u }, first, last] = [resumed, resumed.provenance?.update ?? 0, savedAt(chain, this.count)];
    this.startLinks = undefined;
    let [update, { parent }] = [first, resumed];
    const provenance = (): Provenance => ({ ...job.madeBy, parent, update, parameters: { ...chain } });
    const history = new HistoryWriter(ensemble.historyFile, resumed.provenance ?? provenance());
    const progress = job.progress('generating');
    let [seconds, sinceSave, unsaved] = [0, stopwatch(), false];
    const save = async (path: string): Promise<void> => {
      history.save();
      await writeConfiguration(path, u, { ...provenance(), historyCrc32: history.historyCrc32 });
      [sinceSave, unsaved] = [stopwatch(), false];
    };

    try {
      while (update < last) {
        const elapsed = stopwatch();
        const result = updateOf(chain, ++update)(u, Seed.of(chain.seed).for('update', update));
        history.add({ update, plaquette: plaquette(u), ...result });
        [seconds, unsaved] = [seconds + elapsed(), true];
        if (update > chain.thermalize && (update - chain.thermalize) % chain.every === 0) {
          await save(ensemble.fileAt(update));
          parent = basename(ensemble.fileAt(update));
          rmSync(ensemble.checkpointFile, { force: true });
        } else if (sinceSave() > CHECKPOINT_SECONDS) await save(ensemble.checkpointFile);
        await progress(update - first, last - first);
      }
    } catch (error) {
      if (!(error instanceof Stopped)) throw error;
      if (unsaved) await save(ensemble.checkpointFile);
      job.acceptStop(error, ` after update ${update} of ${last}; ${HOW_TO_RESUME}`);
    }
    return this.result(Math.min(update, last), update > first ? seconds / (update - first) : null);
  }

  private result(updates: number, secondsPerUpdate: number | null): GenerateResult {
    const { ensemble, chain, job, count } = this;
    const summary = summarise(new History(ensemble.historyFile).rows(updates), chain);
    const files = this.heldUpdates().map((update) => ensemble.fileAt(update));
    const complete = updates === savedAt(chain, count);
    if (chain.update === 'hmc' && (summary.acceptance ?? 1) < LOW_ACCEPTANCE) {
      job.warn(
        `only ${Math.round(100 * (summary.acceptance ?? 0))} % of the trajectories were accepted; begin a new ensemble with more --steps`,
      );
    }
    if (complete && files.length < count) {
      job.warn(
        `${count - files.length} earlier configurations are missing from ${ensemble.folder}; to make them anew, move the later ones out too`,
      );
    }
    return { ...job.madeBy, parameters: chain, folder: ensemble.folder, files, complete, ...summary, secondsPerUpdate };
  }
}

/** Generates an ensemble, or resumes or extends the one in `out`. */
export async function generate(options: OptionsOf<'generate'>, controls: Controls = {}): Promise<GenerateResult> {
  const checked = checkOptions(COMMAND_OPTIONS.generate, options);
  const generator = await Generator.plan(checked, new Job(checked, controls));
  return generator.generateThen((result) => result);
}
