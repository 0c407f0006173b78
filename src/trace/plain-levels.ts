/** Levels of any operator, given as functions on plain vectors. */
import type { Vector } from '../dense/arrays.js';
import { assign, fillUniform, partsOf } from '../dense/arrays.js';
import { abs, subtract } from '../dense/complex.js';
import { InputError, RunError } from '../errors.js';
import type { Backend } from '../kernel/backend.js';
import type { Apply, VectorSpace } from '../krylov/space.js';
import { dot, norm2 } from '../krylov/space.js';
import { countWork } from '../krylov/work.js';
import { Seed } from '../random/seed.js';
import { vectorSpace } from '../sparse/vector-space.js';
import type { CoarseTraceLevel, TraceHierarchy, TraceLevel } from './multilevel.js';
import type { Dilution } from './sampling.js';

/** Overwrites `out`, and leaves `x` as it is. */
export type VectorMap = (out: Vector, x: Vector) => void;

export interface InverseLevel {
  readonly dimension: number;
  /** A⁻¹. */
  readonly solve: VectorMap;
  /** Of one solve, for sharing out the samples. By default the dimension. */
  readonly flops?: number | undefined;
  /** For probing: a colour from 0 on for each unknown. Each colour is solved for apart. */
  readonly colours?: ArrayLike<number> | undefined;
}

export interface CoarseInverseLevel extends InverseLevel {
  /** P, to the level above, and its adjoint. */
  readonly prolong: VectorMap;
  readonly restrict: VectorMap;
}

export type InverseHierarchy = readonly [InverseLevel, ...CoarseInverseLevel[]];

/** Loose enough for transfers in single precision. */
const ADJOINT_TOLERANCE = 1e-5;

/** Z₄ for complex vectors, and Z₂ for real ones. */
export function fillSigns(out: Vector, seed: Seed): void {
  const [random, parts] = [seed.stream(), partsOf(out)];
  const size = Math.sqrt(1 / parts.length);
  for (const part of parts) for (let i = 0; i < part.length; i++) part[i] = random() < 0.5 ? size : -size;
}

function colouring(dimension: number, groups: number, colourOf: (i: number) => number): Dilution<Vector> {
  return {
    groups,
    pieces: 1,
    isComplete: groups === dimension,
    fillNoise: fillSigns,
    addPart(out, v, group) {
      const given = partsOf(v);
      partsOf(out).forEach((part, p) => {
        for (let i = 0; i < dimension; i++) if (group === undefined || colourOf(i) === group) part[i] += given[p][i];
      });
    },
  };
}

function dilutionsOf({ dimension, colours }: InverseLevel, name: string): Dilution<Vector>[] {
  const complete = colouring(dimension, dimension, (i) => i);
  if (!colours) return [colouring(dimension, 1, () => 0), complete];
  if (colours.length !== dimension)
    throw new InputError(`${name} has ${colours.length} colours for ${dimension} unknowns; give one for each`);
  const numbers = new Map([...new Set(Array.from(colours))].map((colour, k) => [colour, k]));
  const renumbered = Int32Array.from(colours, (colour) => numbers.get(colour) ?? 0);
  return [colouring(dimension, numbers.size, (i) => renumbered[i]), complete];
}

const batched =
  (map: VectorMap): Apply<Vector> =>
  (out, x) =>
    out.forEach((v, k) => map(v, x[k]));

function checkedInverse(
  { solve, flops, dimension }: InverseLevel,
  space: VectorSpace<Vector>,
  name: string,
): Apply<Vector> {
  return batched((out, b) => {
    space.zero(out);
    solve(out, b);
    countWork(flops ?? dimension);
    const length2 = norm2(space, out);
    if (!Number.isFinite(length2)) throw new RunError(`the solve of ${name} gave numbers that are not finite; mend it`);
    if (length2 === 0 && norm2(space, b) > 0)
      throw new RunError(`the solve of ${name} gave zeros; write the solution into the entries of out.re`);
  });
}

/** Otherwise the terms do not sum to the trace. */
function requireAdjoint(
  { name, space, prolong, restrict }: CoarseTraceLevel<Vector>,
  above: VectorSpace<Vector>,
): void {
  const [x, y, up, down] = [space, above, above, space].map((own) => own.create());
  [x, y].forEach((v, k) => fillUniform(v, Seed.of('adjoint').for(k).stream()));
  prolong([up], [x]);
  restrict([down], [y]);
  const mismatch = abs(subtract(dot(above, y, up), dot(space, down, x)));
  if (!(mismatch <= ADJOINT_TOLERANCE * Math.sqrt(norm2(above, up) + norm2(space, down))))
    throw new InputError(
      `restrict of ${name} is not the adjoint of prolong; move any factor between them into its solve`,
    );
}

export function plainLevels(backend: Backend, given: InverseHierarchy, isComplex: boolean): TraceHierarchy<Vector> {
  const levelOf = (level: InverseLevel, depth: number): TraceLevel<Vector> => {
    const [name, needed] = [`level ${depth + 1}`, depth === 0 ? ['solve'] : ['solve', 'prolong', 'restrict']];
    const isSound = needed.every(
      (key) => typeof (level as InverseLevel | null)?.[key as keyof InverseLevel] === 'function',
    );
    if (!isSound || !Number.isInteger(level.dimension) || level.dimension < 1)
      throw new InputError(`${name} is incomplete; give its dimension, and ${needed.join(', ')} as functions`);
    const space = vectorSpace(backend, level.dimension, isComplex);
    const involution = batched((out, x) => assign(out, x));
    return {
      name,
      space,
      batch: 1,
      dilutions: dilutionsOf(level, name),
      inverse: checkedInverse(level, space, name),
      involution,
    };
  };
  const [top, ...coarse] = given;
  const coarseOf = (level: CoarseInverseLevel, k: number): CoarseTraceLevel<Vector> => ({
    ...levelOf(level, k + 1),
    prolong: batched(level.prolong),
    restrict: batched(level.restrict),
  });
  const levels = [levelOf(top, 0), ...coarse.map(coarseOf)] as const;
  const [, ...below] = levels;
  below.forEach((level, k) => requireAdjoint(level, levels[k].space));
  return levels;
}
