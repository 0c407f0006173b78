/** Rough solvers of a Schwarz block's equation (A + H) x = f, with A the site term and H the hops inside the block. */
import { Cx } from '../kernel/complex.js';
import { loop, variable, when } from '../kernel/control.js';
import { Matrix } from '../kernel/matrix.js';
import { Int } from '../kernel/values.js';
import type { Block } from '../lattice/blocks.js';
import type { Site } from '../lattice/site.js';
import type { OperatorView, SiteVector } from './level-formulas.js';

export interface BlockEquation {
  readonly block: Block;
  readonly volume: Int;
  readonly d: OperatorView<SiteVector>;
  readonly zero: Matrix;
  solution(x: Site): SiteVector;
  rightSide(x: Site): Matrix;
  /** Work space: two vectors for each site, and one more. */
  local(n: Int): SiteVector;
}

export interface BlockSolver {
  /** Improves the solution in place. */
  formula(equation: BlockEquation, steps: Int): void;
  /** In applications of the operator. */
  work(steps: number): number;
}

const [EVEN, ODD] = [0, 1];

/**
 * With K = −A⁻¹H the equation reduces to (1 − K²) x_e = A⁻¹f_e + K A⁻¹f_o, which takes the minimal-residual steps. The odd
 * sites follow along, as x_o = A⁻¹f_o + K x_e.
 */
export const minimalResidual: BlockSolver = {
  work: (steps) => steps + 1,
  formula({ block, volume, d, zero, solution, rightSide, local }, steps) {
    // The first `volume` local vectors hold f, later Kv on odd sites and K²v on even ones. Then comes v, on even sites.
    const v = (n: Int): SiteVector => local(n.add(volume));
    block.forSites((x, n) => local(n).store(rightSide(x)));
      block.forSitesOfParity(EVEN, (x, n) => v(n).store(solution(x).load()));

      // Step 0 applies the affine map to v = x_e, which yields the residual; from then on v is that residual.
      loop(0, steps.add(1), (step) => {
        const isFirst = step.equals(0);
        loop(0, 2, (from) => {
          const to = Int.of(1).sub(from);
          const [numberOf, offset] = [block.numbering(from), to.mul(volume)];
          const psi = (y: Site): SiteVector => local(numberOf(y).add(offset));
          block.forSitesOfParity(to, (x, n) => {
            const start = variable(zero);
            when(isFirst, () => start.set(local(n).load().scale(-1)));
            local(n).store(d.addHops(start.get(), x, psi, (direction) => block.isExit(x, direction).not()));
            local(n).store(d.inverseSiteTerm(x, local(n)).scale(-1));
          });
        });
        when(isFirst, () => {
          block.forSitesOfParity(EVEN, (_, n) => v(n).store(local(n).load().sub(v(n).load())));
          block.forSitesOfParity(ODD, (x, n) => solution(x).store(local(n).load()));
        });
        when(isFirst.not(), () => {
          const dots = variable(Matrix.zero(2, 1));
          block.forSitesOfParity(EVEN, (_, n) => {
            const residual = v(n).load();
            const image = residual.sub(local(n).load());
            dots.update((total) => total.add(Matrix.column([image.dot(residual), new Cx(image.norm2())])));
          });
          const [overlap, { re: norm2 }] = block.total(dots.get()).flat();
          // Far from a point source a block's residual may be zero, or so small that its reciprocal would overflow.
          const alpha = overlap.scale(norm2.greaterThan(1e-36).select(norm2.reciprocal(), 0));
          block.forSitesOfParity(EVEN, (x, n) => {
            const residual = v(n).load();
            solution(x).store(solution(x).load().addScaled(alpha, residual));
            v(n).store(residual.addScaled(alpha.neg(), residual.sub(local(n).load())));
          });
          block.forSitesOfParity(ODD, (x, n) =>
            solution(x).store(solution(x).load().addScaled(alpha, local(n).load())),
          );
        });
      });
  },
};

/** More gains a little on smooth clover fields, and loses on rough fields without a clover term. */
export const OVER_RELAXATION = 1.15;

/**
 * Over-relaxed Gauss-Seidel sweeps in the natural order of the sites, forwards and backwards in turn: Fischer, Frommer,
 * Glässner, Lippert, Ritzenhöfer and Schilling, "A parallel SSOR preconditioner for lattice QCD". The sites ahead of a
 * sweep are as the last one left them, so their hops are kept from then, and only those from behind are made anew.
 */
export const symmetricSweeps: BlockSolver = {
  work: (steps) => (steps + 1) / 2,
  formula({ block, volume, d, zero, solution, rightSide, local }, steps) {
    const lessAllHops = local(volume.mul(2));
    loop(0, steps, (sweep) => {
      const [isFirst, backwards] = [sweep.equals(0), sweep.mod(2)];
      loop(0, volume, (k) => {
        const n = k.add(backwards.mul(volume.sub(1).sub(k.mul(2))));
        const [x, f, lessKeptHops] = [block.naturalSite(n, volume), local(n.mul(2)), local(n.mul(2).add(1))];
        when(isFirst, () => f.store(rightSide(x)));
        // The first sweep has nothing kept, and so begins with the hops from ahead.
        loop(isFirst.not().toInt(), 2, (isBehind) => {
          const side = sweep.add(isBehind).mod(2);
          const hops = d.addHops(zero, x, solution, (direction) =>
            side.equals(direction % 2).and(block.isExit(x, direction).not()),
          );
          lessAllHops.store(lessKeptHops.load().sub(hops));
          lessKeptHops.store(f.load().sub(hops));
        });
        const [target, old] = [d.inverseSiteTerm(x, lessAllHops), solution(x).load()];
        solution(x).store(old.addScaled(OVER_RELAXATION, target.sub(old)));
      });
    });
  },
};
