/** The named methods. Each is a choice of parts, which the caller's options may override one by one. */
import { aggregation, smoothedAggregation } from './aggregation.js';
import { aggressiveCoarsening, multipassInterpolation } from './aggressive.js';
import { algebraicDistance, greedySets } from './algebraic-distance.js';
import { inverseBlockDiagonal } from './blocks.js';
import { adaptToSlowError } from './bootstrap.js';
import type { CycleOptions } from './bootstrap-cycles.js';
import { BOOTSTRAP_PRESETS, byCycles } from './bootstrap-presets.js';
import { gridCoarsening, rugeStuebenCoarsening } from './coarsening.js';
import { compatibleRelaxation } from './compatible-relaxation.js';
import { almostZeroModes } from './eigensolver.js';
import { energyStrength } from './energy-strength.js';
import { afterCongruence, exactFineSolve, idealInterpolation, idealRestriction } from './ideal.js';
import {
  adaptiveInterpolation,
  classicalInterpolation,
  extendedInterpolation,
  extendedOnSets,
  onePointInterpolation,
} from './interpolation.js';
import { nearlyIdealSets } from './jacobi-steps.js';
import { LEAST_ENERGY, leastSquaresInterpolation } from './least-squares-interpolation.js';
import type { COARSENINGS, FIT_WEIGHTS, INTERPOLATIONS, PresetName } from './names.js';
import type { RESTRICTIONS, SMOOTHERS, STRENGTHS } from './names.js';
import { maxvolCoarsening, optimalInterpolation } from './optimal.js';
import type { Coarsening, Interpolation, Level, Parts, Restriction, Smoother, Strength } from './parts.js';
import { adaptiveReduction } from './reduction.js';
import { adjointRestriction, neumannRestriction } from './restriction.js';
import type { SweepOptions } from './smoothers.js';
import { columnKaczmarz, fJacobi, gaussSeidel, jacobi, kaczmarz, richardson } from './smoothers.js';
import { classicalStrength, magnitudeStrength, symmetricStrength } from './strength.js';
import type { RelaxedVectorOptions } from './test-vectors.js';
import { relaxedVectors } from './test-vectors.js';
import type { Repair } from './unigrid.js';
import { unigrid } from './unigrid.js';

type Optional<T> = { readonly [K in keyof T]?: T[K] | undefined };

/** Each of the five parts is a name, or a function of the caller's own. */
export type MethodOptions = SweepOptions &
  CycleOptions &
  Optional<{
    strength: (typeof STRENGTHS)[number] | Strength;
    coarsening: (typeof COARSENINGS)[number] | Coarsening;
    interpolation: (typeof INTERPOLATIONS)[number] | Interpolation;
    restriction: (typeof RESTRICTIONS)[number] | Restriction;
    smoother: (typeof SMOOTHERS)[number] | Smoother;
    cycle: Parts['cycle'];
    coarsestSize: number;
    coarsestSweeps: number;
    maxLevels: number;
    aggressiveLevels: number;
    dropTol: number;
    theta: number;
    maxEntries: number;
    jacobiSteps: number;
    crRate: number;
    coarseShare: number;
    gridWidth: number;
    fitWeights: (typeof FIT_WEIGHTS)[number];
    greedySets: boolean;
    fitTol: number;
    evenOdd: boolean;
    optimalWeight: boolean;
    zeroModes: number;
    adaptations: number;
    neumannDegree: number;
    blockSize: number;
    blockForm: boolean;
    scaleRows: boolean;
    boundaryValues: readonly [number, number];
  }>;

type Catalogue<Names extends readonly string[], Part> = Record<Names[number], (options: MethodOptions) => Part>;

const STRENGTH: Catalogue<typeof STRENGTHS, Strength> = {
  classical: ({ theta }) => classicalStrength(theta),
  magnitude: ({ theta }) => magnitudeStrength(theta),
  symmetric: ({ theta }) => symmetricStrength(theta),
  energy: ({ theta, jacobiSteps: steps }) => energyStrength({ theta, steps }),
  'energy-cg': ({ theta, jacobiSteps: steps }) => energyStrength({ theta, steps, relaxation: 'cg' }),
  'algebraic-distance': ({ theta, fitWeights }) => algebraicDistance(theta, fitWeights),
  none: () => magnitudeStrength(0),
};

const COARSENING: Catalogue<typeof COARSENINGS, Coarsening> = {
  'two-pass': () => rugeStuebenCoarsening(2),
  'first-pass': () => rugeStuebenCoarsening(1),
  'compatible-relaxation': ({ crRate: rate }) => compatibleRelaxation({ rate }),
  'habituated-cr': ({ crRate: rate }) => compatibleRelaxation({ rate, habituated: true }),
  aggregation,
  maxvol: ({ coarseShare }) => maxvolCoarsening(coarseShare),
  grid: ({ gridWidth: width }) => gridCoarsening({ width }),
  'red-black-grid': ({ gridWidth: width }) => gridCoarsening({ width, redBlack: true }),
};

function fitted(corrected: boolean, options: MethodOptions): Interpolation {
  const fit = { corrected, maxEntries: options.maxEntries, weights: options.fitWeights, tolerance: options.fitTol };
  const onSets = leastSquaresInterpolation(fit);
  if (!options.greedySets) return onSets;
  return (level, strong, splitting) => onSets(level, greedySets(level, strong, splitting, fit), splitting);
}

const INTERPOLATION: Catalogue<typeof INTERPOLATIONS, Interpolation> = {
  classical: classicalInterpolation,
  'extended-plus-i': ({ maxEntries }) => extendedInterpolation(maxEntries),
  'cr-extended-plus-i': ({ maxEntries, jacobiSteps: steps }) => extendedOnSets(nearlyIdealSets({ steps, maxEntries })),
  adaptive: () => adaptiveInterpolation(),
  'adaptive-extended': () => adaptiveInterpolation(true),
  'least-squares': (options) => fitted(false, options),
  'corrected-least-squares': (options) => fitted(true, options),
  reduction: () => adaptiveReduction,
  'one-point': onePointInterpolation,
  'smoothed-aggregation': smoothedAggregation,
  ideal: () => idealInterpolation,
  optimal: optimalInterpolation,
};

/** The vectors that an interpolation needs. */
const VECTORS: Partial<Record<keyof typeof INTERPOLATION, RelaxedVectorOptions>> = {
  adaptive: { count: 1, start: 'positive', sweeps: 15 },
  'adaptive-extended': { count: 1, start: 'positive', sweeps: 15 },
  'least-squares': { count: 8, start: 'signed', sweeps: 8 },
  'corrected-least-squares': { count: 8, start: 'signed', sweeps: 8 },
  reduction: { count: 1, start: 'signed', sweeps: 100 },
  'smoothed-aggregation': { count: 1, start: 'ones', sweeps: 0 },
};

/** For algebraic distance, beside an interpolation that needs none. */
const DISTANCE_VECTORS: RelaxedVectorOptions = { count: 16, start: 'signed', sweeps: 4 };

const RESTRICTION: Catalogue<typeof RESTRICTIONS, Restriction> = {
  adjoint: () => adjointRestriction,
  neumann: ({ neumannDegree: degree }) => neumannRestriction({ degree }),
  ideal: () => idealRestriction,
};

const SMOOTHER: Catalogue<typeof SMOOTHERS, Smoother> = {
  'gauss-seidel': gaussSeidel,
  jacobi,
  'f-jacobi': (options) => fJacobi({ ...options, postSweeps: options.postSweeps ?? (options.neumannDegree ?? 1) + 1 }),
  kaczmarz,
  'column-kaczmarz': columnKaczmarz,
  richardson,
  'f-exact': ({ preSweeps }) => exactFineSolve(preSweeps ? 'pre' : 'post'),
};

export interface Preset {
  readonly defaults: MethodOptions;
  /** Beyond a diagonal without zeros. `positive` is an M-matrix with b ≥ 0, `line` a tridiagonal one, and `wilson` is γ₅-Hermitian. */
  readonly needs?: 'definite' | 'positive' | 'line' | 'wilson';
  /** What the five parts cannot express. */
  readonly extras?: (options: MethodOptions, parts: Parts) => Partial<Parts>;
}

function schur(replacement: 'diagonal' | 'ichol' | 'none'): Preset {
  return {
    defaults: { strength: 'magnitude', coarsening: 'first-pass', interpolation: 'ideal' },
    needs: 'definite',
    extras: (_, { smoother }) => (replacement === 'none' ? {} : { smoother: afterCongruence(replacement, smoother) }),
  };
}

function bootstrap(interpolation: MethodOptions['interpolation']): Preset {
  return {
    defaults: { strength: 'none', coarsening: 'first-pass', interpolation, coarsestSize: 32 },
    needs: 'definite',
    extras: ({ adaptations }) => ({ adaptation: adaptToSlowError(adaptations) }),
  };
}

function unigridWith(repair: Repair, needs?: Preset['needs']): Preset {
  return {
    // The cycle with these sweeps is the plain unigrid iteration, and stands for it in the printed complexity.
    defaults: { coarsestSize: 3, preSweeps: 2, postSweeps: 0 },
    needs,
    extras: ({ preSweeps: sweeps, boundaryValues }) => ({ iteration: unigrid(repair, { sweeps, boundaryValues }) }),
  };
}

export const PRESETS: Record<PresetName, Preset> = {
  'ruge-stueben': { defaults: {} },
  'ruge-stueben-extended': { defaults: { coarsening: 'first-pass', interpolation: 'extended-plus-i' } },
  'smoothed-aggregation': {
    defaults: {
      strength: 'symmetric',
      coarsening: 'aggregation',
      interpolation: 'smoothed-aggregation',
      coarsestSize: 100,
    },
  },
  'energy-amg': {
    defaults: { strength: 'energy', coarsening: 'first-pass', interpolation: 'adaptive', sweepOrder: 'c-f' },
    needs: 'definite',
  },
  'cr-amg': {
    defaults: {
      strength: 'none',
      coarsening: 'compatible-relaxation',
      interpolation: 'cr-extended-plus-i',
      coarsestSweeps: 200,
    },
    needs: 'definite',
  },
  bamg: bootstrap('least-squares'),
  rbamg: bootstrap('corrected-least-squares'),
  'generalized-bootstrap-amg': {
    defaults: { ...bootstrap('least-squares').defaults, coarsestSize: 100, testSweeps: 4, pencil: 'smoother' },
    needs: 'definite',
    extras: byCycles(),
  },
  ...BOOTSTRAP_PRESETS,
  nair: {
    defaults: {
      interpolation: 'one-point',
      restriction: 'neumann',
      smoother: 'f-jacobi',
      dropTol: 1e-3,
      blockForm: false,
    },
    extras: ({ blockSize = 1, blockForm }) => ({
      scaling: (level) =>
        blockSize > 1 && (blockForm || level.depth === 0) ? inverseBlockDiagonal(level, blockSize) : undefined,
    }),
  },
  unigrid: unigridWith('none'),
  'unigrid-threshold': unigridWith('threshold', 'positive'),
  'unigrid-local-gs': unigridWith('local-gs', 'positive'),
  'unigrid-local-interpolation': unigridWith('local-interpolation', 'line'),
  'schur-amg': schur('none'),
  'schur-amg-diagonal': schur('diagonal'),
  'schur-amg-ichol': schur('ichol'),
  'optimal-two-grid': {
    defaults: { strength: 'none', coarsening: 'maxvol', interpolation: 'optimal', maxLevels: 2 },
    needs: 'definite',
  },
};

/** The options that are set win over the defaults. */
export function withDefaults<T extends MethodOptions>(defaults: MethodOptions, options: T): T {
  return {
    ...defaults,
    ...Object.fromEntries(Object.entries(options).filter(([, value]) => value !== undefined)),
  } as T;
}

function withAggressiveLevels(parts: Parts, count = 0): Parts {
  if (count === 0) return parts;
  const aggressive = { coarsening: aggressiveCoarsening(), interpolation: multipassInterpolation() };
  const on = ({ depth }: Level): typeof aggressive => (depth < count ? aggressive : parts);
  return {
    ...parts,
    coarsening: (level, strong) => on(level).coarsening(level, strong),
    interpolation: (level, strong, splitting) => on(level).interpolation(level, strong, splitting),
  };
}

export function partsFor(name: PresetName, given: MethodOptions = {}): Parts {
  const options = withDefaults(PRESETS[name].defaults, given);
  const pick = <Name extends string, Part>(
    catalogue: Record<Name, (options: MethodOptions) => Part>,
    choice: NoInfer<Name | Part>,
  ): Part => (typeof choice === 'string' ? catalogue[choice as Name](options) : choice);
  const {
    interpolation = 'classical',
    cycle = 'v',
    coarsestSize = 10,
    maxLevels = 30,
    coarsestSweeps,
    dropTol,
  } = options;

  // An interpolation of the caller's own gets the vectors of the one that it replaces.
  const named = [interpolation, PRESETS[name].defaults.interpolation].find((choice) => typeof choice === 'string');
  const vectors =
    (named && VECTORS[named]) ?? (options.strength === 'algebraic-distance' ? DISTANCE_VECTORS : undefined);
  const [count, sweeps] = [options.testVectors ?? vectors?.count ?? 0, options.testSweeps ?? vectors?.sweeps ?? 0];
  const finestSweeps = named?.startsWith('adaptive') ? 2 * sweeps : sweeps;
  const parts: Parts = {
    strength: pick(STRENGTH, options.strength ?? 'classical'),
    coarsening: pick(COARSENING, options.coarsening ?? 'two-pass'),
    interpolation: pick(INTERPOLATION, interpolation),
    restriction: pick(RESTRICTION, options.restriction ?? 'adjoint'),
    smoother: pick(SMOOTHER, options.smoother ?? 'gauss-seidel'),
    testVectors:
      count > 0 ? relaxedVectors({ start: vectors?.start ?? 'signed', count, sweeps, finestSweeps }) : undefined,
    trusted: [options.strength, options.coarsening, interpolation, options.restriction].every(
      (part) => typeof part !== 'function',
    ),
    coarseShift: named?.endsWith('least-squares') ? LEAST_ENERGY : 0,
    scaling: (level) => (options.scaleRows && level.depth === 0 ? inverseBlockDiagonal(level, 1) : undefined),
    evenOdd: options.evenOdd,
    optimalWeight: options.optimalWeight,
    lastLevelGain: options.zeroModes ? almostZeroModes(options.zeroModes) : undefined,
    cycle,
    coarsestSize,
    maxLevels,
    coarsestSweeps,
    dropTol,
  };
  return withAggressiveLevels({ ...parts, ...PRESETS[name].extras?.(options, parts) }, options.aggressiveLevels);
}
