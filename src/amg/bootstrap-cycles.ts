/**
 * Set-up cycles that fit every interpolation to relaxed vectors and to the eigensolver's modes together. On each level:
 * relax both kinds, fit P, go down with the injected vectors, and bring the modes of the level below up. A W-cycle
 * fits and goes down twice on each level but the finest. Kahl, "Adaptive algebraic multigrid for lattice QCD computations",
 * section 4.3.1 and algorithm 6. With the smoother's pencil it is section 4.3.1 of Brannick, Cao, Kahl, Falgout and Hu,
 * "Optimal interpolation and compatible relaxation in classical algebraic multigrid".
 */
import type { Vector } from '../dense/arrays.js';
import { abs } from '../dense/complex.js';
import type { Modes, PencilName } from './eigensolver.js';
import { NO_MODES, Pencil } from './eigensolver.js';
import { Hierarchy, newVector } from './hierarchy.js';
import type { SETUP_CYCLES } from './names.js';
import type { Adaptation, Level, Parts } from './parts.js';
import type { PencilStep } from './pencil-relaxation.js';
import { coarsen, isLastLevel } from './setup.js';
import { normalised, relaxedVectors, spaceOf } from './test-vectors.js';

export interface CycleOptions {
  readonly testVectors?: number | undefined;
  readonly testSweeps?: number | undefined;
  readonly eigenvectors?: number | undefined;
  /** Passes down and up. With a last descent, 0, 1 and 2 V-cycles are Kahl's V, V² and V³. */
  readonly setupCycles?: number | undefined;
  /** `super-v` is a V-cycle whose sweeps double from level to level. */
  readonly setupCycle?: (typeof SETUP_CYCLES)[number] | undefined;
  /** M in A v = λ M v. */
  readonly pencil?: PencilName | undefined;
  /** Solver cycles on the lowest mode, between two set-up cycles. */
  readonly adaptiveCycles?: number | undefined;
}

export interface Schedule {
  readonly step: PencilStep;
  /** Whether the levels are fitted once more after the last cycle. If not, the cycles after the first have half the sweeps. */
  readonly lastDescent: boolean;
}

interface Vectors {
  readonly relaxed: readonly Vector[];
  readonly modes: Modes;
}

interface Visit extends Vectors {
  /** From the one visited down. */
  readonly levels: Level[];
}

/** With no `repeats`, it only descends. */
function visit(
  pencil: Pencil,
  given: Vectors,
  parts: Parts,
  options: CycleOptions,
  sweeps: number,
  repeats: number,
): Visit {
  const [{ level }, { eigenvectors = 8, setupCycle = 'w' }] = [pencil, options];
  const asLast = (): Visit => ({
    ...given,
    levels: [coarsen(level, parts, true)[0]],
    modes: repeats > 0 ? pencil.lowest(eigenvectors) : NO_MODES,
  });
  if (isLastLevel(level, parts)) return asLast();
  const relaxed = pencil.relax(given.relaxed, sweeps).map((v) => normalised(spaceOf(level), v));
  const [sweepsBelow, repeatsBelow] = [setupCycle === 'super-v' ? 2 * sweeps : sweeps, setupCycle === 'w' ? 2 : 1];
  for (let [round, modes] = [1, pencil.relaxed(given.modes, sweeps)]; ; round++) {
    const [fitted, next] = coarsen({ ...level, vectors: [...relaxed, ...modes.vectors] }, parts);
    if (!next || !fitted.transfer) return asLast();
    const p = fitted.transfer.interpolation;
    const injected = {
      relaxed: next.vectors.slice(0, relaxed.length),
      modes: { ...modes, vectors: next.vectors.slice(relaxed.length) },
    };
    const below = visit(pencil.below(next, p), injected, parts, options, sweepsBelow, repeats && repeatsBelow);
    if (repeats > 0) modes = pencil.raised(below.modes, p, sweeps);
    if (round >= repeats) return { levels: [fitted, ...below.levels], relaxed, modes };
  }
}

/**
 * Brannick and Kahl, "Bootstrap algebraic multigrid for the 2D Wilson Dirac system", section 4.1. Cycles on A v = 0 leave
 * of the lowest mode just what the hierarchy fails to correct.
 */
function afterAdaptiveStep(pencil: Pencil, { levels, modes }: Visit, parts: Parts, cycles: number): Modes {
  if (cycles === 0 || levels.length === 1 || modes.vectors.length === 0) return modes;
  const [hierarchy, zero, sizes] = [new Hierarchy(levels, parts), newVector(pencil.level), modes.values.map(abs)];
  for (let k = 0; k < cycles; k++) hierarchy.cycle(modes.vectors[sizes.indexOf(Math.min(...sizes))], zero);
  return pencil.rated(modes);
}

export function bootstrapCycles(options: CycleOptions, { step, lastDescent }: Schedule): Adaptation {
  const { testVectors: count = 8, testSweeps = 4, setupCycles = 2, adaptiveCycles = 0 } = options;
  return (finest, given) => {
    const parts = { ...given, testVectors: undefined, lastLevelGain: undefined };
    const pencil = new Pencil(finest, options.pencil ?? 'identity', step);
    const relaxed = relaxedVectors({ count, start: 'signed', sweeps: 0 })(finest);
    let state: Visit = { levels: [], relaxed, modes: NO_MODES };
    for (let cycle = 0; cycle < setupCycles; cycle++) {
      if (cycle > 0) state = { ...state, modes: afterAdaptiveStep(pencil, state, parts, adaptiveCycles) };
      state = visit(
        pencil,
        state,
        parts,
        options,
        cycle > 0 && !lastDescent ? Math.ceil(testSweeps / 2) : testSweeps,
        1,
      );
    }
    return (lastDescent || setupCycles === 0 ? visit(pencil, state, parts, options, testSweeps, 0) : state).levels;
  };
}
