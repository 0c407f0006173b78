/** Every method, as a preset of an engine. This is plain data, so that help and option checks load no solver. */
import type { Settings, Tuning } from './settings.js';

/** What a method finds. */
const GOALS = {
  shortest: 'the shortest least-squares solution',
  'least-squares': 'a least-squares solution, not always the shortest',
  consistent: 'the shortest solution of a consistent system',
  square: 'a solution of a consistent square system',
  definite: 'a solution of a consistent, positive semidefinite system',
  absolute: 'a solution of A x − B |x| = b',
  'null-space': 'the part of the start vector in the null space of A',
  inverse: 'a generalized inverse G, with A G A = A',
};

export type Goal = keyof typeof GOALS;

/** The parts that take steps: the engine that each belongs to, and the knobs that it has. */
export const STEPPERS = {
  lsqr: ['krylov'],
  lsmr: ['krylov'],
  cgls: ['krylov'],
  cg: ['krylov'],
  gmres: ['krylov', 'restart'],
  preconditioned: ['krylov'],
  qr: ['direct'],
  rows: ['row action', 'selection', 'relaxation'],
  diagonal: ['row action', 'selection', 'relaxation'],
  augmented: ['row action', 'selection', 'relaxation', 'columnRelaxation', 'alpha', 'residualStart'],
  columns: ['column action', 'selection', 'relaxation', 'gram'],
  sketch: [
    'sketch-and-project',
    'side',
    'sketch',
    'blockSize',
    'relaxation',
    'regularization',
    'momentum',
    'factorCache',
    'hadamard',
    'innerSteps',
  ],
  extended: ['composite', 'selection', 'relaxation', 'columnRelaxation'],
  polynomial: ['composite', 'degree'],
  rational: ['composite'],
  picard: ['outer iteration', 'relaxation'],
  newton: ['outer iteration'],
  alternating: ['outer iteration'],
  linearization: ['outer iteration'],
} as const satisfies Record<string, readonly [string, ...(keyof Tuning)[]]>;

export type Stepper = keyof typeof STEPPERS;

export interface Preset {
  readonly stepper: Stepper;
  readonly goal: Goal;
  readonly summary: string;
  readonly settings: Settings;
}

function preset(stepper: Stepper, goal: Goal, summary: string, settings: Settings = {}): Preset {
  return { stepper, goal, summary, settings };
}

export const GOAL_OF_SIDE = { rows: 'consistent', columns: 'least-squares', spd: 'definite' } as const;

function scheme(side: keyof typeof GOAL_OF_SIDE, summary: string, settings: Settings): Preset {
  return preset('sketch', GOAL_OF_SIDE[side], summary, { side, ...settings });
}

const [INDEX, GAUSSIAN] = [{ sketch: 'index' }, { sketch: 'gaussian' }] as const;
const GAUSSIAN_VECTOR = { ...GAUSSIAN, blockSize: 1 };
const UNIFORM = { selection: 'uniform' } as const;
const GREEDY_RANDOM = { selection: 'greedy-randomized' } as const;
const PLUS_PLUS = { ...INDEX, regularization: 1e-8, momentum: true, factorCache: true, hadamard: true };

function absolute(summary: string, sketch: NonNullable<Settings['sketch']>, averaged = true): Preset {
  return preset('sketch', 'absolute', summary, { side: 'rows', sketch, averaged });
}

// prettier-ignore
export const PRESETS = {
  lsqr: preset('lsqr', 'shortest', 'Golub-Kahan bidiagonalisation; the first choice for sparse problems'),
  lsmr: preset('lsmr', 'shortest', 'like lsqr, but ‖Aᴴr‖ falls at each step, which suits stopping early'),
  cgls: preset('cgls', 'shortest', 'conjugate gradients on the normal equations, which are never formed'),
  'sketch-and-precondition': preset('preconditioned', 'shortest', 'lsqr preconditioned by the QR factor of a sketch; for tall dense A'),
  qr: preset('qr', 'shortest', 'Householder QR with column pivoting; for small A, however ill-conditioned'),
  cg: preset('cg', 'definite', 'conjugate gradients'),
  gmres: preset('gmres', 'square', 'restarted GMRES'),

  kaczmarz: preset('rows', 'consistent', 'projects onto one equation after the other'),
  'relaxed-kaczmarz': preset('rows', 'consistent', 'kaczmarz with ω = 1.5 unless given', { relaxation: 1.5 }),
  'randomized-kaczmarz': preset('rows', 'consistent', 'rows at random (K1); for very tall systems', UNIFORM),
  'greedy-kaczmarz': preset('rows', 'consistent', 'the equation that is furthest away', { selection: 'greedy-scaled' }),
  'greedy-randomized-kaczmarz': preset('rows', 'consistent', 'a random one of the far equations (GRK)', GREEDY_RANDOM),
  'gauss-seidel': preset('diagonal', 'square', 'solves row i for unknown i; for definite or diagonally dominant A'),
  sor: preset('diagonal', 'square', 'gauss-seidel with ω = 1.5 unless given', { relaxation: 1.5 }),
  'null-space-projection': preset('rows', 'null-space', 'kaczmarz on A x = 0'),
  'kaczmarz-generalized-inverse': preset('rows', 'inverse', 'the limit of kaczmarz for each unit right-hand side'),
  'augmented-kaczmarz': preset('augmented', 'shortest', 'kaczmarz on the augmented system (AKac)'),
  'greedy-randomized-augmented-kaczmarz': preset('augmented', 'shortest', 'GRK on the augmented system with α = 1 (GRAK)', { ...GREEDY_RANDOM, alpha: 1 }),
  'accelerated-greedy-randomized-augmented-kaczmarz': preset('augmented', 'shortest', 'GRAK with α fitted to A (AGRAK)', GREEDY_RANDOM),

  'extended-kaczmarz': preset('extended', 'shortest', 'a sweep over the columns, then one over the rows'),
  'relaxed-extended-kaczmarz': preset('extended', 'shortest', 'both sweeps with ω = 1.5 unless given (KERP)', { relaxation: 1.5, columnRelaxation: 1.5 }),
  'randomized-extended-kaczmarz': preset('extended', 'shortest', 'a random column, then a random row (REK)', { selection: 'norm-weighted', interleaved: true }),
  'kaczmarz-kovarik-a': preset('polynomial', 'shortest', 'extended-kaczmarz while a polynomial orthogonalises A; for small A'),
  'kaczmarz-kovarik-b': preset('rational', 'shortest', 'the same with a rational function'),

  'coordinate-descent': preset('columns', 'least-squares', 'minimises along one unknown after the other (CD)'),
  'randomized-coordinate-descent': preset('columns', 'least-squares', 'unknowns at random (RCD, C1)', UNIFORM),
  'oblique-gauss-seidel': preset('columns', 'least-squares', 'two unknowns at a time (GSO); for nearly parallel columns', { oblique: true }),
  'randomized-oblique-gauss-seidel': preset('columns', 'least-squares', 'the same in random order (RGSO)', { ...UNIFORM, oblique: true }),
  'greedy-gauss-seidel': preset('columns', 'least-squares', 'the unknown with the largest gradient (GGS)', { selection: 'greedy' }),
  'greedy-randomized-coordinate-descent': preset('columns', 'least-squares', 'a random one of the steep unknowns (GRCD)', GREEDY_RANDOM),

  'sketch-and-project': scheme('rows', 'the engine itself: choose side, sketch and block size', INDEX),
  'gaussian-kaczmarz': scheme('rows', 'a random combination of all rows (K2)', GAUSSIAN_VECTOR),
  'block-kaczmarz': scheme('rows', 'a random block of rows (K3)', INDEX),
  'block-gaussian-kaczmarz': scheme('rows', 'a block of random combinations (K4)', GAUSSIAN),
  'weighted-block-kaczmarz': scheme('rows', 'K3 with a metric G on the unknowns (K5)', INDEX),
  'weighted-block-gaussian-kaczmarz': scheme('rows', 'K4 with a metric G on the unknowns (K6)', GAUSSIAN),
  'gaussian-least-squares': scheme('columns', 'minimises along a random direction (C2)', GAUSSIAN_VECTOR),
  'block-coordinate-descent': scheme('columns', 'a random block of unknowns (C3)', INDEX),
  'block-gaussian-least-squares': scheme('columns', 'a block of random directions (C4)', GAUSSIAN),
  'weighted-block-coordinate-descent': scheme('columns', 'C3 with a metric G on the residual (C5)', INDEX),
  'weighted-block-gaussian-least-squares': scheme('columns', 'C4 with a metric G on the residual (C6)', GAUSSIAN),
  'spd-coordinate-descent': preset('diagonal', 'definite', 'gauss-seidel in random order (S1)', UNIFORM),
  'spd-gaussian-descent': scheme('spd', 'minimises the energy along a random direction (S2)', GAUSSIAN_VECTOR),
  'randomized-newton': scheme('spd', 'solves a random principal block (S3)', INDEX),
  'spd-block-gaussian-descent': scheme('spd', 'a block of random directions (S4)', GAUSSIAN),
  'kaczmarz-plus-plus': scheme('rows', 'K3 with Hadamard mixing, cached factors and momentum', PLUS_PLUS),
  'cd-plus-plus': scheme('spd', 'S3 with the same; for dense A with a few large eigenvalues', PLUS_PLUS),

  'gave-sketch': absolute('a gradient step on a sketch: choose sketch and block size', 'index'),
  'gave-picard': preset('picard', 'absolute', 'x ← A⁺(B|x| + b), with A factored once'),
  'gave-gradient': absolute('a gradient step on all equations', 'identity'),
  'gave-kaczmarz': preset('rows', 'absolute', 'one random equation at a time', { selection: 'norm-weighted' }),
  'gave-block-kaczmarz': absolute('projects onto a block of a random partition', 'partition', false),
  'gave-average-block-kaczmarz': absolute('a gradient step on a block of a random partition', 'partition'),
  'gave-count-sketch': absolute('a gradient step on a random block', 'index'),
  'gave-gaussian': absolute('a gradient step on Gaussian combinations of the equations', 'gaussian'),
  'gave-srht': absolute('a gradient step on Hadamard combinations of the equations', 'hadamard'),
  'gave-newton': preset('newton', 'absolute', 'the generalized Newton method; for square A'),
  'gave-alternating-projections': preset('alternating', 'absolute', 'between a plane and the complementarity set'),
  'gave-successive-linearization': preset('linearization', 'absolute', 'a linear program in each step; for small A'),
};

export type MethodName = keyof typeof PRESETS;
export const METHOD_NAMES = Object.keys(PRESETS) as MethodName[];

export interface MethodDescription {
  readonly name: MethodName;
  readonly engine: string;
  readonly finds: string;
  readonly summary: string;
}

export function listMethods(): MethodDescription[] {
  return METHOD_NAMES.map((name) => {
    const { stepper, goal, summary } = PRESETS[name];
    return { name, engine: STEPPERS[stepper][0], finds: GOALS[goal], summary };
  });
}
