/**
 * The presets of Kahl, "Adaptive algebraic multigrid for lattice QCD computations", and of Brannick and Kahl, "Bootstrap
 * algebraic multigrid for the 2D Wilson Dirac system". A Wilson matrix has two spins at each point of a grid, and its P
 * never mixes them, so every level is γ₅-Hermitian.
 */
import { mapParts } from '../dense/arrays.js';
import { fromTriplets, rowIndices, storedEntries, upTo } from '../sparse/matrix.js';
import { submatrix } from '../sparse/matrix-products.js';
import { compiledAdjoint } from '../sparse/reverse.js';
import { bootstrapCycles } from './bootstrap-cycles.js';
import type { Adaptation, Level, Transfer } from './parts.js';
import type { PencilStep } from './pencil-relaxation.js';
import type { MethodOptions, Preset } from './presets.js';
import { finestLevel, withTransfers } from './setup.js';

/** The set-up relaxes as the solver smooths. */
function stepOf({ smoother }: MethodOptions): PencilStep {
  if (smoother === 'kaczmarz' || smoother === 'column-kaczmarz') return 'column-kaczmarz';
  return smoother === 'richardson' ? smoother : 'gauss-seidel';
}

export function byCycles(lastDescent = true): NonNullable<Preset['extras']> {
  return (options) => ({ adaptation: bootstrapCycles(options, { step: stepOf(options), lastDescent }) });
}

function forBothSpins({ backend }: Level, { coarse, interpolation: p }: Transfer): Transfer {
  const places = upTo(2 * storedEntries(p));
  const [row, column] = [rowIndices(p), p.columnIndex].map((list) => places.map((k) => 2 * list[k >> 1] + (k & 1)));
  const weights = mapParts(p, (part) => Float64Array.from(places, (k) => part[k >> 1]));
  const interpolation = fromTriplets(2 * p.rows, 2 * p.columns, { row, column, ...weights });
  const restriction = compiledAdjoint(backend, interpolation);
  return { coarse: upTo(2 * p.rows).map((i) => coarse[i >> 1]), interpolation, restriction };
}

/** Section 5.3. The block of D within one spin is half the gauge Laplacian plus the mass, and its P serves both spins. */
function onLaplacian(setUp: Adaptation): Adaptation {
  return (finest, parts) => {
    const { backend, matrix, seed } = finest;
    const upper = upTo(matrix.rows / 2).map((site) => 2 * site);
    const block = finestLevel(submatrix(backend, matrix, upper, upper), { backend, seed, vectors: [], blockSize: 1 });
    const levels = setUp({ ...block, hermitian: true }, { ...parts, coarsestSize: parts.coarsestSize / 2 });
    const transfers = levels.flatMap((level) => (level.transfer ? forBothSpins(level, level.transfer) : []));
    return withTransfers(finest, transfers, parts);
  };
}

const FITTED = {
  strength: 'none',
  testSweeps: 4,
  eigenvectors: 16,
  setupCycles: 1,
  preSweeps: 2,
  postSweeps: 2,
} as const;

const WILSON = {
  ...FITTED,
  coarsening: 'grid',
  interpolation: 'least-squares',
  smoother: 'column-kaczmarz',
  postDirection: 'forward',
  blockSize: 2,
} as const;

export const BOOTSTRAP_PRESETS = {
  'bootstrap-amg': {
    defaults: {
      ...FITTED,
      coarsening: 'first-pass',
      interpolation: 'corrected-least-squares',
      fitWeights: 'rayleigh',
      coarsestSize: 64,
    },
    needs: 'definite',
    extras: byCycles(),
  },
  'adaptive-reduction-amg': {
    defaults: {
      strength: 'none',
      coarsening: 'red-black-grid',
      interpolation: 'reduction',
      evenOdd: true,
      preSweeps: 2,
      postSweeps: 2,
      coarsestSize: 512,
    },
    needs: 'definite',
  },
  'wilson-laplacian-interpolation': {
    defaults: { ...WILSON, fitWeights: 'rayleigh', coarsestSize: 128 },
    needs: 'wilson',
    extras: (options) => ({
      adaptation: onLaplacian(bootstrapCycles(options, { step: 'gauss-seidel', lastDescent: true })),
    }),
  },
  'wilson-bootstrap-full-lattice': {
    defaults: { ...WILSON, fitWeights: 'residual', testSweeps: 8, setupCycle: 'v', coarsestSize: 512 },
    needs: 'wilson',
    extras: byCycles(),
  },
  'wilson-bootstrap-amg': {
    defaults: {
      ...WILSON,
      coarsening: 'red-black-grid',
      evenOdd: true,
      fitWeights: 'residual',
      pencil: 'chirality',
      testSweeps: 10,
      eigenvectors: 8,
      setupCycles: 2,
      adaptiveCycles: 2,
      cycle: 'w',
      preSweeps: 4,
      postSweeps: 4,
      coarsestSize: 256,
    },
    needs: 'wilson',
    extras: byCycles(false),
  },
} satisfies Record<string, Preset>;
