/** From the terms that a chain lists to those that HMC runs, with their operators and solvers. */
import { sum } from '../collections.js';
import { WilsonOperator } from '../dirac/wilson.js';
import type { GaugeField } from '../gauge/gauge-field.js';
import { gaugeFieldBytesPerSite } from '../gauge/gauge-field.js';
import { groupIn } from '../gauge/group.js';
import type { ActionTerm } from '../hmc/action-term.js';
import type { SeaQuark } from '../hmc/fermion-terms.js';
import { hasenbuschRatio, oneFlavour, twoFlavours } from '../hmc/fermion-terms.js';
import { gaugeTerm } from '../hmc/gauge-term.js';
import type { HmcChain } from './chain.js';
import { termsOfChain } from './chain.js';
import { multigridFields, settingsOf } from './inverter.js';
import type { QuarkTerm } from './sea.js';

export interface NamedTerm {
  /** Its kind, numbered if there are several of that. */
  readonly name: string;
  readonly scale: number;
  readonly term: ActionTerm;
}

/** From the free operator's norm, with room for the clover term, down to a quark mass of about 0.005. */
function defaultRange({ mass, csw }: QuarkTerm, dimension: number): number[] {
  const diagonal = Math.abs(dimension + mass);
  const high = (1.25 + Math.abs(csw) / 4) * (diagonal + Math.max(dimension, dimension ** 2 / diagonal));
  return [0.01, Number(high.toPrecision(2))];
}

function actionTerm(spec: QuarkTerm, d: WilsonOperator): ActionTerm {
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

export function actionOf(chain: HmcChain, u: GaugeField): NamedTerm[] {
  const [specs, operators] = [termsOfChain(chain), new Map<string, WilsonOperator>()];
  const operatorOf = (spec: QuarkTerm): WilsonOperator => {
    const key = [spec.mass, spec.csw, spec.mu].join();
    const d = operators.get(key) ?? WilsonOperator.on(u, spec);
    operators.set(key, d);
    return d;
  };
  return specs.map((spec) => {
    const alike = specs.filter(({ kind }) => kind === spec.kind);
    return {
      name: alike.length > 1 ? `${spec.kind}-${alike.indexOf(spec) + 1}` : spec.kind,
      scale: spec.scale,
      term: spec.kind === 'gauge' ? gaugeTerm(chain) : actionTerm(spec, operatorOf(spec)),
    };
  });
}

/** In spinor fields of double precision. */
const FIELDS = { operator: 26, term: 10, rational: 20 };

/** Also refuses multigrid's options where they do not fit the lattice. */
export function hmcBytesPerSite(chain: HmcChain): number {
  const { lattice } = chain;
  const quarks = termsOfChain(chain).filter((spec) => spec.kind !== 'gauge');
  const fields = quarks.map((spec) => {
    const multigrid = multigridFields(settingsOf(spec, lattice), lattice);
    if (spec.kind === 'one-flavour') return FIELDS.term + FIELDS.rational;
    const mayUseMultigrid = ['auto', 'multigrid'].includes(spec.solver) && !spec.hasenbusch.at(0);
    return FIELDS.term + (mayUseMultigrid ? multigrid : 0);
  });
  const operators = new Set(quarks.map(({ mass, csw, mu }) => [mass, csw, mu].join())).size;
  const spinorBytes = 16 * lattice.length * groupIn(lattice.length).colours;
  const gaugeFields = chain.integrator.includes('force-gradient') ? 5.2 : 3.7;
  return (
    gaugeFields * gaugeFieldBytesPerSite(lattice.length) + spinorBytes * (FIELDS.operator * operators + sum(fields))
  );
}
