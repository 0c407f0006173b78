/**
 * The Schwarz alternating procedure: colour by colour, each block solves D x = b with the rest of x held fixed.
 * Lüscher, "Solution of the Dirac equation in lattice QCD using a domain decomposition method".
 *
 * A block's equation is (A + H) x = f, with H inside the block and f = b − (the hops into it). With K = −A⁻¹H it
 * reduces to (1 − K²) x_e = A⁻¹f_e + K A⁻¹f_o, which a few minimal-residual steps solve roughly. The odd sites follow
 * along, as x_o = A⁻¹f_o + K x_e.
 */
import { memoize } from '../collections.js';
import { addSomeHops, hoppingFlops } from '../dirac/hopping.js';
import { hoppingLinksOn } from '../dirac/hopping-links.js';
import type { Form } from '../dirac/site-term.js';
import { siteTermFlops, siteTermOn } from '../dirac/site-term.js';
import { spinorsOn, zeroSpinor } from '../dirac/spin.js';
import type { WilsonOperator } from '../dirac/wilson.js';
import { Cx } from '../kernel/complex.js';
import { loop, variable, when } from '../kernel/control.js';
import { int, localArray } from '../kernel/parameters.js';
import { Int, Real } from '../kernel/values.js';
import { countWork } from '../krylov/work.js';
import { blockKernel } from '../lattice/blocks.js';
import type { Field } from '../lattice/field.js';
import type { Layout } from '../lattice/layout.js';

const [EVEN, ODD] = [0, 1];

const blockSolveKernel = memoize((layout: Layout, form: Form) => {
  const signature = {
    solution: spinorsOn(layout),
    source: spinorsOn(layout),
    u: hoppingLinksOn(layout, 'compact'),
    inverse: siteTermOn(layout, form),
    steps: int,
    volume: int,
    local: localArray(zeroSpinor(layout)),
  };
  return blockKernel('schwarz', layout, signature, (block, { solution, source, u, inverse, steps, volume, local }) => {
    // The first `volume` local spinors hold f, later Kv on odd sites and K²v on even ones. Then comes v, on even sites.
    const v = (n: Int): Int => n.add(volume);
    block.forSites((x, n) => {
      const hop = { u, psi: solution.at.bind(solution) };
      local.set(n, addSomeHops(source.at(x).scale(-1), x, hop, (direction) => block.isExit(x, direction)).scale(-1));
    });
    block.forSitesOfParity(EVEN, (x, n) => local.set(v(n), solution.at(x)));

    // Step 0 applies the affine map to v = x_e, which yields the residual; from then on v is that residual.
    loop(0, steps.add(1), (step) => {
      const isFirst = step.equals(0);
      const sourceWeight = isFirst.toReal();
      loop(0, 2, (from) => {
        const to = Int.of(1).sub(from);
        const [numberOf, offset] = [block.numbering(from), to.mul(volume)];
        block.forSitesOfParity(to, (x, n) => {
          const hop = { u, sameLane: true, psi: (y: typeof x) => local.get(numberOf(y).add(offset)) };
          const start = local.get(n).scale(sourceWeight.neg());
          local.set(
            n,
            inverse(
              x,
              addSomeHops(start, x, hop, (direction) => block.isExit(x, direction).not()),
            ).scale(-1),
          );
        });
      });
      when(isFirst, () => {
        block.forSitesOfParity(EVEN, (_, n) => local.update(v(n), (old) => local.get(n).sub(old)));
        block.forSitesOfParity(ODD, (x, n) => solution.set(x, local.get(n)));
      });
      when(isFirst.not(), () => {
        const [overlap, norm2] = [variable(Cx.zero), variable(Real.of(0))];
        block.forSitesOfParity(EVEN, (_, n) => {
          const residual = local.get(v(n));
          const image = residual.sub(local.get(n));
          overlap.update((total) => total.add(image.dot(residual)));
          norm2.update((total) => total.add(image.norm2()));
        });
        // Far from a point source a block's residual may be zero, or so small that its reciprocal would overflow.
        const alpha = overlap.get().scale(norm2.get().greaterThan(1e-36).select(norm2.get().reciprocal(), 0));
        block.forSitesOfParity(EVEN, (x, n) => {
          const residual = local.get(v(n));
          solution.set(x, solution.at(x).addScaled(alpha, residual));
          local.set(v(n), residual.addScaled(alpha.neg(), residual.sub(local.get(n))));
        });
        block.forSitesOfParity(ODD, (x, n) => solution.set(x, solution.at(x).addScaled(alpha, local.get(n))));
      });
    });
  });
});

export interface Smoothing {
  /** Sweeps over all colours. */
  readonly cycles: number;
  /** Minimal-residual steps in each block. */
  readonly steps: number;
}

/** Improves x in place. The blocks are those of the operator's layout. */
export function schwarz(d: WilsonOperator, x: Field, b: Field, { cycles, steps }: Smoothing): void {
  const { layout, links: u, inverseSiteTerm: inverse } = d;
  const { volume } = layout.tiling.block;
  const solveBlocks = blockSolveKernel(layout, inverse.form);
  for (let cycle = 0; cycle < cycles; cycle++) {
    for (let colour = 0; colour < layout.tiling.colours; colour++) {
      solveBlocks({ colour }, { solution: x, source: b, u, inverse, steps, volume, local: 2 * volume });
    }
  }
  countWork(cycles * (steps + 1) * layout.lattice.volume * (hoppingFlops(layout) + siteTermFlops(inverse)));
}
