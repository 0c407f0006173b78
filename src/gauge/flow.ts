/**
 * The gradient flow dU/dt = Z(U) U, with Z = −g² ∂S for the Wilson or the tree-level Symanzik action. Lüscher,
 * "Properties and uses of the Wilson flow in lattice QCD". His third-order Runge-Kutta scheme is written with one
 * register X in the algebra: each stage is X → aX + εZ(U), U → exp(bX) U.
 */
import { memoize } from '../collections.js';
import { loop } from '../kernel/control.js';
import { int, real } from '../kernel/parameters.js';
import { Real } from '../kernel/values.js';
import type { Layout } from '../lattice/layout.js';
import { fieldOf, siteKernel } from '../lattice/site.js';
import { C1_OF_ACTION, weightedStaples } from './action.js';
import { algebraField } from './algebra.js';
import type { GaugeField } from './gauge-field.js';
import { alternatingGaugeFields, groupOf, linksOn } from './gauge-field.js';
import { linearCombination } from './group.js';

const C1_OF_FLOW = { wilson: C1_OF_ACTION.wilson, symanzik: C1_OF_ACTION['luscher-weisz'] };
export type FlowAction = keyof typeof C1_OF_FLOW;

/** The pairs (a, b) of the stages. */
const SCHEMES = {
  euler: [[0, 1]],
  'runge-kutta': [
    [0, 1 / 4],
    [-17 / 32, 8 / 9],
    [-32 / 27, 3 / 4],
  ],
};

/** β at g = 1: 2N for SU(N), and 1 for U(1). */
export function unitCoupling(layout: Layout): number {
  const { colours } = groupOf(layout);
  return colours === 1 ? 1 : 2 * colours;
}

/** Beyond this step the Runge-Kutta scheme amplifies the roughest mode of a smooth field, which decays at the rate 4d(1 − 8c₁). */
export function largestStableStep(dimension: number, action: FlowAction): number {
  return 2.5 / (4 * dimension * (1 - 8 * C1_OF_FLOW[action]));
}

const stageKernel = memoize((layout: Layout, hasRectangles: boolean) => {
  const group = groupOf(layout);
  const { generators } = group;
  const signature = {
    out: linksOn(layout),
    u: linksOn(layout),
    register: fieldOf(Real.of(0), layout.lattice.dimension * generators.length),
    staples: weightedStaples(layout, hasRectangles),
    axes: int,
    a: real,
    b: real,
  };
  return siteKernel('flow_stage', layout, signature, (x, { out, u, register, staples, axes, a, b }) => {
    loop(0, axes, (mu) => {
      const around = staples(u, x, mu, axes);
      const loops = u.at(x, mu).mul(around);
      const angles = generators.map((generator, k) => {
        const component = mu.mul(generators.length).add(k);
        const coordinate = generator.mul(loops).trace().re.add(register.at(x, component).mul(a));
        register.set(x, coordinate, component);
        return coordinate.mul(b);
      });
      const rotation = group.exp(linearCombination(angles, generators));
      out.set(x, rotation.mul(u.at(x, mu)), mu);
    });
    loop(axes, x.dimension, (mu) => out.set(x, u.at(x, mu), mu));
  });
});

export interface Flow {
  readonly action: FlowAction;
  readonly step: number;
  readonly scheme?: keyof typeof SCHEMES;
  /** The Wilson flow can be kept to the links and plaquettes of the first so many directions. */
  readonly axes?: number;
}

/** Each call makes one more step from `start`, which stays as it is. It returns a field that the next call overwrites. */
export function flowStepper(start: GaugeField, flow: Flow): () => GaugeField {
  const { layout } = start;
  const { action, step, scheme = 'runge-kutta', axes = layout.lattice.dimension } = flow;
  const staples = { beta: step * unitCoupling(layout), c1: C1_OF_FLOW[action] };
  const [register, target] = [algebraField(layout), alternatingGaugeFields(layout)];
  let u = start;
  return () => {
    for (const [a, b] of SCHEMES[scheme]) {
      const out = target();
      stageKernel(layout, staples.c1 !== 0)('all', { out, u, register, staples, axes, a, b });
      u = out;
    }
    return u;
  };
}
