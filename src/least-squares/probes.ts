/** Properties of a matrix that products with fixed random vectors reveal, whether or not it is stored. */
import type { Vector } from '../dense/arrays.js';
import { fillUniform } from '../dense/arrays.js';
import { abs, MINUS_ONE, subtract } from '../dense/complex.js';
import type { VectorSpace } from '../krylov/space.js';
import { addScaled, dot } from '../krylov/space.js';
import { Seed } from '../random/seed.js';
import type { System } from './system.js';
import { lengthIn } from './system.js';

/** Loose enough for data that was rounded to single precision. */
const TOLERANCE = 1e-6;
/** Below it, the square of ‖AᴴA x‖ is lost. */
const SMALLEST_IMAGE = 1e-70;

function probeIn(space: VectorSpace<Vector>, label: string): Vector {
  return fillUniform(space.create(), Seed.of(label).stream());
}

/** For a square matrix. A NaN is for others to report. */
export function isHermitian({ domain, operator }: System): boolean {
  const [v, image, other] = [probeIn(domain, 'x'), domain.create(), domain.create()];
  operator.apply(image, v);
  operator.applyAdjoint(other, v);
  return !(Math.sqrt(addScaled(domain, other, MINUS_ONE, image)) > TOLERANCE * lengthIn(domain, image));
}

export function givesOnlyZeros({ range, domain, operator }: System): boolean {
  const image = range.create();
  operator.apply(image, probeIn(domain, 'x'));
  return lengthIn(range, image) < SMALLEST_IMAGE;
}

/** Whether yᴴ(A x) = (Aᴴy)ᴴx. With a wrong adjoint, a wrong x could pass the test on Aᴴr. */
export function hasTrueAdjoint({ range, domain, operator }: System): boolean {
  const [x, y, image, back] = [probeIn(domain, 'x'), probeIn(range, 'y'), range.create(), domain.create()];
  operator.apply(image, x);
  operator.applyAdjoint(back, y);
  const mismatch = abs(subtract(dot(range, y, image), dot(domain, back, x)));
  return mismatch <= TOLERANCE * (lengthIn(range, image) + lengthIn(domain, back));
}
