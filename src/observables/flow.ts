/**
 * The action density E = ¼ F^a_μν F^a_μν and the topological charge along the gradient flow. With F_μν the part in the
 * algebra of a quarter of the clover leaves, for SU(3)
 *   E = −Σ_(μ<ν) ⟨tr F_μν²⟩,   or from the plaquettes 2 Σ_(μ<ν) ⟨Re tr (1 − U_μν)⟩
 *   Q = −(1/4π²) Σ_x tr (F_yz F_xt + F_zx F_yt + F_xy F_zt)
 * For U(1), E is half of that, and Q is the geometric charge. Lüscher, "Properties and uses of the Wilson flow in lattice QCD".
 */
import { memoize } from '../collections.js';
import { fieldStrength } from '../gauge/field-strength.js';
import type { FlowAction } from '../gauge/flow.js';
import { flowStepper, unitCoupling } from '../gauge/flow.js';
import type { GaugeField } from '../gauge/gauge-field.js';
import { groupOf, matricesOn, matrixField } from '../gauge/gauge-field.js';
import { algebraPart } from '../gauge/group.js';
import { plaquette, temporalPlaquette } from '../gauge/plaquettes.js';
import { geometricCharge } from '../gauge/topology.js';
import type { Field } from '../lattice/field.js';
import type { Layout } from '../lattice/layout.js';
import { siteKernel } from '../lattice/site.js';
import type { ReportProgress } from '../progress.js';

/** Temporal planes are those that hold the time direction. Two dimensions have no others. */
interface FlowPoint {
  readonly energyTemporal: number;
  readonly energySpatial: number;
  readonly plaquetteEnergyTemporal: number;
  readonly plaquetteEnergySpatial: number;
  readonly charge: number;
}

export type FlowCurves = Record<'flowTime' | keyof FlowPoint, number[]>;

export interface FlowSchedule {
  readonly action: FlowAction;
  readonly step: number;
  /** Steps from one point of the curves to the next, and the number of points after t = 0. */
  readonly every: number;
  readonly points: number;
}

/** Of a temporal plane and its dual: −tr F², −tr F̃² and −tr F F̃. */
const productsKernel = memoize((layout: Layout) =>
  siteKernel(
    'strength_products',
    layout,
    { electric: matricesOn(layout), magnetic: matricesOn(layout) },
    (x, fields) => {
      const [e, b] = [fields.electric, fields.magnetic].map((leaves) => algebraPart(leaves.at(x)).scale(1 / 8));
      return [e.norm2(), b.norm2(), e.dot(b).re];
    },
  ),
);

function flowPoint(u: GaugeField, [electric, magnetic]: readonly Field[]): FlowPoint {
  const { layout } = u;
  const { dimension, volume } = layout.lattice;
  const [time, hasSpatialPlanes, beta] = [dimension - 1, dimension > 2, unitCoupling(layout)];
  const sums = [0, 0, 0];
  for (let k = 0; k < time; k++) {
    fieldStrength(u, k, time, electric);
    if (hasSpatialPlanes) fieldStrength(u, (k + 1) % 3, (k + 2) % 3, magnetic);
    productsKernel(layout)('all', { electric, magnetic }).forEach((total, j) => (sums[j] += total));
  }
  const perSite = beta / (2 * groupOf(layout).colours * volume);
  const temporal = beta * time * (1 - temporalPlaquette(u));
  return {
    energyTemporal: perSite * sums[0],
    energySpatial: perSite * sums[1],
    plaquetteEnergyTemporal: temporal,
    plaquetteEnergySpatial: hasSpatialPlanes ? ((beta * dimension * time) / 2) * (1 - plaquette(u)) - temporal : 0,
    charge: hasSpatialPlanes ? sums[2] / (4 * Math.PI ** 2) : geometricCharge(u),
  };
}

export async function flowCurves(
  u: GaugeField,
  { action, step, every, points }: FlowSchedule,
  progress?: ReportProgress,
): Promise<FlowCurves> {
  const [next, work] = [flowStepper(u, { action, step }), [matrixField(u.layout), matrixField(u.layout)]];
  const found = [flowPoint(u, work)];
  for (let steps = 1; steps <= points * every; steps++) {
    const flowed = next();
    if (steps % every === 0) found.push(flowPoint(flowed, work));
    await progress?.(steps, points * every);
  }
  const curve = (key: keyof FlowPoint): number[] => found.map((point) => point[key]);
  return {
    // Rounded, so that three steps of 0.1 read 0.3.
    flowTime: found.map((_, k) => Number((k * every * step).toPrecision(14))),
    energyTemporal: curve('energyTemporal'),
    energySpatial: curve('energySpatial'),
    plaquetteEnergyTemporal: curve('plaquetteEnergyTemporal'),
    plaquetteEnergySpatial: curve('plaquetteEnergySpatial'),
    charge: curve('charge'),
  };
}
