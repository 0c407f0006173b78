/**
 * The Schwarz alternating procedure: colour by colour, each block solves D x = b with the rest of x held fixed, so with
 * f = b − (the hops into the block). Lüscher, "Solution of the Dirac equation in lattice QCD using a domain decomposition
 * method".
 */
import { memoize } from '../collections.js';
import type { Fields } from '../dirac/stencil.js';
import type { Matrix } from '../kernel/matrix.js';
import { int, localMemory } from '../kernel/parameters.js';
import { countWork } from '../krylov/work.js';
import { fieldOrigins } from '../lattice/batch.js';
import { blockKernel } from '../lattice/blocks.js';
import { haloOn } from '../lattice/halo.js';
import type { Site } from '../lattice/site.js';
import type { BlockSolver } from './block-solvers.js';
import type { LevelFormulas, LevelOperator } from './level-formulas.js';
import { formulasOf, haloFor } from './level-formulas.js';

const blockSolveKernel = memoize((level: LevelFormulas, solver: BlockSolver) => {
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
      const rightSide = (x: Site): Matrix => {
        const [source, outside] = [level.vectorAt(sourceStart, x.cell).load(), { origin: solutionStart, halo, column }];
        return d.addHops(source.scale(-1), x, outside, (direction) => block.isExit(x, direction)).scale(-1);
      };
      solver.formula(
        {
          ...{ block, volume, d, zero, rightSide },
          solution: (x) => level.vectorAt(solutionStart, x.cell),
          local: (n) => level.vectorAt(memory, n),
        },
        steps,
      );
    },
    target,
  );
});

export interface Smoothing {
  /** Sweeps over all colours. */
  readonly cycles: number;
  readonly solver: BlockSolver;
  /** Of the solver, in each block. */
  readonly steps: number;
}

/** Improves each x in place. The blocks are those of the operator's layout. */
export function schwarz(d: LevelOperator, solutions: Fields, sources: Fields, smoothing: Smoothing): void {
  const { cycles, solver, steps } = smoothing;
  const { colours, block } = d.layout.tiling;
  const args = { solutions, sources, d, steps, volume: block.volume, memory: 2 * block.volume + 1 };
  for (let sweep = 0; sweep < cycles * colours; sweep++) {
    const over = { colour: sweep % colours, tasks: sources.length };
    blockSolveKernel(formulasOf(d), solver)(over, { ...args, halo: haloFor(d, solutions) });
  }
  countWork(cycles * solver.work(steps) * sources.length * d.flops);
}
