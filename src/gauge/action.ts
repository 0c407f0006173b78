/**
 * The gauge action S = β Σ [c₀ (1 − Re tr U_p / N) + c₁ (1 − Re tr U_r / N)] with c₀ = 1 − 8c₁, each plaquette p and each
 * 1×2 rectangle r once. Lüscher and Weisz, "On-shell improved lattice gauge theories"; Iwasaki, "Renormalization group
 * analysis of lattice theories and improved lattice action". It depends on one link as −Re tr U_μ(x) A_μ(x).
 */
import type { Matrix } from '../kernel/matrix.js';
import type { Parameter } from '../kernel/parameters.js';
import { bundle, derived, real, viewed } from '../kernel/parameters.js';
import type { Int } from '../kernel/values.js';
import type { Layout } from '../lattice/layout.js';
import type { Site } from '../lattice/site.js';
import type { GaugeField, Links } from './gauge-field.js';
import { groupOf } from './gauge-field.js';
import { plaquette, stapleSum } from './plaquettes.js';
import { rectangle, rectangleStapleSum } from './rectangles.js';

export interface GaugeAction {
  readonly beta: number;
  readonly c1: number;
}

export const C1_OF_ACTION = { wilson: 0, 'luscher-weisz': -1 / 12, iwasaki: -0.331 };

export function gaugeAction(u: GaugeField, { beta, c1 }: GaugeAction): number {
  const { volume, dimension } = u.layout.lattice;
  const perPlane = (1 - 8 * c1) * (1 - plaquette(u)) + (c1 === 0 ? 0 : 2 * c1 * (1 - rectangle(u)));
  return (beta * perPlane * volume * dimension * (dimension - 1)) / 2;
}

/** Gives a formula A_μ(x). `axes` keeps the plaquettes to the first so many directions. */
export function weightedStaples(
  layout: Layout,
  hasRectangles: boolean,
): Parameter<GaugeAction, (u: Links, x: Site, mu: Int, axes?: Int) => Matrix> {
  const { colours } = groupOf(layout);
  const weights = derived(bundle({ plaquettes: real, rectangles: real }), ({ beta, c1 }: GaugeAction) => ({
    plaquettes: (beta * (1 - 8 * c1)) / colours,
    rectangles: (beta * c1) / colours,
  }));
  return viewed(weights, ({ plaquettes, rectangles }) => (u, x, mu, axes) => {
    const staples = stapleSum(u, x, mu, colours, axes).scale(plaquettes);
    return hasRectangles ? staples.addScaled(rectangles, rectangleStapleSum(u, x, mu, colours)) : staples;
  });
}
