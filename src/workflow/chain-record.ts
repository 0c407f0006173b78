/** A chain's options as a run file spells them, and how they differ from those of another. */
import { InputError } from '../errors.js';
import { formatExtents } from '../lattice/geometry.js';
import { MULTIGRID_OPTIONS } from './options.js';
import { kebabCase } from './parse-options.js';

/** These change how an ensemble is reached, but not its distribution, so a resumed run may have others. */
const ADJUSTABLE = [
  ...['steps', 'reversibilityEvery', 'solver', 'tol', 'forceTol', 'maxIterations', 'rationalRange', 'rationalError'],
  ...['windings', 'windingStages'],
  ...Object.keys(MULTIGRID_OPTIONS),
].map(kebabCase);

type Spelt = Record<string, unknown>;

function speltValue(key: string, value: unknown): unknown {
  if (!Array.isArray(value)) return value;
  const items = value as unknown[];
  if (key === 'lattice') return formatExtents(items as number[]);
  if (key === 'terms') {
    return (items as Record<string, object>[])
      .flatMap(Object.entries<object>)
      .map(([kind, own]) => (Object.keys(own).length === 0 ? kind : { [kind]: spelt(own) }));
  }
  const texts = items.map((item) => (Array.isArray(item) ? formatExtents(item as number[]) : item));
  return texts.length === 1 ? texts[0] : texts.join(key === 'flavours' || key === 'coarsest' ? '+' : '/');
}

export function spelt(options: object): Spelt {
  return Object.fromEntries(Object.entries(options).map(([key, value]) => [kebabCase(key), speltValue(key, value)]));
}

/** The options of a term are named as in "term 2 mass". A mass is shown with its κ. */
function flattened(chain: object): Map<string, string> {
  const { terms = [], ...options } = spelt(chain) as Spelt & { terms?: (string | Record<string, Spelt>)[] };
  const dimension = String(options.lattice).split('x').length;
  const ofTerms = terms.flatMap((term, k): [string, unknown][] => {
    const [kind, own] = typeof term === 'string' ? [term, {}] : Object.entries(term)[0];
    return [
      [`term ${k + 1}`, kind],
      ...Object.entries(own).map(([key, value]): [string, unknown] => [`term ${k + 1} ${key}`, value]),
    ];
  });
  const shown = (key: string, value: unknown): string =>
    key.endsWith('mass')
      ? `${String(value)} (kappa ${Number((0.5 / (Number(value) + dimension)).toPrecision(10))})`
      : String(value);
  return new Map([...Object.entries(options), ...ofTerms].map(([key, value]) => [key, shown(key, value)]));
}

export interface Difference {
  readonly key: string;
  readonly was: string;
  readonly is: string;
  readonly adjustable: boolean;
}

/** Which quarks there are comes first, since all their options come and go with that. */
export function differences(chain: object, stored: object): Difference[] {
  const [now, before] = [flattened(chain), flattened(stored)];
  return [...new Set(['flavours', 'term 1', ...now.keys(), ...before.keys()])]
    .map((key) => ({
      key,
      was: before.get(key) ?? 'none',
      is: now.get(key) ?? 'none',
      adjustable: ADJUSTABLE.includes(key.replace(/^term \d+ /, '')),
    }))
    .filter(({ was, is }) => was !== is);
}

/** The first option that makes the stored chain another one. */
export function definingDifference(chain: object, stored: object): Difference | undefined {
  return differences(chain, stored).find(({ adjustable }) => !adjustable);
}

/** The options that fix the distribution. A term is also known by its kind alone, as in "term 2". */
const PHYSICS = /^(term \d+|(term \d+ )?(group|lattice|beta|c1|flavours|mass|strange-mass|csw|mu|boundary))$/;

/** The options that fix a chain's distribution, with their values. */
export function physicsOf(chain: object): string[] {
  return differences(chain, {})
    .flatMap(({ key, is }) => (PHYSICS.test(key) ? [`${key} ${is}`] : []))
    .sort();
}

/** Each chain comes after the name of its folder. */
export function requireSamePhysics(
  [name, chain]: [string, object],
  [model, other]: [string, object],
  cure: string,
): void {
  const found = differences(chain, other).find(({ key }) => PHYSICS.test(key));
  if (found)
    throw new InputError(
      `${name} is no replica of ${model}: it has ${found.key} ${found.is}, not ${found.was}; ${cure}`,
    );
}
