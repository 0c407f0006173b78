/**
 * The eigenvalues at the left edge of the spectrum of D at μ = 0, and the lowest of the gauge Laplacian
 *   (Aψ)(x) = 2d ψ(x) − Σ_ν [U_ν(x) ψ(x+ν) + U_ν(x−ν)† ψ(x−ν)],
 * with the fermions' boundary. The mass only shifts the first, so they are sought at a mass that puts the edge near zero.
 */
import { product } from '../../collections.js';
import type { Complex } from '../../dense/complex.js';
import { abs, complex } from '../../dense/complex.js';
import { WilsonOperator } from '../../dirac/wilson.js';
import { RunError } from '../../errors.js';
import type { ComplexEigenpairs } from '../../krylov/krylov-schur.js';
import { krylovSchur } from '../../krylov/krylov-schur.js';
import { lowModes } from '../../krylov/lanczos.js';
import { hermitianCg } from '../../krylov/multi-shift-cg.js';
import { requireConverged, solver } from '../../krylov/solver.js';
import type { Apply, LinearOperator } from '../../krylov/space.js';
import { copy, dot, norm2 } from '../../krylov/space.js';
import type { Field } from '../../lattice/field.js';
import { scaleComponents } from '../../lattice/scale-components.js';
import { fillNoise } from '../../lattice/site-random.js';
import { DEFAULT_ITERATIONS } from '../../multigrid/automatic.js';
import { fromZero } from '../../trace/dirac-levels.js';
import type { QuarkContext } from './definition.js';
import { solveTolerance, untwistedInverse } from './low-modes.js';

type Surroundings = Pick<QuarkContext, 'configuration' | 'inverter' | 'warn' | 'progress'>;

const BLOCK = 2;
/** The leftmost eigenvalue may be complex, and need not be the nearest. */
const FEWEST_MODES = 12;
/** The search along the edge doubles its modes until they settle the matter. Its tolerance is one of real parts too. */
const ALONG_EDGE = { first: 8, most: 32, loosest: 1e-6 };
const ROUGH = { count: 6, tolerance: 1e-2, restarts: 0 };
const MAX_RESTARTS = 200;
const MAX_MOVES = 8;
/** Of the distance to the edge, in one move of the mass. */
const APPROACH = 0.75;

/** The pairs of largest modulus, with the reciprocals of their values. */
async function dominantPairs(
  context: Surroundings,
  operator: LinearOperator<Field>,
  { count: wanted, tolerance, restarts }: typeof ROUGH,
  share: (found: number) => number,
): Promise<ComplexEigenpairs<Field>> {
  const [count, seed] = [Math.min(wanted, operator.space.dimension), context.inverter.seed.for('edge')];
  const noise = (out: Field, number: number): void => void fillNoise(out, 'gaussian', seed.for(number));
  const search = krylovSchur(operator, { count, tolerance, block: BLOCK, fillNoise: noise }, restarts);
  for (;;) {
    const { done, value } = search.next();
    if (done) return value;
    await context.progress(share(value), count + 1);
  }
}

function nearestToZero(context: Surroundings, mass: number, search: typeof ROUGH): Promise<ComplexEigenpairs<Field>> {
  const inverse = untwistedInverse(context, search.count, search.tolerance, mass);
  return dominantPairs(context, inverse, search, (found) => (search.restarts > 0 ? found : 0));
}

const leftmost = (values: readonly Complex[]): number => Math.min(...values.map(({ re }) => re));

/** One at which the edge lies to the right of zero, and no further than the modes there are spread. */
async function massNearEdge(context: Surroundings): Promise<number> {
  let { mass } = context.inverter.parameters;
  for (let move = 0; move < MAX_MOVES; move++) {
    const { values } = await nearestToZero(context, mass, ROUGH);
    const distance = leftmost(values);
    if (distance > 0 && distance <= abs(values[values.length - 1]) / 2) break;
    // From inside the spectrum its edge cannot be seen. Without a clover term all of it lies to the right at mass zero.
    mass = distance > 0 ? mass - APPROACH * distance : Math.max(0, mass - 2 * distance);
  }
  return mass;
}

/**
 * The least real part of the spectrum at this mass, given that of one eigenvalue. The nearest to zero can miss it, since
 * the edge is nearly upright. But whatever lies left of e is further than c − e from a point c on the far right, so it has
 * a modulus above 1 as an eigenvalue of ((c − D) / (c − e))ᵖ. That takes no solves, and the power sets the largest apart.
 */
async function leastRealPart(
  context: Surroundings,
  mass: number,
  known: number,
  search: typeof ROUGH,
): Promise<number> {
  const { gaugeField, fermion, layout } = context.inverter.d;
  const [{ space, apply: d }, { dimension, extents }] = [
    WilsonOperator.on(gaugeField, { ...fermion, mass, mu: 0 }),
    layout.lattice,
  ];
  const [radius, power] = [2 * dimension + mass - known, Math.round(dimension * product(extents) ** (1 / dimension))];
  const [image, factors] = [space.create(), [complex(1 + known / radius), complex(-1 / radius)]];
  const apply: Apply<Field> = (out, x) =>
    out.forEach((y, k) => {
      copy(space, y, x[k]);
      for (let step = 0; step < power; step++) {
        d([image], [y]);
        space.combine(y, factors, [y, image]);
      }
    });
  const realPartOf = (v: Field): number => (d([image], [v]), dot(space, v, image).re / norm2(space, v));

  const [most, tolerance] = [Math.max(ALONG_EDGE.most, search.count), Math.min(ALONG_EDGE.loosest, search.tolerance)];
  let least = known;
  for (let count = ALONG_EDGE.first; ; count = Math.min(2 * count, most)) {
    const pairs = await dominantPairs(context, { space, apply }, { ...search, count, tolerance }, () => count);
    if (pairs.found < pairs.values.length) break;
    // No eigenvalue lies left of its bound, and those that were not found have larger bounds.
    const bounds = pairs.values.map((value) => known + radius * (1 - abs(value) ** (-1 / power)));
    const parts = pairs.vectors().flatMap((v, k) => (bounds[k] < least ? realPartOf(v) : []));
    // One that is known already keeps the value from the inverse, which is the more accurate.
    least = Math.min(least, ...parts.filter((part) => part < known - tolerance));
    if (bounds[bounds.length - 1] >= least - tolerance || count >= space.dimension) return least;
    if (count === most) break;
  }
  context.warn(
    `the critical mass may be higher than given, since ${most} modes do not cover the left edge of D; raise --vectors to search further`,
  );
  return least;
}

/** The eigenvalues by rising modulus, and the mass at which the leftmost has no real part. */
export async function diracEdge(
  context: Surroundings,
  count: number,
  tolerance: number,
): Promise<{ diracEigenvalues: Complex[]; criticalMass: number }> {
  const mass = await massNearEdge(context);
  const search = { count: Math.max(count, FEWEST_MODES), tolerance, restarts: MAX_RESTARTS };
  const { values, found } = await nearestToZero(context, mass, search);
  if (found < values.length) {
    throw new RunError(
      `only ${found} of ${values.length} eigenvalues of D reached the tolerance ${tolerance}; raise --eigen-tol, or leave dirac out of --operators`,
    );
  }
  const shifted = values.map(({ re, im }) => complex(re + context.inverter.parameters.mass - mass, im));
  // The two of a conjugate pair differ in modulus only by their errors, which must not decide their order.
  const rank = (z: Complex): number => abs(z) * (1 - tolerance * Math.sign(z.im));
  return {
    diracEigenvalues: shifted.sort((a, b) => rank(a) - rank(b)).slice(0, count),
    criticalMass: mass - (await leastRealPart(context, mass, leftmost(values), search)),
  };
}

/** Keeps the Laplacian invertible on a free field. */
const LAPLACIAN_MASS = 0.005;

/** The γ matrices have no diagonal, so within one spin the Wilson operator is A/2 + m₀. There are at most `count`. */
export async function laplacianEigenvalues(
  { inverter, progress }: Surroundings,
  count: number,
  tolerance: number,
): Promise<number[]> {
  const { gaugeField, fermion, layout } = inverter.d;
  const [d, spins] = [
    WilsonOperator.on(gaugeField, { ...fermion, mass: LAPLACIAN_MASS, csw: 0, mu: 0 }),
    layout.lattice.dimension,
  ];
  const firstSpin = d.chiralSigns().map((_, k, { length }) => (k < length / spins ? 1 : 0));
  const space = { ...d.space, dimension: d.space.dimension / spins };
  const apply: Apply<Field> = (out, x) => {
    d.apply(out, x);
    for (const field of out) scaleComponents(field, field, firstSpin);
  };
  const stopping = { tolerance: solveTolerance(tolerance), maxIterations: DEFAULT_ITERATIONS.krylov };
  const inverse = { space, apply: fromZero(d, solver({ space, apply }, hermitianCg, stopping), requireConverged) };
  const noise = (out: Field, number: number): void =>
    scaleComponents(out, fillNoise(out, 'gaussian', inverter.seed.for('laplacian', number)), firstSpin);
  const search = { count: Math.min(count, space.dimension), tolerance, block: BLOCK, fillNoise: noise };
  return (await lowModes(inverse, search, progress)).values.map((value) => 2 * (value - LAPLACIAN_MASS));
}
