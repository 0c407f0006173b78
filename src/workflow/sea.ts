/** The sea quarks of a chain: their options, and the list of action terms that these stand for. */
import { tabulate } from '../collections.js';
import type { Fermion } from '../dirac/wilson.js';
import { InputError } from '../errors.js';
import type { OptionsOf, TermEntry, TermKind, TermOptions, ValuesOf } from './options.js';
import { COMMAND_OPTIONS, MULTIGRID_OPTIONS, TERM_OPTIONS, TERM_SOLVER_OPTIONS } from './options.js';
import { checkOptions, layered, suggestion } from './parse-options.js';

type Given = OptionsOf<'generate'>;
type Kept = 'flavours' | 'terms' | 'mass' | 'strangeMass' | 'hasenbusch' | 'maxIterations' | 'rationalRange';
type Filled = 'csw' | 'mu' | 'boundary' | 'preconditioning' | 'solver' | 'tol' | 'forceTol' | 'rationalError';

/** Has either `flavours` or `terms`. Masses stand for hopping parameters. */
export type Sea = Pick<Given, Kept> & Required<Pick<Given, Filled>> & ValuesOf<typeof MULTIGRID_OPTIONS>;

export type QuarkTerm = Fermion &
  Omit<Sea, 'flavours' | 'terms' | 'strangeMass' | 'hasenbusch'> & {
    readonly kind: Exclude<TermKind, 'gauge'>;
    readonly hasenbusch: readonly number[];
  };

/** `scale` counts from 1, the outermost. */
export type Term = { readonly scale: number } & ({ readonly kind: 'gauge' } | QuarkTerm);

const TERM_KINDS = Object.keys(TERM_OPTIONS) as TermKind[];

export function termKindNamed(typed: string, place = ''): TermKind {
  const kind = TERM_KINDS.find((name) => name === typed.trim().toLowerCase().replace('flavor', 'flavour'));
  if (kind) return kind;
  const cure = suggestion(typed, TERM_KINDS, `choose from ${TERM_KINDS.join(', ')}`);
  throw new InputError(`${place}"${typed.slice(0, 80)}" is not a term of the action; ${cure}`);
}

export function listed<T>(value: T | readonly T[] | undefined): readonly T[] {
  return value === undefined ? [] : Array.isArray(value) ? (value as T[]) : [value as T];
}

export function massOf(mass: number | undefined, kappa: number | undefined, dimension: number): number | undefined {
  return kappa === undefined ? mass : 1 / (2 * kappa) - dimension;
}

function defined<T extends object>(values: T): { [K in keyof T]?: Exclude<T[K], undefined> } {
  return Object.fromEntries(Object.entries(values).filter(([, value]) => value !== undefined)) as object;
}

function kindsAndOptions(entries: readonly TermEntry[]): [TermKind, TermOptions][] {
  return entries.flatMap((entry) =>
    Object.entries(typeof entry === 'string' ? { [entry]: {} } : entry).map(([name, own]): [TermKind, TermOptions] => {
      const kind = termKindNamed(name);
      return [kind, checkOptions(TERM_OPTIONS[kind], own as object)];
    }),
  );
}

/** What tells one quark from another. A flag cannot know which of the terms it is meant for. */
const QUARK_KEYS = ['mass', 'kappa', 'csw', 'mu', 'preconditioning'] as const;

/** The options of `generate`, with flags laid over a run file. The solver's flags win over those of its terms too. */
export function flagsOver(file: Given, flags: Given, warn: (message: string) => void): Given {
  const options = layered(COMMAND_OPTIONS.generate, file, flags);
  if (!file.terms || flags.terms) return options;
  const terms = kindsAndOptions(file.terms).map(([kind, own], k): TermEntry => {
    const beneathOwn = layered(TERM_OPTIONS[kind], flags, own) as TermOptions;
    for (const key of QUARK_KEYS) {
      if (key in TERM_OPTIONS[kind] && key in flags && flags[key] !== beneathOwn[key])
        warn(`--${key} does not apply to term ${k + 1} (${kind}), which sets its own; edit the term to change that`);
    }
    const winning = Object.entries(flags).filter(([key]) => key in own && key in TERM_SOLVER_OPTIONS);
    return { [kind]: { ...own, ...Object.fromEntries(winning) } };
  });
  return { ...options, terms };
}

function isDynamical({ flavours, terms }: Given): boolean {
  return terms !== undefined || listed(flavours).some((count) => count > 0);
}

/** Nothing for a quenched chain. */
export function seaOf(given: Given, dimension: number): Sea | undefined {
  if (!isDynamical(given)) return undefined;
  const { flavours, terms, hasenbusch, maxIterations, rationalRange } = given;
  if (terms && (flavours ?? hasenbusch) !== undefined) {
    throw new InputError(
      `terms and ${flavours ? 'flavours' : 'hasenbusch'} both say what the action is; give only one`,
    );
  }
  const { csw = 0, mu = 0, boundary = 'antiperiodic', preconditioning = 'even-odd', solver = 'auto' } = given;
  const { tol = 1e-10, forceTol = Number(Math.min(100 * tol, Math.sqrt(tol)).toPrecision(3)) } = given;
  const withMass = ([kind, { kappa, ...own }]: [TermKind, TermOptions]): TermEntry => ({
    [kind]: defined({ ...own, mass: massOf(own.mass, kappa, dimension) }),
  });
  return {
    ...defined({
      flavours,
      terms: terms && kindsAndOptions(terms).map(withMass),
      mass: massOf(given.mass, given.kappa, dimension),
      strangeMass: listed(flavours).length > 1 ? massOf(given.strangeMass, given.strangeKappa, dimension) : undefined,
    }),
    ...{ csw, mu, boundary, preconditioning, solver, tol, forceTol, rationalError: given.rationalError ?? 1e-3 },
    ...defined({ hasenbusch, maxIterations, rationalRange }),
    ...layered(MULTIGRID_OPTIONS, given),
  };
}

/** Pairs of flavours, split at the Hasenbusch masses, and a rational term for one that is left over. */
function usualTerms({ flavours, strangeMass, mu, ...sea }: Sea, scales: number): [TermKind, TermOptions][] {
  const [[light, strange = 0, ...more], masses] = [listed(flavours), listed(sea.hasenbusch)];
  if (more.length > 0) throw new InputError('--flavours takes at most two masses, as in 2+1; list more under "terms:"');
  if (strange > 0 && strangeMass === undefined)
    throw new InputError(`--flavours ${light}+${strange} needs a second mass; add --strange-mass or --strange-kappa`);
  if (light % 2 === 1 && mu !== 0)
    throw new InputError(
      'one flavour with a twisted mass has a complex determinant; give an even --flavours, or no --mu',
    );
  if (masses.length > 0 && light < 2)
    throw new InputError('--hasenbusch splits a pair of light flavours, and there is none; leave it out');

  const ratios = masses.map((heavy, k): [TermKind, TermOptions] => [
    'ratio',
    { hasenbusch: [masses[k - 1] ?? 0, heavy] },
  ]);
  const heaviest = masses.length > 0 ? { hasenbusch: masses.slice(-1), scale: Math.max(1, scales - 1) } : {};
  const group = (count: number, pair: [TermKind, TermOptions][], own: TermOptions): [TermKind, TermOptions][] => [
    ...tabulate(count >> 1, () => pair).flat(),
    ...tabulate(count % 2, (): [TermKind, TermOptions] => ['one-flavour', own]),
  ];
  const second = defined({ mass: strangeMass, mu: 0 });
  return [
    ...group(light, [...ratios, ['two-flavours', heaviest]], {}),
    ...group(strange, [['two-flavours', second]], second),
    ['gauge', {}],
  ];
}

function quarkTerm(kind: QuarkTerm['kind'], own: TermOptions, sea: Sea, dimension: number): QuarkTerm {
  const { mass, ...options } = { ...sea, ...(kind === 'one-flavour' && { mu: 0 }), ...own };
  const hasenbusch = listed(own.hasenbusch);
  if (mass === undefined) throw new InputError('no mass is given for the sea quarks; add --mass or --kappa');
  if (mass === -dimension && options.mu === 0)
    throw new InputError(`at mass ${mass} the operator's diagonal is singular; choose another mass`);
  if (kind === 'ratio' && !(hasenbusch.length === 2 && hasenbusch[0] < hasenbusch[1])) {
    throw new InputError(
      `a ratio lies between two rising Hasenbusch masses, as in 0/0.3, not "${hasenbusch.join('/')}"; correct hasenbusch`,
    );
  }
  if (kind === 'two-flavours' && hasenbusch.length > 1)
    throw new InputError('two-flavours takes one Hasenbusch mass; give each step below it a ratio of its own');
  return { ...options, kind, mass, hasenbusch };
}

/** `scales` is the least number of time scales. Unless it is told otherwise, the gauge term has the innermost to itself. */
export function termsOf(sea: Sea | undefined, dimension: number, scales: number): Term[] {
  if (!sea) return [{ kind: 'gauge', scale: 1 }];
  const entries = sea.terms ? kindsAndOptions(sea.terms) : usualTerms(sea, scales);
  if (entries.filter(([kind]) => kind === 'gauge').length !== 1)
    throw new InputError('the list of terms needs the gauge action exactly once; give it one entry "- gauge"');
  const innermost = Math.max(scales, ...entries.map(([kind, { scale = 1 }]) => (kind === 'gauge' ? 1 : scale + 1)));
  return entries.map(([kind, own]) =>
    kind === 'gauge'
      ? { kind, scale: own.scale ?? innermost }
      : { ...quarkTerm(kind, own, sea, dimension), scale: own.scale ?? 1 },
  );
}

/** Whether the Hasenbusch masses of each quark cancel, so that the terms multiply to plain determinants. */
export function massesCancel(terms: readonly Term[]): boolean {
  const powers = new Map<string, number>();
  for (const term of terms) {
    if (term.kind === 'gauge') continue;
    const { mass, csw, mu, preconditioning, hasenbusch } = term;
    hasenbusch.forEach((rho, k) => {
      const key = [mass, csw, mu, preconditioning, rho].join();
      if (rho > 0) powers.set(key, (powers.get(key) ?? 0) + (k === 0 ? 1 : -1));
    });
  }
  return [...powers.values()].every((power) => power === 0);
}
