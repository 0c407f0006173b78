/**
 * Bootstrap multigrid for an operator whose links move along a trajectory. After each move the interpolations are fitted
 * anew to the old test vectors, and once the solves have slowed down the whole set-up is repeated.
 */
import { lazy } from '../collections.js';
import type { MatrixRegion } from '../dirac/fermion-matrix.js';
import { evenOdd, schurComplement } from '../dirac/even-odd.js';
import type { WilsonOperator } from '../dirac/wilson.js';
import type { Improve, Solve, Stopping } from '../krylov/solver.js';
import { solver } from '../krylov/solver.js';
import type { Field } from '../lattice/field.js';
import { Seed } from '../random/seed.js';
import { Bootstrap } from './bootstrap.js';

/** In iterations for each digit, over the first solve after the set-up. That costs as much as ten solves or so. */
const TOLERATED_SLOWING = 2.5;

export class MovingBootstrap {
  private seed = Seed.of(0);
  /** On the links of one move of the operator. The sides are Ŝ† and Ŝ. */
  private built: { moves: number; bootstrap: Bootstrap; sides: (() => Improve<Field>)[] } | undefined;
  private pace = { fresh: NaN, latest: NaN };

  constructor(private readonly d: WilsonOperator) {}

  /** The next solve sets up anew. */
  restart(seed: Seed): void {
    [this.seed, this.built] = [seed, undefined];
  }

  private side(which: number): Improve<Field> {
    const { d, seed, pace } = this;
    if (this.built?.moves !== d.moves) {
      const earlier = pace.latest > TOLERATED_SLOWING * pace.fresh ? undefined : this.built?.bootstrap;
      if (!earlier) this.pace = { fresh: NaN, latest: NaN };
      const bootstrap = Bootstrap.setUp(d, seed, earlier);
      const sides = [true, false].map((isAdjoint) => lazy(() => bootstrap.reduced(isAdjoint)));
      this.built = { moves: d.moves, bootstrap, sides };
    }
    return this.built.sides[which]();
  }

  /** M†⁻¹ and M⁻¹, on one column. */
  normalSolves(region: MatrixRegion, stopping: Stopping): Solve<Field>[] {
    return [this.d.adjoint(), this.d].map((operator, which) => {
      const method = (): Improve<Field> => (columns) => this.side(which)(columns);
      const solve =
        region === 'all'
          ? solver(operator, evenOdd<WilsonOperator>(method), stopping)
          : solver(schurComplement(operator), method, stopping);
      return (x, b) => {
        const outcomes = solve(x, b);
        this.pace.latest = outcomes[0].iterations / -Math.log10(outcomes[0].trueResidual);
        this.pace.fresh ||= this.pace.latest;
        return outcomes;
      };
    });
  }
}
