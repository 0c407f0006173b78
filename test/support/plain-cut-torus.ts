/** What defines the Landau gauge of the cut torus, from the plain angles [site][μ] of a U(1) field. Shares no code with src/. */
import { range, total } from './plain-algebra.js';

export const wrapped = (angle) => Math.atan2(Math.sin(angle), Math.cos(angle));
export const anglesFrom = (parts) => range(parts.length / 2).map((k) => Math.atan2(parts[2 * k + 1], parts[2 * k]));

export function plaquetteAngles([width, height], angles) {
  const at = (x, t, mu) => angles[2 * ((x % width) + (t % height) * width) + mu];
  return range(width * height).map((site) => {
    const [x, t] = [site % width, Math.floor(site / width)];
    return wrapped(at(x, t, 0) + at(x + 1, t, 1) - at(x, t + 1, 0) - at(x, t, 1));
  });
}

/**
 * The `divergence` is that without the transition phases 2πQx/L on the cut. The `jumps` of A_x across the cut are the steps
 * of the phases that the links really have, which are all of the first row's divergence. Both are known up to whole turns.
 */
export function cutTorusOf(extents, angles) {
  const [width, height] = extents;
  const charge = Math.round(total(plaquetteAngles(extents, angles)) / (2 * Math.PI));
  const a = (x, t, mu) => angles[2 * (((x + width) % width) + ((t + height) % height) * width) + mu];
  const bare = (x, t) => a(x, t, 0) - a(x - 1, t, 0) + a(x, t, 1) - a(x, t - 1, 1);
  const divergence = range(width * height).map((site) => {
    const [x, t] = [site % width, Math.floor(site / width)];
    return wrapped(bare(x, t) + ((Number(t === 0) - Number(t === height - 1)) * 2 * Math.PI * charge * x) / width);
  });
  return { charge, divergence, jumps: range(width).map((x) => wrapped(bare(x, 0) - bare(x + 1, 0))) };
}
