/** Quark loops from the diagonal blocks of a dense inverse, and how far an estimate misses them. */
import { c, identity, kronecker, mul, plus, range, total, trace } from './plain-algebra.js';
import { coloursIn } from './plain-gauge.js';
import { gammasIn } from './plain-hadrons.js';

/** `blocks[x]` is D⁻¹(x, x). The result is by Γ and time. */
export function loopsFrom(extents, blocks) {
  const slice = blocks.length / extents.at(-1);
  const loopOf = (gamma) => {
    const whole = kronecker(gamma, identity(coloursIn(extents)));
    const density = blocks.map((block) => trace(mul(whole, block)));
    return range(extents.at(-1)).map((t) => density.slice(t * slice, (t + 1) * slice).reduce(plus, c(0)));
  };
  return Object.fromEntries(Object.entries(gammasIn(extents.length)).map(([name, gamma]) => [name, loopOf(gamma)]));
}

/** One entry for each Γ, time, and real or imaginary part. */
export function missesOf({ loops, errors }, exact) {
  return Object.keys(exact).flatMap((name) =>
    exact[name].flatMap((value, t) =>
      ['re', 'im'].map((part) => ({ name, miss: loops[name][t][part] - value[part], error: errors[name][t][part] })),
    ),
  );
}

export const rootMeanSquare = (values) => Math.sqrt(total(values.map((value) => value ** 2)) / values.length);

/** The largest miss in standard errors. A part without an error must be right to `rounding`. */
export const worstMiss = (misses, rounding) =>
  Math.max(...misses.map(({ miss, error }) => Math.abs(miss) / Math.hypot(error, rounding)));

/** Each method, and each way of making noise, of diluting it and of deflating. */
export const ESTIMATORS = {
  mlmc: {},
  'mlmc, plain': { vectors: 0, hops: 0, probing: 1, skip: 0 },
  'mlmc, diluted': { dilution: ['spin', 'time'], hops: 0 },
  hutchinson: { method: 'hutchinson' },
  'hutchinson, z2': { method: 'hutchinson', noise: 'z2' },
  'hutchinson, gaussian': { method: 'hutchinson', noise: 'gaussian' },
  'hutchinson, diluted': { method: 'hutchinson', dilution: ['spin', 'colour', 'time'] },
  'deflated, inexact': { method: 'deflated', vectors: 8 },
  'deflated, exact': { method: 'deflated', vectors: 8, eigenvectors: 'exact' },
  probing: { method: 'probing' },
  'probing, 4 colours': { method: 'probing', probing: 4 },
  'hutch++': { method: 'hutch++', vectors: 8 },
  'one-end': { method: 'one-end' },
};

export const estimatorsFor = ({ mu }) => Object.entries(ESTIMATORS).filter(([name]) => mu || name !== 'one-end');
