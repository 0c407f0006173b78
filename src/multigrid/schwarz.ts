/**
 * The Schwarz alternating procedure: colour by colour, each block solves D x = b with the rest of x held fixed.
 * Lüscher, "Solution of the Dirac equation in lattice QCD using a domain decomposition method".
 *
 * A block's equation is (A + H) x = f, with H inside the block and f = b − (the hops into it). With K = −A⁻¹H it
 * reduces to (1 − K²) x_e = A⁻¹f_e + K A⁻¹f_o, which a few minimal-residual steps solve roughly. The odd sites follow
 * along, as x_o = A⁻¹f_o + K x_e.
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
      // The first `volume` local vectors hold f, later Kv on odd sites and K²v on even ones. Then comes v, on even sites.
      const local = (n: Int): SiteVector => level.vectorAt(memory, n);
      const v = (n: Int): SiteVector => local(n.add(volume));
      block.forSites((x, n) => {
        const source = level.vectorAt(sourceStart, x.cell).load();
        local(n).store(
          d
            .addHops(source.scale(-1), x, { origin: solutionStart, halo, column }, (direction) =>
              block.isExit(x, direction),
            )
            .scale(-1),
        );
      });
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
    target,
  );
});

export interface Smoothing {
  /** Sweeps over all colours. */
  readonly cycles: number;
  /** Minimal-residual steps in each block. */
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
  countWork(cycles * (steps + 1) * sources.length * d.flops);
}
