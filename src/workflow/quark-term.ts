/** The HMC term that an entry of a chain's list stands for. */
import type { WilsonOperator } from '../dirac/wilson.js';
import type { ActionTerm } from '../hmc/action-term.js';
import type { SeaQuark } from '../hmc/fermion-terms.js';
import { hasenbuschRatio, oneFlavour, twoFlavours } from '../hmc/fermion-terms.js';
import { settingsOf } from './inverter.js';
import type { QuarkTerm } from './sea.js';

/** From the free operator's norm, with room for the clover term, down to a quark mass of about 0.005. */
function defaultRange({ mass, csw }: QuarkTerm, dimension: number): number[] {
  const diagonal = Math.abs(dimension + mass);
  const high = (1.25 + Math.abs(csw) / 4) * (diagonal + Math.max(dimension, dimension ** 2 / diagonal));
  return [0.01, Number(high.toPrecision(2))];
}

export function quarkTermOn(d: WilsonOperator, spec: QuarkTerm): ActionTerm {
  const { extents } = d.layout.lattice;
  const quark: SeaQuark = {
    d,
    region: spec.preconditioning === 'even-odd' ? 'even' : 'all',
    solver: {
      name: spec.solver,
      tolerance: { action: spec.tol, force: spec.forceTol },
      maxIterations: spec.maxIterations,
      multigrid: settingsOf(spec, extents),
    },
  };
  const [first, second] = spec.hasenbusch;
  if (spec.kind === 'ratio') return hasenbuschRatio(quark, first, second);
  if (spec.kind === 'two-flavours') return twoFlavours(quark, first);
  return oneFlavour(quark, {
    range: spec.rationalRange ?? defaultRange(spec, extents.length),
    error: spec.rationalError,
  });
}
