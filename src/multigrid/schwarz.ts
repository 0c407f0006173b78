/**
 * The Schwarz alternating procedure: colour by colour, each block solves D x = b with the rest of x held fixed.
 * Lüscher, "Solution of the Dirac equation in lattice QCD using a domain decomposition method".
 *
 * A block's equation is (A + H) x = f, with H inside the block and f = b − (the hops into it). With K = −A⁻¹H it
 * reduces to (1 − K²) x_e = A⁻¹f_e + K A⁻¹f_o, which a few minimal-residual steps solve roughly. The odd sites follow
 * along, as x_o = A⁻¹f_o + K x_e. The last step takes the factor of the one before, or 1, and so needs K but not K².
 */
import { memoize } from '../collections.js';
import type { Fields } from '../dirac/stencil.js';
import { Cx } from '../kernel/complex.js';
import { loop, variable, when } from '../kernel/control.js';
import { Matrix } from '../kernel/matrix.js';
import { int, localMemory } from '../kernel/parameters.js';
import { Int } from '../kernel/values.js';
import { countWork } from '../krylov/work.js';
import { fieldOrigins } from '../lattice/batch.js';
import { blockKernel } from '../lattice/blocks.js';
import { haloOn } from '../lattice/halo.js';
import type { Site } from '../lattice/site.js';
import type { LevelFormulas, LevelOperator, SiteVector } from './level-formulas.js';
import { formulasOf, haloFor } from './level-formulas.js';

const [EVEN, ODD] = [0, 1];

const blockSolveKernel = memoize((level: LevelFormulas) => {
  const { target, zero } = level.whole;
  const signature = {
    solutions: fieldOrigins,
    sources: fieldOrigins,
    d: level.operator,
    halo: haloOn(level.layout),
    steps: int,
    volume: int,
    memory: localMemory(zero.parts().length),
  };
  return blockKernel(
    'schwarz',
    level.layout,
    signature,
    (block, { solutions, sources, d, halo, steps, volume, memory }, column) => {
      const [solutionStart, sourceStart] = [solutions(column), sources(column)];
      const solution = (x: Site): SiteVector => level.vectorAt(solutionStart, x.cell);
      // The first `volume` local vectors hold Kv on odd sites and K²v on even ones. Then comes the residual v, on even sites.
      const local = (n: Int): SiteVector => level.vectorAt(memory, n);
      const v = (n: Int): SiteVector => local(n.add(volume));
      const minusInverse = (x: Site, n: Int, value: Matrix): Matrix => {
        local(n).store(value);
        return d.inverseSiteTerm(x, local(n)).scale(-1);
      };

      // A⁻¹(b − Hx), with all hops, is the new x_o, and then x_e + v.
      loop(0, 2, (from) =>
        block.forSitesOfParity(Int.of(1).sub(from), (x, n) => {
          const source = level.vectorAt(sourceStart, x.cell).load(x.next().cell);
          const value = minusInverse(x, n, d.addHops(source.scale(-1), x, { origin: solutionStart, halo, column }));
          when(from.equals(EVEN), () => solution(x).store(value));
          when(from.equals(ODD), () => v(n).store(value.sub(solution(x).load())));
        }),
      );

      const applyK = (from: Int): void => {
        const to = Int.of(1).sub(from);
        const [numberOf, offset] = [block.numbering(from), to.mul(volume)];
        const psi = (y: Site): SiteVector => local(numberOf(y).add(offset));
        block.forSitesOfParity(to, (x, n) => {
          const hops = d.addHops(zero, x, psi, (direction) => block.isExit(x, direction).not());
          local(n).store(minusInverse(x, n, hops));
        });
      };
      const bestFactor = (): Cx => {
        const dots = variable(Matrix.zero(2, 1));
        block.forSitesOfParity(EVEN, (_, n) => {
          const residual = v(n).load();
          const image = residual.sub(local(n).load());
          dots.update((total) => total.add(Matrix.column([image.dot(residual), new Cx(image.norm2())])));
        });
        const [overlap, { re: norm2 }] = block.total(dots.get()).flat();
        // Far from a point source a block's residual may be zero, or so small that its reciprocal would overflow.
        return overlap.scale(norm2.greaterThan(1e-36).select(norm2.reciprocal(), 0));
      };

      const factor = variable(Cx.one);
      loop(0, steps, (step) => {
        const goesOn = step.add(1).lessThan(steps);
        loop(0, 2, (from) => when(goesOn.or(from.equals(EVEN)), () => applyK(from)));
        when(goesOn, () => factor.set(bestFactor()));
        const alpha = factor.get();
        block.forSitesOfParity(EVEN, (x, n) => {
          const residual = v(n).load();
          solution(x).store(solution(x).load().addScaled(alpha, residual));
          when(goesOn, () => v(n).store(residual.addScaled(alpha.neg(), residual.sub(local(n).load()))));
        });
        block.forSitesOfParity(ODD, (x, n) => solution(x).store(solution(x).load().addScaled(alpha, local(n).load())));
      });
    },
    target,
  );
});

export interface Smoothing {
  /** Sweeps over all colours. */
  readonly cycles: number;
  /** In each block. */
  readonly steps: number;
}

/** Improves each x in place. The blocks are those of the operator's layout. */
export function schwarz(d: LevelOperator, solutions: Fields, sources: Fields, { cycles, steps }: Smoothing): void {
  const { colours, block } = d.layout.tiling;
  const args = { solutions, sources, d, steps, volume: block.volume, memory: 2 * block.volume };
  for (let sweep = 0; sweep < cycles * colours; sweep++) {
    const over = { colour: sweep % colours, tasks: sources.length };
    blockSolveKernel(formulasOf(d))(over, { ...args, halo: haloFor(d, solutions) });
  }
  countWork(cycles * (steps + 0.5) * sources.length * d.flops);
}
