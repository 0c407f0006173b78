/**
 * Multigrid for an operator whose links move along a trajectory. The coarse operators are rebuilt whenever it has moved.
 * The test vectors age more slowly, and get another round of the set-up once the solves have slowed down.
 */
import { lazy } from '../collections.js';
import type { MatrixRegion } from '../dirac/fermion-matrix.js';
import { WilsonOperator } from '../dirac/wilson.js';
import type { Solve, Stopping } from '../krylov/solver.js';
import { solver } from '../krylov/solver.js';
import type { Apply } from '../krylov/space.js';
import { copy } from '../krylov/space.js';
import type { Field } from '../lattice/field.js';
import { scaleComponents } from '../lattice/scale-components.js';
import { Seed } from '../random/seed.js';
import { MULTIGRID_MIN_SITES } from './automatic.js';
import { fineLayoutOf, Hierarchy, multigridMethod } from './hierarchy.js';
import type { MultigridSettings } from './settings.js';

/** In iterations for each digit, over the first solves after the last round. */
const TOLERATED_SLOWING = 1.3;

/**
 * In iterations of BiCGStab: a solve's share of following the links with one test vector, and each digit that it gains.
 * Those of two dimensions rest on `npm run bench -- bootstrap`: half a round of the set-up, and a solve next to the critical
 * mass, where the break-even lies. On 64² it has a Krylov method as fast as multigrid's solve alone.
 */
const COSTS = {
  2: { testVector: 100, digit: 200, leastSites: 128 ** 2 },
  4: { testVector: 3.5, digit: 18, leastSites: MULTIGRID_MIN_SITES },
};

/** The iterations of BiCGStab beyond which multigrid does a solve of a trajectory for less. */
export function movingBreakEven(d: WilsonOperator, { levels }: MultigridSettings, tolerance: number): number {
  const { dimension, volume } = d.layout.lattice;
  const { testVector, digit, leastSites } = COSTS[dimension as 2 | 4];
  return volume < leastSites ? Infinity : testVector * levels[0].testVectors - digit * Math.log10(tolerance);
}

export class MovingMultigrid {
  private seed = Seed.of(0);
  private rebuild: ((rounds: number) => Hierarchy) | undefined;
  /** For D(μ) and for D(−μ), on the links of one move of the operator. */
  private built: { moves: number; cycles: (() => Apply<Field>)[] } | undefined;
  private pace = { fresh: NaN, latest: NaN };
  /** D(−μ), through which D† = γ₅ D(−μ) γ₅ is inverted. */
  private readonly mirror: () => WilsonOperator;

  constructor(
    private readonly d: WilsonOperator,
    private readonly settings: MultigridSettings,
  ) {
    const { fermion } = d;
    this.mirror = lazy(() => (fermion.mu === 0 ? d : WilsonOperator.on(d.gaugeField, { ...fermion, mu: -fermion.mu })));
  }

  /** The next solve sets up anew. */
  restart(seed: Seed): void {
    [this.seed, this.rebuild, this.built] = [seed, undefined, undefined];
  }

  private cycles(): (() => Apply<Field>)[] {
    const { d, settings, pace } = this;
    if (this.built?.moves === d.moves) return this.built.cycles;
    const rounds = this.rebuild ? Number(pace.latest > TOLERATED_SLOWING * pace.fresh) : settings.levels[0].setupRounds;
    if (rounds > 0 || !this.rebuild) this.pace = { fresh: NaN, latest: NaN };
    this.rebuild ??= Hierarchy.following(d, settings, this.seed);
    const [hierarchy, mirror] = [this.rebuild(rounds), this.mirror().moveTo(d.gaugeField)];
    const own = lazy(() => hierarchy.cycle());
    this.built = { moves: d.moves, cycles: [own, mirror === d ? own : lazy(() => hierarchy.forMass(mirror).cycle())] };
    return this.built.cycles;
  }

  /** M†⁻¹ and M⁻¹, on one column. Ŝ⁻¹ is the even part of D⁻¹. */
  normalSolves(region: MatrixRegion, stopping: Stopping): Solve<Field>[] {
    const { d, settings } = this;
    const [whole, space] = [d.space, d.spaceOn(region)];
    const [solution, source] = [whole.create(), whole.create()];
    const part = (field: Field): Field => (region === 'all' ? field : field.half(region));
    const solveWith = (operator: WilsonOperator, which: number): Solve<Field> => {
      const method = multigridMethod(fineLayoutOf(d, settings), (x, b) => this.cycles()[which]()(x, b));
      return solver(operator, method, stopping);
    };
    const direct = solveWith(d, 0);
    const mirrored = this.mirror() === d ? direct : solveWith(this.mirror(), 1);

    const onRegion =
      (solve: Solve<Field>, place: (out: Field, x: Field) => void): Solve<Field> =>
      ([x], [b]) => {
        this.cycles();
        for (const field of [solution, source]) whole.zero(field);
        place(part(source), b);
        const outcomes = solve([solution], [source]);
        place(x, part(solution));
        this.pace.latest = outcomes[0].iterations / -Math.log10(outcomes[0].trueResidual);
        this.pace.fresh ||= this.pace.latest;
        return outcomes;
      };
    const signs = d.chiralSigns();
    return [
      onRegion(mirrored, (out, x) => scaleComponents(out, x, signs)),
      onRegion(direct, (out, x) => copy(space, out, x)),
    ];
  }
}
