/**
 * DD-αAMG on any number of levels: Frommer, Kahl, Krieg, Leder and Rottmann, "An adaptive aggregation based domain
 * decomposition multilevel method for the lattice Wilson Dirac operator". The set-up is inverse iteration on random
 * vectors: first with the smoother alone, then with the cycle that they define. A coarse level starts from the vectors
 * of the level above. One for another mass or other links is derived from an existing hierarchy.
 */
import { batches, pool, tabulate } from '../collections.js';
import type { Complex } from '../dense/complex.js';
import { subtract } from '../dense/complex.js';
import { inSinglePrecision } from '../dirac/mixed-precision.js';
import type { Fields } from '../dirac/stencil.js';
import type { WilsonOperator } from '../dirac/wilson.js';
import { gmres } from '../krylov/gmres.js';
import type { Method } from '../krylov/solver.js';
import type { Apply } from '../krylov/space.js';
import { copy, norm2, orthonormalise } from '../krylov/space.js';
import type { Field } from '../lattice/field.js';
import { coarseLayoutOf } from '../lattice/gathering.js';
import type { Layout } from '../lattice/layout.js';
import { fillNoise } from '../lattice/site-random.js';
import type { Seed } from '../random/seed.js';
import type { CoarseOperator } from './coarse-operator.js';
import { lastingMethod, mayBeFactorised } from './coarsest.js';
import type { CycleContext, Level } from './cycle.js';
import { cycle, smootherOf } from './cycle.js';
import { galerkin } from './galerkin.js';
import type { LevelOperator } from './level-formulas.js';
import { formulasOf } from './level-formulas.js';
import { Profile } from './profile.js';
import { Prolongator } from './prolongator.js';
import type { MultigridSettings } from './settings.js';

export const OUTER_RESTART = 10;
/** Smoothing cycles in each of the first steps of inverse iteration. */
const INITIAL_SMOOTHING = [1, 2, 3];
const SETUP_BATCH = 12;
const COARSE_RESTART = 20;

interface SetUp extends CycleContext {
  readonly seed: Seed;
}

/** Builds one level, and anew all below it each time that its test vectors have changed. */
class LevelBuilder {
  private readonly work: (count: number) => Field[];
  private readonly prolongator: Prolongator;

  constructor(
    private readonly operator: LevelOperator,
    private readonly depth: number,
    private readonly testVectors: Fields,
    private readonly context: SetUp,
  ) {
    const [{ settings }, { layout }] = [context, operator];
    const block = settings.levels.at(depth + 1)?.block;
    const unknowns = (2 * testVectors.length * layout.lattice.volume) / layout.tiling.block.volume;
    const coarseLayout = coarseLayoutOf(layout, { block, isWhole: !block && mayBeFactorised(settings, unknowns) });
    this.prolongator = new Prolongator(formulasOf(operator), testVectors.length, coarseLayout);
    this.work = pool(() => operator.space.create());
  }

  private iterate(vectors: Fields, inverse: Apply<Field>): void {
    const { space } = this.operator;
    for (const numbers of batches(0, vectors.length, SETUP_BATCH)) {
      const [batch, images] = [numbers.map((j) => vectors[j]), this.work(numbers.length)];
      inverse(images, batch);
      images.forEach((image, k) => {
        // On a singular operator an image may be of no use, and the vector then stays as it was.
        const factor = norm2(space, image) ** -0.5;
        if (factor > 0 && factor < Infinity) copy(space, batch[k], image, factor);
      });
    }
  }

  /** Fills the test vectors from this one on with smoothed noise. */
  startFromNoise(first: number): this {
    const { operator, depth, context } = this;
    const vectors = this.testVectors.slice(first).map((v, j) => fillNoise(v, 'z4', context.seed.for(depth, j)));
    const smooth = smootherOf(operator, depth, context);
    for (const cycles of INITIAL_SMOOTHING) {
      this.iterate(vectors, (x, b) => {
        for (const field of x) operator.space.zero(field);
        smooth(x, b, cycles);
      });
    }
    return this;
  }

  /** The test vectors on the level below. P spans them, so they can be made orthonormal there, where that is cheap. */
  private restricted({ space }: CoarseOperator): Fields {
    const images = this.testVectors.map(() => space.create());
    this.prolongator.restrict(images, this.testVectors);
    images.forEach((v, j) => orthonormalise(space, v, images.slice(0, j)));
    return images;
  }

  private levelBelow(coarse: CoarseOperator, coarseVectors: Fields, adapted: boolean): Level | undefined {
    const { depth, context } = this;
    const settings = context.settings.levels.at(depth + 1);
    if (!settings) return undefined;
    const vectors = tabulate(settings.testVectors, () => coarse.space.create());
    const inherited = coarseVectors.slice(0, vectors.length);
    inherited.forEach((v, j) => copy(coarse.space, vectors[j], v));
    return new LevelBuilder(coarse, depth + 1, vectors, context)
      .startFromNoise(inherited.length)
      .build(adapted ? settings.setupRounds : 0, adapted);
  }

  /** The levels below take their own rounds only in the end, and only if `adapted` is set. */
  build(rounds: number, adapted = true): Level {
    const { operator, depth, testVectors, prolongator, context } = this;
    for (let round = 0; ; round++) {
      const coarse = context.profile.time(depth, 'coarsening', () => {
        prolongator.span(testVectors);
        return galerkin(operator, prolongator, this.work(Math.min(SETUP_BATCH, testVectors.length)));
      });
      const coarseVectors = this.restricted(coarse);
      const level = {
        depth,
        operator,
        testVectors,
        prolongator,
        coarse,
        coarseVectors,
        below: this.levelBelow(coarse, coarseVectors, adapted && round === rounds),
      };
      if (round === rounds) return level;
      // Were they not orthonormal, all would fall onto the lowest mode.
      prolongator.prolong(testVectors, coarseVectors);
      this.iterate(testVectors, cycle(level, context));
    }
  }
}

function shifted(level: Level, operator: LevelOperator, shift: Complex): Level {
  const coarse = level.coarse.shifted(shift);
  return { ...level, operator, coarse, below: level.below && shifted(level.below, coarse, shift) };
}

export function fineLayoutOf(d: WilsonOperator, { levels: [{ block }] }: MultigridSettings): Layout {
  return d.layout.lattice.layout({ precision: 'single', block });
}

/** Flexible GMRES around a cycle, in single precision between restarts. */
export function multigridMethod(layout: Layout, preconditioner: Apply<Field>): Method<Field, WilsonOperator> {
  return inSinglePrecision<WilsonOperator>(gmres({ restart: OUTER_RESTART, preconditioner }), layout);
}

export class Hierarchy {
  private constructor(
    /** The Dirac operator in single precision, with the blocks in the lanes. */
    readonly fine: WilsonOperator,
    readonly top: Level,
    private readonly context: SetUp,
  ) {}

  /**
   * Each call of the result gives the hierarchy for the links that `d` is then on, after that many more rounds. It takes
   * over the memory of the one before.
   */
  static following(
    d: WilsonOperator,
    settings: MultigridSettings,
    seed: Seed,
    start: Fields = [],
  ): (rounds: number) => Hierarchy {
    const fine = d.in(fineLayoutOf(d, settings));
    const context = { settings, seed, mu: d.siteTerm.shift.im, profile: new Profile() };
    const vectors = tabulate(settings.levels[0].testVectors, () => fine.space.create());
    start.forEach((v, j) => copy(fine.space, vectors[j], v));
    const builder = new LevelBuilder(fine, 0, vectors, context).startFromNoise(start.length);
    return (rounds) => new Hierarchy(fine, builder.build(rounds), context);
  }

  static setUp(d: WilsonOperator, settings: MultigridSettings, seed: Seed): Hierarchy {
    return Hierarchy.following(d, settings, seed)(settings.levels[0].setupRounds);
  }

  get settings(): MultigridSettings {
    return this.context.settings;
  }

  get setUpProfile(): Profile {
    return this.context.profile;
  }

  /** For an operator on the same links with the same clover term. Its m₀ and μ only shift the coarse diagonals. */
  forMass(d: WilsonOperator): Hierarchy {
    const [fine, { shift }] = [d.in(this.fine.layout), d.siteTerm];
    return new Hierarchy(fine, shifted(this.top, fine, subtract(shift, this.fine.siteTerm.shift)), {
      ...this.context,
      mu: shift.im,
    });
  }

  /** From the present test vectors and this many more rounds: for links that have changed a little, or to do better. */
  refreshed(d: WilsonOperator, rounds: number, settings = this.settings): Hierarchy {
    return Hierarchy.following(d, settings, this.context.seed, this.top.testVectors)(rounds);
  }

  /** For many accurate solves with the coarse operator of one of its levels. */
  coarseMethod({ coarse, below }: Level): Method<Field, CoarseOperator> {
    if (!below) return lastingMethod(coarse, this.settings);
    return gmres({
      restart: COARSE_RESTART,
      preconditioner: cycle(below, { ...this.context, profile: new Profile() }),
    });
  }

  cycle(profile = new Profile()): Apply<Field> {
    return cycle(this.top, { ...this.context, profile });
  }

  /** For the operator of the hierarchy. */
  method(profile = new Profile()): Method<Field, WilsonOperator> {
    return (d) => {
      const improve = multigridMethod(this.fine.layout, this.cycle(profile))(d);
      return (columns) => profile.time(0, 'krylov', () => improve(columns));
    };
  }
}
