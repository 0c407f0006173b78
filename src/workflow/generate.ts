/**
 * Runs a Markov chain into an ensemble folder, from wherever the folder's files leave off. The randomness of an update
 * depends only on the seed and its number, and links are stored exactly, so a resumed chain has the same bits.
 */
import { basename, join } from 'node:path';
import { InputError, RunError } from '../errors.js';
import type { GaugeField } from '../gauge/gauge-field.js';
import { coldStart, gaugeFieldBytesPerSite, hotStart, reunitarise } from '../gauge/gauge-field.js';
import type { Provenance } from '../io/format.js';
import type { Configuration } from '../io/read-configuration.js';
import { readConfiguration } from '../io/read-configuration.js';
import { writeConfiguration } from '../io/write-configuration.js';
import { stopwatch } from '../kernel/stopwatch.js';
import { formatExtents } from '../lattice/geometry.js';
import { requireRoom } from '../lattice/limits.js';
import { ranks } from '../lattice/ranks.js';
import type { Chain } from './chain.js';
import { chainOf, idleOptions, savedAt, seedOf, termsOfChain } from './chain.js';
import type { ChainSummary } from './chain-summary.js';
import { HmcWatch, summarise } from './chain-summary.js';
import { requireSamePhysics } from './chain-record.js';
import { Ensemble } from './ensemble.js';
import type { Plan } from './ensemble-writer.js';
import { recordSettings, whileWriting } from './ensemble-writer.js';
import { requireOneRank } from './exact-sea.js';
import type { HistoryRow } from './history.js';
import { History, HistoryWriter } from './history.js';
import { hmcBytesPerSite } from './hmc-action.js';
import type { Controls, MadeBy } from './job.js';
import { Job, Stopped } from './job.js';
import { STARTS } from './option-types.js';
import type { OptionsOf } from './options.js';
import { COMMAND_OPTIONS } from './options.js';
import { checkOptions, kebabCase, layered } from './parse-options.js';
import { exists, remove } from './root-files.js';
import type { RunFile } from './run-file.js';
import { massesCancel } from './sea.js';
import type { Updater } from './updater.js';
import { updaterOf } from './updater.js';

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
/** With fewer, the steps stay near their first guess. */
const TUNING_TRAJECTORIES = 20;
export const HOW_TO_RESUME = 'run the same command again to resume';

/** A start file is known by its plaquette, so that it may move, and it need not outlive the first save. */
async function startOf(
  options: OptionsOf<'generate'>,
  stored: RunFile | undefined,
  job: Job,
): Promise<{ start: string; file?: Configuration }> {
  const [{ start = 'hot' }, { start: earlier = '' } = {}] = [options, stored?.options];
  if (STARTS.includes(start)) return { start };
  if (stored?.startPlaquette === undefined) return { start, file: await readConfiguration(start, job.readOptions()) };
  if (!exists(start)) return { start: basename(start) === basename(earlier) ? earlier : start };
  const file = await readConfiguration(start, job.readOptions());
  if (Math.abs(file.plaquette - stored.startPlaquette) < SAME_PLAQUETTE) return { start: earlier, file };
  throw new InputError(
    `the ensemble was made with a start of plaquette ${stored.startPlaquette}, not the ${file.plaquette} of ${start}; give the same start to resume, or another --out for a new ensemble`,
  );
}

function doubtsAbout(chain: Chain, options: OptionsOf<'generate'>): string[] {
  const idle = idleOptions(options, chain).map(kebabCase);
  const isHmc = chain.update === 'hmc';
  return [
    idle.length > 0 && `this ${chain.update} chain does not use ${idle.join(', ')}; check --update and --flavours`,
    isHmc &&
      chain.steps[0] === 'auto' &&
      chain.thermalize < TUNING_TRAJECTORIES &&
      `${chain.thermalize} trajectories are too few to tune the step; give --steps, or a --thermalize of ${TUNING_TRAJECTORIES} or more`,
    isHmc &&
      !massesCancel(termsOfChain(chain)) &&
      'the Hasenbusch masses of the terms do not cancel, so the weight is not that of plain quarks; check for a missing ratio',
  ].filter((doubt) => doubt !== false);
}

/** A failure leaves the links as they were, so it calls `keep` to save them. */
async function updateOrKeep(updater: Updater, n: number, keep: () => Promise<void>): Promise<HistoryRow> {
  try {
    return updater.run(n);
  } catch (error) {
    if (!(error instanceof RunError)) throw error;
    await keep();
    throw new RunError(
      `update ${n} failed: ${error.message}. All before it is kept, so change that setting and run again to resume`,
    );
  }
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
    const stored = given.out === undefined ? undefined : new Ensemble(given.out).replica(given.replica).storedRun();
    // Without a coupling, what is meant is the ensemble that is there.
    const isNewReplica = !stored && given.replica !== undefined;
    const model = isNewReplica && given.out !== undefined ? new Ensemble(given.out).recordedChains().at(0) : stored;
    const options = given.beta === undefined ? layered(COMMAND_OPTIONS.generate, model?.options ?? {}, given) : given;
    const { start, file } = await startOf(options, stored, job);
    const chain = chainOf({ lattice: file?.u.layout.lattice.extents ?? stored?.options.lattice, ...options, start });
    if (chain.update === 'metropolis') requireOneRank(chain);
    const fields = (chain.group === 'u1' ? 5 : 1.2) * gaugeFieldBytesPerSite(chain.lattice.length);
    requireRoom(chain.update, chain.lattice, chain.update === 'hmc' ? hmcBytesPerSite(chain) : fields);
    for (const doubt of doubtsAbout(chain, options)) job.warn(doubt);
    const { count = 10, out = join('ensembles', `${chain.group}-${formatExtents(chain.lattice)}-beta${chain.beta}`) } =
      options;
    const ensemble = new Ensemble(out).replica(chain.replica);
    for (const other of new Ensemble(out).recordedChains().filter(({ folder }) => folder !== ensemble.folder))
      requireSamePhysics([ensemble.folder, chain], [other.folder, other.chain], 'give it another --out');
    return new Generator(job, chain, ensemble, count, file?.plaquette, file?.u);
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
    const { start, lattice } = this.chain;
    if (start === 'cold') return coldStart(this.job.backend, lattice);
    if (start === 'hot') return hotStart(this.job.backend, lattice, seedOf(this.chain).for('start'));
    return reunitarise(this.startLinks ?? (await readConfiguration(start, this.job.readOptions())).u);
  }

  /** The latest links in the folder, and the name of the last saved configuration. */
  private async resume(): Promise<{ u: GaugeField; provenance?: Provenance | undefined; parent: string }> {
    const { ensemble, chain, job } = this;
    const options = { backend: () => job.backend, warn: job.warn };
    const update = ensemble.savedUpdates().at(-1);
    const parent = update === undefined ? chain.start : basename(ensemble.fileAt(update));
    let latest = update === undefined ? undefined : await ensemble.read(update, options);
    if (exists(ensemble.checkpointFile)) {
      const checkpoint = await ensemble.readCheckpoint(options);
      // One of this chain that follows another configuration is out of date, or lies beyond a gap that is to be filled.
      if (checkpoint.provenance?.parent === parent) latest = checkpoint;
      else remove(ensemble.checkpointFile);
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
    const earlier = new History(ensemble.historyFile);
    const history = new HistoryWriter(earlier, resumed.provenance ?? provenance());
    const updater = await updaterOf(chain, u, earlier.rows(Math.min(first, chain.thermalize)));
    const watch = new HmcWatch(chain.thermalize, job.warn);
    const progress = job.progress('generating');
    let [seconds, sinceSave, unsaved] = [0, stopwatch(), false];
    const save = async (path: string): Promise<void> => {
      history.save();
      await writeConfiguration(path, u, { ...provenance(), historyCrc32: history.historyCrc32 });
      [sinceSave, unsaved] = [stopwatch(), false];
    };

    const keep = (): Promise<void> => (unsaved ? save(ensemble.checkpointFile) : Promise.resolve());

    try {
      while (update < last) {
        const before = update === first ? resumed.provenance?.parameters : undefined;
        if (update === first || update === chain.thermalize)
          recordSettings(
            ensemble,
            { chain, before, tunedSteps: updater.tunedSteps(), update: update + 1 },
            job,
          ).forEach((change) => job.warn(change));
        const elapsed = stopwatch();
        const row = await updateOrKeep(updater, update + 1, keep);
        [update, seconds, unsaved] = [row.update, seconds + elapsed(), true];
        history.add(row);
        watch.observe(row);
        if (update > chain.thermalize && (update - chain.thermalize) % chain.every === 0) {
          await save(ensemble.fileAt(update));
          parent = basename(ensemble.fileAt(update));
          remove(ensemble.checkpointFile);
        } else if (ranks().any(sinceSave() > CHECKPOINT_SECONDS)) await save(ensemble.checkpointFile);
        await progress(update - first, last - first);
      }
    } catch (error) {
      if (!(error instanceof Stopped)) throw error;
      await keep();
      job.acceptStop(error, ` after update ${update} of ${last}; ${HOW_TO_RESUME}`);
    } finally {
      await updater.close();
    }
    return this.result(Math.min(update, last), watch, update > first ? seconds / (update - first) : null);
  }

  private result(updates: number, watch: HmcWatch, secondsPerUpdate: number | null): GenerateResult {
    const { ensemble, chain, job, count } = this;
    const summary = summarise(new History(ensemble.historyFile).rows(updates).slice(chain.thermalize));
    const files = this.heldUpdates().map((update) => ensemble.fileAt(update));
    const complete = updates === savedAt(chain, count);
    watch.judge(summary, updates - chain.thermalize);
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
