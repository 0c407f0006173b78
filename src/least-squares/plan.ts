/** Picks the methods to try, and refuses one that does not suit the problem, naming one that does. */
import { InputError } from '../errors.js';
import { diagonalOf, storedEntries } from '../sparse/matrix.js';
import { memoryBytes, requireMemory } from '../sparse/memory.js';
import { squaredRowNorms } from '../sparse/products.js';
import { kebabCase } from '../words.js';
import type { Goal, MethodName, Preset, Stepper } from './catalogue.js';
import { GOAL_OF_SIDE, PRESETS, STEPPERS } from './catalogue.js';
import { sketchRows } from './factored.js';
import { needsConsistency } from './judge.js';
import { givesOnlyZeros, hasTrueAdjoint, isHermitian } from './probes.js';
import type { Problem, Terms } from './problem.js';
import type { Settings, Tuning } from './settings.js';
import { isGreedy } from './settings.js';
import { blockSizeFor } from './sketch-and-project.js';
import { isDenseSketch, nextPowerOfTwo } from './sketches.js';
import type { System } from './system.js';

export interface Plan extends Preset {
  readonly method: MethodName;
  /** The work after which the next plan takes over. */
  readonly patience?: number;
}

const KNOBS = [...new Set(Object.values(STEPPERS).flatMap(([, ...knobs]): (keyof Tuning)[] => knobs))];
/** In operations of a QR factorisation: what is instant, what is affordable, and what is worth it as a last resort. */
const QR_WORK = { small: 5e7, dense: 4e10, lastResort: 4e11 };
const DENSE_ENOUGH = 0.25;

const flagOf = (knob: string): string => `--${kebabCase(knob)}`;

/** Refuses knobs that the method does not have, or that exclude each other. */
export function planFor(method: MethodName, tuning: Tuning): Plan {
  const { stepper, summary, ...preset } = PRESETS[method];
  const given = KNOBS.filter((knob) => tuning[knob] !== undefined);
  const settings: Settings = { ...preset.settings, ...Object.fromEntries(given.map((knob) => [knob, tuning[knob]])) };
  const { side, selection = 'cyclic', oblique } = settings;
  const goal = preset.goal !== 'absolute' && side ? GOAL_OF_SIDE[side] : preset.goal;
  const hasNoGreedy = stepper === 'diagonal' || stepper === 'extended' || oblique === true || goal === 'absolute';
  const excluded: Partial<Record<keyof Tuning, boolean | undefined>> = {
    side: method !== 'sketch-and-project',
    selection: goal === 'inverse' ? !['cyclic', 'reverse'].includes(selection) : isGreedy(selection) && hasNoGreedy,
    sketch: settings.sketch === 'identity' && !settings.averaged,
    relaxation: oblique,
    columnRelaxation: isGreedy(selection),
    gram: isGreedy(selection),
    regularization: settings.averaged,
    momentum: goal === 'absolute' || side === 'columns',
    hadamard: goal === 'absolute' || side === 'columns',
    innerSteps: goal !== 'consistent',
  };
  const knobs: readonly string[] = STEPPERS[stepper];
  const stray = given.find((knob) => !knobs.includes(knob) || excluded[knob]);
  if (stray)
    throw new InputError(`${flagOf(stray)} ${String(tuning[stray])} does not apply to ${method}; leave it out`);
  return { method, stepper, summary, goal, settings };
}

/** Without the knobs that the method would refuse. */
export function tuningFor<T extends Tuning>(method: MethodName | 'auto', tuning: T): T {
  const applies = (knob: keyof Tuning): boolean => {
    try {
      return method !== 'auto' && Boolean(planFor(method, { [knob]: tuning[knob] }));
    } catch {
      return false;
    }
  };
  return { ...tuning, ...Object.fromEntries(KNOBS.filter((knob) => !applies(knob)).map((knob) => [knob, undefined])) };
}

/** For `auto`, to be tried in turn. */
export function automaticPlans({ system, absolute }: Problem, tuning: Tuning): Plan[] {
  const stray = KNOBS.find((knob) => tuning[knob] !== undefined);
  if (stray)
    throw new InputError(`${flagOf(stray)} tunes a particular method; name one with --method, or leave it out`);
  const plans = (...methods: MethodName[]): Plan[] => methods.map((method) => planFor(method, {}));
  if (!system.isStored) return plans('lsqr');
  const { rows, columns } = system;
  const fits = 8 * denseNumbers('qr', system, {}) * (system.complex ? 2 : 1) < memoryBytes() / 2;
  const work = fits ? 2 * rows * columns * Math.min(rows, columns) * (system.complex ? 4 : 1) : Infinity;
  const isDense = storedEntries(system.matrix) >= DENSE_ENOUGH * rows * columns;
  const isAffordable = work <= (isDense ? QR_WORK.dense : QR_WORK.small);
  if (absolute && !isAffordable) return plans('gave-kaczmarz', 'gave-gradient');
  if (absolute) {
    const linear: MethodName[] = work <= QR_WORK.small ? ['gave-successive-linearization'] : [];
    return plans(rows === columns ? 'gave-newton' : 'gave-picard', 'gave-alternating-projections', ...linear);
  }
  if (work <= QR_WORK.small) return plans('qr');
  const lastResort = plans(...(work <= QR_WORK.lastResort ? (['qr'] as const) : []));
  if (isDense && rows >= 2 * sketchRows(columns)) return [...plans('sketch-and-precondition'), ...lastResort];
  if (lastResort.length === 0) return plans('lsqr');
  // A well-conditioned problem is done long before QR would be. Any other loses only a share of QR's time.
  return [{ ...planFor('lsqr', {}), patience: isDense ? work / 4 : work }, ...lastResort];
}

/** The numbers in the dense arrays that a method makes. */
function denseNumbers(stepper: Stepper, system: System, settings: Settings): number {
  const { rows: m, columns: n } = system;
  const [block, padded] = [blockSizeFor(system, settings), nextPowerOfTwo(m)];
  const needs: Partial<Record<Stepper, number>> = {
    qr: 4 * m * n,
    preconditioned: 4 * Math.min(m, sketchRows(n)) * n,
    gmres: Math.min(settings.restart ?? 0, n) * n,
    columns: settings.gram ? n * n : 0,
    sketch:
      (settings.sketch === 'identity' ? 0 : 2 * block * (block + (isDenseSketch(settings.sketch) ? m + n : 0))) +
      (settings.hadamard ? padded * (settings.side === 'spd' ? padded : n) : 0),
    polynomial: 6 * m * n + n * n,
    rational: 6 * m * n + 5 * n * n,
    picard: 4 * m * n,
    newton: 4 * m * n,
    alternating: 8 * m * n,
    linearization: 2 * m * (2 * n + m),
  };
  return needs[stepper] ?? 0;
}

/** What can be told before the problem is posed. */
export function requireSuitableTerms(plan: Plan | undefined, terms: Terms): void {
  const isFree = 'apply' in terms.a;
  const refuse = (message: string): never => {
    throw new InputError(message);
  };
  if (isFree && (terms.scaleColumns || terms.metric || terms.absolute)) {
    refuse('column scaling, a metric and B |x| need the entries of A; store it with sparseMatrix or denseMatrix');
  }
  if (terms.absolute && terms.complex) refuse('A x − B |x| = b is for real data; give real A, B, b and start');
  if (terms.absolute && (terms.damping > 0 || terms.scaleColumns))
    refuse('damping and column scaling do not apply to A x − B |x| = b; leave them out');
  if (terms.metric?.on === 'unknowns' && terms.scaleColumns)
    refuse('the metric and column scaling both change the unknowns; give only one');
  if (!plan) return;
  const { method, goal, stepper, settings } = plan;
  if (goal === 'absolute' && !terms.absolute)
    refuse(`${method} solves A x − B |x| = b; give B with --absolute, or use lsqr for A x = b`);
  if (goal !== 'absolute' && terms.absolute)
    refuse(`${method} cannot solve A x − B |x| = b; use gave-picard, or another gave- method`);
  if (terms.damping > 0 && goal !== 'shortest' && goal !== 'least-squares') {
    refuse(`${method} needs a consistent system, and a damped one is not; use lsqr or extended-kaczmarz`);
  }
  if ((goal === 'definite' || goal === 'inverse' || goal === 'null-space') && (terms.weights || terms.scaleColumns)) {
    refuse(`${method} takes neither weights nor column scaling; leave them out, or use lsqr`);
  }
  const needsOnlyProducts =
    (STEPPERS[stepper][0] === 'krylov' && stepper !== 'preconditioned') ||
    (isDenseSketch(settings.sketch) && !settings.hadamard);
  if (isFree && !needsOnlyProducts) refuse(`${method} needs the entries of A, which is matrix-free; use lsqr`);
}

function hasUsableDiagonal({ backend, matrix }: System, goal: Goal): boolean {
  const [{ re, im }, norms2] = [diagonalOf(matrix), squaredRowNorms(backend, matrix)];
  return re.every((x, i) => !(norms2[i] > 0) || (goal === 'definite' ? !(x <= 0) : x !== 0 || (im?.[i] ?? 0) !== 0));
}

export function requireSuitable({ method, goal, stepper, settings }: Plan, system: System): void {
  const { rows, columns, isStored } = system;
  const other = goal === 'absolute' ? 'gave-kaczmarz' : 'lsqr';
  const refusal = (need: string): InputError => new InputError(`${method} needs ${need}; use ${other}`);
  const bytes = (system.complex ? 16 : 8) * denseNumbers(stepper, system, settings);
  requireMemory(bytes, `${method} on a ${rows} × ${columns} matrix`, `use ${other}`);
  if (!isStored && givesOnlyZeros(system)) {
    throw new InputError(
      'apply gives zeros, or next to it; write the product into the entries of out.re, in units near 1',
    );
  }
  if (!isStored && !hasTrueAdjoint(system)) {
    throw new InputError(
      'applyAdjoint is not the adjoint of apply, or one of them gives NaN; check both, and the conjugation',
    );
  }
  const needsSquare = (needsConsistency(goal) && goal !== 'consistent') || stepper === 'newton';
  if (needsSquare && rows !== columns) throw refusal(`a square matrix, and A is ${rows} × ${columns}`);
  if (goal === 'definite' && !isHermitian(system)) throw refusal('a symmetric (or Hermitian) matrix, and A is not');
  if (isStored && (goal === 'definite' || stepper === 'diagonal') && !hasUsableDiagonal(system, goal)) {
    throw refusal(
      goal === 'definite'
        ? 'a positive semidefinite matrix, and the diagonal shows that A is not'
        : 'a diagonal without zeros',
    );
  }
}
