/**
 * Sea quarks as pseudofermions. Every term is S = φ† f(N) φ − n ln |det A_odd| with N = M†M, a rational f, and n flavours
 * of the determinant that even-odd reduction leaves over. With f = c + Σ r_k / (N + σ_k) and X_k = (N + σ_k)⁻¹ φ,
 *   −δS = 2 Σ r_k Re (M X_k)† δM X_k + n δ ln |det A_odd|.
 * Hasenbusch, "Speeding up the hybrid Monte Carlo algorithm for dynamical fermions"; Clark and Kennedy, "Accelerating
 * dynamical fermion computations using the rational hybrid Monte Carlo algorithm with multiple pseudofermion fields".
 */
import { memoize, sum } from '../collections.js';
import { complex } from '../dense/complex.js';
import type { MatrixRegion } from '../dirac/fermion-matrix.js';
import { completed, fermionMatrix } from '../dirac/fermion-matrix.js';
import { addLinkDerivative } from '../dirac/link-derivative.js';
import type { WilsonOperator } from '../dirac/wilson.js';
import { RunError } from '../errors.js';
import { algebraField, algebraSpace } from '../gauge/algebra.js';
import { addMultiple, addScaled, copy, dot, norm2 } from '../krylov/space.js';
import type { Field } from '../lattice/field.js';
import { fillNoise } from '../lattice/site-random.js';
import type { Seed } from '../random/seed.js';
import type { ActionTerm } from './action-term.js';
import type { SolverSettings } from './normal-solver.js';
import { NormalSolver } from './normal-solver.js';
import type { Rational } from './rational.js';
import { inverseSquareRoot, reciprocal, residues, valueAt } from './rational.js';

/** Terms of the same quark should share `d`, which they move to the links that they are given. */
export interface SeaQuark {
  readonly d: WilsonOperator;
  readonly region: MatrixRegion;
  readonly solver: SolverSettings;
}

const workspace = memoize((d: WilsonOperator, region: MatrixRegion) => {
  const { space } = fermionMatrix(d, region);
  return {
    force: algebraField(d.layout),
    parts: [space.create(), space.create(), space.create()],
    wholes: [d.space.create(), d.space.create()],
  };
});

/**
 * φ must have the covariance 1/f(N) = g₀ + g₁ N + Σ t_k N / (N + ν_k), in which nothing is negative. So it is a sum of
 * independent fields, the last ones being (N + ν)⁻¹ M† (M η + √ν η′). This needs no Hermitian square root of N.
 * Returns φ† f(N) φ where the noise tells it.
 */
function drawPseudofermion(
  phi: Field,
  f: Rational,
  { d, region }: SeaQuark,
  solver: NormalSolver,
  seed: Seed,
): number | undefined {
  const [{ space, apply, applyAdjoint }, [noise, image, part]] = [fermionMatrix(d, region), workspace(d, region).parts];
  let draws = 0;
  /** Has twice the variance of a unit complex Gaussian. */
  const eta = (): Field => fillNoise(noise, 'normal', seed.for(draws++));
  const amplitude = (covariance: number): number => Math.sqrt(covariance / 2);

  copy(space, phi, eta(), amplitude(1 / valueAt(f, 0)));
  if (f.poles.length > f.zeros.length) {
    applyAdjoint([part], [eta()]);
    addMultiple(space, phi, complex(amplitude(1 / f.factor)), part);
    if (f.poles[0] === 0) return norm2(space, noise) / 2;
  }
  residues(reciprocal(f)).forEach((residue, k) => {
    const shift = f.zeros[k];
    apply([image], [eta()]);
    addMultiple(space, image, complex(Math.sqrt(shift)), eta());
    applyAdjoint([noise], [image]);
    solver.solve([part], [shift], noise, 'action');
    addMultiple(space, phi, complex(amplitude(-residue / shift)), part);
  });
  return undefined;
}

function pseudofermionTerm(quark: SeaQuark, f: Rational, flavours: number, solver: NormalSolver): ActionTerm {
  const { d, region } = quark;
  const [{ space, apply }, weights] = [fermionMatrix(d, region), residues(f)];
  const [phi, solutions] = [space.create(), f.poles.map(() => space.create())];
  const constant = f.zeros.length === f.poles.length ? f.factor : 0;
  const oddFlavours = region === 'even' ? flavours : 0;
  let drawn: { moves: number; action: number | undefined } | undefined;
  const solvedAction = (): number => {
    solver.solve(solutions, f.poles, phi, 'action');
    return constant * norm2(space, phi) + sum(solutions.map((x, k) => weights[k] * dot(space, phi, x).re));
  };
  return {
    refresh(u, seed) {
      d.moveTo(u);
      solver.restart(seed.for('solver'));
      drawn = { moves: d.moves, action: drawPseudofermion(phi, f, quark, solver, seed.for('field')) };
    },
    energy(u) {
      d.moveTo(u);
      const known = drawn?.moves === d.moves ? drawn.action : undefined;
      return (known ?? solvedAction()) - oddFlavours * d.inverseSiteTerm.logDeterminant.odd;
    },
    addForce(momenta, u, step) {
      d.moveTo(u);
      solver.solve(solutions, f.poles, phi, 'force');
      const [{ force, parts, wholes }, algebra] = [workspace(d, region), algebraSpace(d.layout)];
      algebra.zero(force);
      addLinkDerivative(force, u, d, (terms) => {
        solutions.forEach((x, k) => {
          apply([parts[0]], [x]);
          terms.bilinear(2 * weights[k], completed(d.adjoint(), wholes[0], parts[0]), completed(d, wholes[1], x));
        });
        if (oddFlavours > 0) terms.oddLogDeterminant(oddFlavours);
      });
      addScaled(algebra, momenta, complex(step), force);
      return norm2(algebra, force);
    },
    report: () => solver.report(),
  };
}

const solverOf = ({ d, region, solver }: SeaQuark): NormalSolver => new NormalSolver(d, region, solver);

/** The weight det D†D, but with N + ρ² for N. */
export function twoFlavours(quark: SeaQuark, rho = 0): ActionTerm {
  return pseudofermionTerm(quark, { factor: 1, zeros: [], poles: [rho ** 2] }, 2, solverOf(quark));
}

/** The weight det(N + light²) / det(N + heavy²). */
export function hasenbuschRatio(quark: SeaQuark, light: number, heavy: number): ActionTerm {
  return pseudofermionTerm(quark, { factor: 1, zeros: [heavy ** 2], poles: [light ** 2] }, 0, solverOf(quark));
}

export interface RationalSettings {
  /** Holds all singular values of M. */
  readonly range: readonly number[];
  /** Bounds the error in the logarithm of any configuration's weight. */
  readonly error: number;
}

/** The weight |det D|. Each energy checks the range, against the spectrum that its solve has seen. */
export function oneFlavour(quark: SeaQuark, { range, error }: RationalSettings): ActionTerm {
  const [solver, { dimension }] = [solverOf(quark), fermionMatrix(quark.d, quark.region).space];
  const term = pseudofermionTerm(quark, inverseSquareRoot(range, error / dimension), 1, solver);
  let [seen, isChecked] = [[NaN, NaN], true];
  return {
    ...term,
    refresh(u, seed, isInTransit = false) {
      isChecked = !isInTransit;
      term.refresh?.(u, seed);
    },
    energy(u) {
      const energy = term.energy(u);
      seen = solver.singularValueRange();
      if (!isChecked || (seen[0] >= range[0] && seen[1] <= range[1])) return energy;
      const shown = (ends: readonly number[]): string => ends.map((end) => Number(end.toPrecision(3))).join('/');
      const wider = [Math.min(range[0], seen[0] / 4), Math.max(range[1], 1.2 * seen[1])];
      throw new RunError(
        `a single flavour's singular values span ${shown(seen)}, outside the range ${shown(range)} of its rational function; set --rational-range ${shown(wider)}, or that of the term if it has its own`,
      );
    },
    report: () => ({ ...solver.report(), lowest: seen[0], highest: seen[1] }),
  };
}
