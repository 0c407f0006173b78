/** The propagators of one configuration, from each source in turn: solved for, or loaded from a folder of them. */
import { dirname, join, parse } from 'node:path';
import { lazy, pool } from '../../collections.js';
import { makeFolder } from '../../folders.js';
import { groupOf } from '../../gauge/gauge-field.js';
import { smearLinks } from '../../gauge/smearing.js';
import { removeUnfinished, writeFailure } from '../../io/files.js';
import { readPropagator, writePropagator } from '../../io/propagator-file.js';
import type { Field } from '../../lattice/field.js';
import { onRoot } from '../../lattice/on-root.js';
import type { Smear } from '../../observables/gaussian-smearing.js';
import { gaussianSmearing } from '../../observables/gaussian-smearing.js';
import type { Columns, Propagator } from '../../observables/propagator.js';
import { solveColumns } from '../../observables/propagator.js';
import { gaussianColumns, noiseColumns, pointColumns, wallColumns } from '../../observables/sources.js';
import type { ReportProgress } from '../../progress.js';
import { VERSION } from '../../version.js';
import type { BatchSolver, FermionParameters, Inverter } from '../inverter.js';
import { fixingParameters, gaugeFixed } from '../link-transforms.js';
import { keyOf } from '../measurement-store.js';
import { exists } from '../root-files.js';
import type { SolveStatistics } from '../solve-statistics.js';
import { statisticsOf } from '../solve-statistics.js';
import type { Tools } from './definition.js';
import { sourceShape } from './hadron-parameters.js';
import type { SourceParameters } from './hadron-values.js';

export type QuarkParameters = FermionParameters & SourceParameters;

/** α of the APE steps on the links that Gaussian smearing uses. */
const LINK_SMEARING_WEIGHT = 0.5;

export interface SolvedPropagator {
  /** They are overwritten by those of the next source. */
  readonly columns: Propagator;
  readonly position: readonly number[];
  readonly solves: SolveStatistics;
  readonly file: string | undefined;
}

export class Propagators {
  private readonly inverter: Inverter;
  private readonly fields: (count: number) => Field[];
  private solver: BatchSolver | undefined;

  constructor(
    private readonly tools: Tools,
    private readonly parameters: QuarkParameters,
  ) {
    this.inverter = tools.inverterFor(parameters);
    this.fields = pool(() => this.inverter.d.space.create());
  }

  readonly smear = lazy((): Smear => {
    const { gaussianSteps: steps = 0, gaussianAlpha: alpha = 0, gaussianLinkSteps: linkSteps = 0 } = this.parameters;
    const smearing = { method: 'ape', steps: linkSteps, weight: LINK_SMEARING_WEIGHT, links: 'spatial' } as const;
    const u = this.tools.shared(smearing, () => smearLinks(this.inverter.d.gaugeField, smearing));
    return gaussianSmearing(u, steps, alpha);
  });

  private positionOf(k: number): readonly number[] {
    const [{ positions, randomOrigin }, { d, seed }] = [this.parameters, this.inverter];
    if (!randomOrigin) return positions[k];
    const { lattice } = d.layout;
    const origin = Math.floor(seed.for('origin').stream()() * lattice.volume);
    return lattice.coordinates(lattice.translate(origin, positions[k]));
  }

  private async sourceAt(position: readonly number[], k: number, progress: ReportProgress): Promise<Columns> {
    const { d, seed } = this.inverter;
    const [{ source }, time] = [this.parameters, position[position.length - 1]];
    if (source === 'point') return pointColumns(d.layout, position);
    if (source === 'gaussian') return gaussianColumns(d.layout, position, this.smear());
    if (source === 'noise') return noiseColumns(d.layout, time, seed.for('slice noise', time, k));
    const fixing = fixingParameters({ ...this.parameters, gauge: 'coulomb' }, d.layout.lattice.extents);
    const fix = async (): Promise<Field> =>
      (await gaugeFixed(d.gaugeField, fixing, () => progress(0, 1))).transformation;
    return wallColumns(await this.tools.shared({ wall: fixing }, fix), time);
  }

  /** All that decides the propagator of source k. Not every format has a checksum, so two means identify the links. */
  private describe(position: readonly number[], k: number): object {
    const { mass, csw, mu, boundary, tol, source } = this.parameters;
    const { u, plaquette, linkTrace } = this.tools.configuration;
    return {
      ...{ mass, csw, mu, boundary, tol, position },
      ...sourceShape(this.parameters),
      ...(source === 'noise' && { noise: this.inverter.seed.for(k).words() }),
      lattice: u.layout.lattice.extents,
      plaquette: Number(plaquette.toFixed(10)),
      linkTrace: Number(linkTrace.toFixed(10)),
    };
  }

  private async solve(position: readonly number[], k: number, progress: ReportProgress): Promise<SolveStatistics> {
    const source = await this.sourceAt(position, k, progress);
    const { positions, propagators } = this.parameters;
    // A solver learns from its columns. Where some may be loaded instead, no propagator may depend on another.
    if (!this.solver || propagators !== undefined) this.solver = this.inverter.solver(source.count * positions.length);
    const columns = this.fields(source.count);
    const solutionsFor = (numbers: number[]): Field[] => numbers.map((column) => columns[column]);
    const outcomes = await solveColumns(this.inverter.d.space, this.solver, source, solutionsFor, progress);
    return statisticsOf(this.solver.current().name, outcomes);
  }

  async from(k: number, progress: ReportProgress): Promise<SolvedPropagator> {
    const [position, folder] = [this.positionOf(k), this.parameters.propagators];
    const { layout } = this.inverter.d;
    const colours = this.parameters.source === 'noise' ? 1 : groupOf(layout).colours;
    const found = { columns: this.fields(layout.lattice.dimension * colours), position };
    if (folder === undefined) return { ...found, solves: await this.solve(position, k, progress), file: undefined };

    const [description, { name, base }] = [this.describe(position, k), parse(this.tools.file)];
    const file = join(folder, `${keyOf(name, description, Object.keys(description))}.h5`);
    const parameters = JSON.stringify(description);
    if (exists(file)) {
      const labels = await readPropagator(file, found.columns, { parameters });
      await progress(1, 1);
      return { ...found, solves: JSON.parse(labels.solves) as SolveStatistics, file };
    }
    onRoot(() => {
      try {
        makeFolder(dirname(file));
        removeUnfinished(file);
      } catch (error) {
        throw writeFailure(file, error);
      }
    });
    // The last report is held back, since a stop there would lose a finished propagator.
    const solves = await this.solve(position, k, async (done, total) =>
      done < total ? progress(done, total) : undefined,
    );
    const madeBy = { quarkgrid_version: VERSION, backend: layout.backend.name };
    await writePropagator(file, found.columns, { ...madeBy, parent: base, parameters, solves: JSON.stringify(solves) });
    await progress(1, 1);
    return { ...found, solves, file };
  }
}
