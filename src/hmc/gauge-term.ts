/** The gauge action as an HMC term. Its force is −∂S/∂ω_a = Re tr T_a U A, with A the weighted staples. */
import { memoize } from '../collections.js';
import type { GaugeAction } from '../gauge/action.js';
import { gaugeAction, weightedStaples } from '../gauge/action.js';
import { algebraOn } from '../gauge/algebra.js';
import { linksOn } from '../gauge/gauge-field.js';
import { accumulate } from '../kernel/control.js';
import { real } from '../kernel/parameters.js';
import { Real } from '../kernel/values.js';
import type { Layout } from '../lattice/layout.js';
import { siteKernel } from '../lattice/site.js';
import type { ActionTerm } from './action-term.js';

const forceKernel = memoize((layout: Layout, hasRectangles: boolean) => {
  const staples = weightedStaples(layout, hasRectangles);
  const signature = { momenta: algebraOn(layout), u: linksOn(layout), staples, step: real };
  return siteKernel('gauge_force', layout, signature, (x, { momenta, u, staples, step }) => [
    accumulate(0, x.dimension, Real.of(0), (total, mu) => {
      const around = staples(u, x, mu);
      return total.add(momenta.addProjection(x, mu, u.at(x, mu).mul(around), step));
    }),
  ]);
});

export function gaugeTerm(action: GaugeAction): ActionTerm {
  return {
    energy: (u) => gaugeAction(u, action),
    addForce: (momenta, u, step) =>
      forceKernel(u.layout, action.c1 !== 0)('all', { momenta, u, staples: action, step })[0],
  };
}
