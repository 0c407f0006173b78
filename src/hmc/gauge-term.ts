/** The Wilson gauge action as an HMC term. Its force is −∂S/∂ω_a = (β/N) Re tr T_a U A, with A the staple sum. */
import { memoize } from '../collections.js';
import { groupOf, linksOn } from '../gauge/gauge-field.js';
import { stapleSum, wilsonAction } from '../gauge/wilson-action.js';
import { loop } from '../kernel/control.js';
import { real } from '../kernel/parameters.js';
import type { Layout } from '../lattice/layout.js';
import { siteKernel } from '../lattice/site.js';
import type { ActionTerm } from './action-term.js';
import { algebraOn } from './momenta.js';

const forceKernel = memoize((layout: Layout) => {
  const { colours, generators } = groupOf(layout);
  const signature = { momenta: algebraOn(layout), u: linksOn(layout), factor: real };
  return siteKernel('gauge_force', layout, signature, (x, { momenta, u, factor }) =>
    loop(0, x.dimension, (mu) => {
      const staples = stapleSum(u, x, mu, colours);
      const loops = u.at(x, mu).mul(staples);
      generators.forEach((generator, a) => {
        const k = mu.mul(generators.length).add(a);
        momenta.set(x, momenta.at(x, k).add(generator.mul(loops).trace().re.mul(factor)), k);
      });
    }),
  );
});

export function wilsonGaugeTerm(beta: number): ActionTerm {
  return {
    energy: (u) => wilsonAction(u, beta),
    addForce(momenta, u, step) {
      forceKernel(u.layout)('all', { momenta, u, factor: (step * beta) / groupOf(u.layout).colours });
    },
  };
}
