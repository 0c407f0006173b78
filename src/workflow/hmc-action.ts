/** From the terms that a chain lists to those that HMC runs, with their operators and solvers. */
import { sum } from '../collections.js';
import { spinorComponents } from '../dirac/spin.js';
import { WilsonOperator } from '../dirac/wilson.js';
import type { GaugeField } from '../gauge/gauge-field.js';
import { gaugeFieldBytesPerSite } from '../gauge/gauge-field.js';
import { groupIn } from '../gauge/group.js';
import type { ActionTerm } from '../hmc/action-term.js';
import { gaugeTerm } from '../hmc/gauge-term.js';
import { BOOTSTRAP_FIELDS, requireBootstrapLattice } from '../multigrid/bootstrap.js';
import type { HmcChain } from './chain.js';
import { termsOfChain } from './chain.js';
import { multigridFields, settingsOf } from './inverter.js';
import { quarkTermOn } from './quark-term.js';
import type { QuarkTerm, Term } from './sea.js';
import type { ThreadedTerm } from './term-thread.js';
import { CAN_START_THREADS, termOnThread } from './term-thread.js';

export interface NamedTerm {
  /** Its kind, numbered if there are several of that. */
  readonly name: string;
  readonly scale: number;
  readonly term: ActionTerm;
}

export interface Action {
  readonly terms: readonly NamedTerm[];
  /** Ends the threads that it has started. */
  readonly close: () => Promise<unknown>;
}

/** In sites times spins times colours. Below, a term is done before a thread has woken; above, its kernels fill the cores. */
const SIZES_FOR_THREADS = [2048, 100_000];

/** The last ones of a time scale, since terms are collected in order, and never the first. */
function termsForThreads(specs: readonly Term[], { layout }: GaugeField): Term[] {
  const size = (layout.lattice.volume * spinorComponents(layout)) / 2;
  // MPI is called from the main thread alone.
  if (layout.lattice.partition.isSplit) return [];
  if (!CAN_START_THREADS || size < SIZES_FOR_THREADS[0] || size > SIZES_FOR_THREADS[1]) return [];
  const quarks = specs.filter(({ kind }) => kind !== 'gauge');
  const followers = quarks.filter(({ scale }, k) => quarks.findIndex((other) => other.scale === scale) < k);
  return followers.toReversed().slice(0, layout.backend.threads - 1);
}

export async function actionOf(chain: HmcChain, u: GaugeField): Promise<Action> {
  const [specs, operators] = [termsOfChain(chain), new Map<string, WilsonOperator>()];
  const operatorOf = (spec: QuarkTerm): WilsonOperator => {
    const key = [spec.mass, spec.csw, spec.mu].join();
    const d = operators.get(key) ?? WilsonOperator.on(u, spec);
    operators.set(key, d);
    return d;
  };
  const [chosen, threads] = [termsForThreads(specs, u), new Map<Term, ThreadedTerm>()];
  const close = (): Promise<unknown> => Promise.all([...threads.values()].map((thread) => thread.close()));
  for (const spec of chosen) {
    // Without a thread the term runs here, with the same result.
    const thread = await termOnThread(spec as QuarkTerm, u).catch(() => undefined);
    if (thread) threads.set(spec, thread);
  }
  const terms = specs.map((spec) => {
    const alike = specs.filter(({ kind }) => kind === spec.kind);
    return {
      name: alike.length > 1 ? `${spec.kind}-${alike.indexOf(spec) + 1}` : spec.kind,
      scale: spec.scale,
      term: spec.kind === 'gauge' ? gaugeTerm(chain) : (threads.get(spec) ?? quarkTermOn(operatorOf(spec), spec)),
    };
  });
  return { terms, close };
}

/** In spinor fields of double precision. */
const FIELDS = { operator: 26, term: 10, rational: 20 };

/** Also refuses a solver and its options where they do not fit the lattice. */
export function hmcBytesPerSite(chain: HmcChain): number {
  const { lattice } = chain;
  const quarks = termsOfChain(chain).filter((spec) => spec.kind !== 'gauge');
  const fields = quarks.map((spec) => {
    const multigrid = multigridFields(settingsOf(spec, lattice), lattice);
    if (spec.solver === 'bootstrap') requireBootstrapLattice(lattice);
    if (spec.kind === 'one-flavour') return FIELDS.term + FIELDS.rational;
    if (spec.solver === 'bootstrap' && !spec.hasenbusch.at(0)) return FIELDS.term + BOOTSTRAP_FIELDS;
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
