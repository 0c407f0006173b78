/** Low-rank parts W Vᴴ of an inverse, for deflation. J is an involution that makes J A normal, such as γ₅. */
import { batches, tabulate } from '../collections.js';
import { complex, divide, ONE } from '../dense/complex.js';
import type { Eigenpairs } from '../krylov/lanczos.js';
import { norm2, orthonormaliseTwice, setCombination } from '../krylov/space.js';
import type { ReportProgress } from '../progress.js';
import type { Seed } from '../random/seed.js';
import type { TraceTerm } from './estimator.js';
import type { LowRank, TraceHierarchy, TraceLevel } from './multilevel.js';
import { lessLowRank, lowRankTerm, multilevelTerms } from './multilevel.js';
import type { Contract } from './sampling.js';

/** How much larger A⁻¹ must be on a mode than on the last one found, to be deflated on every level. */
const OUTLYING = 10;

/** From eigenpairs (λ, u) of J A − iμ: A⁻¹ ≈ Σ u (Ju)† / (λ + iμ). The vectors are overwritten. */
export function fromEigenpairs<V>(
  { space, involution }: TraceLevel<V>,
  { values, vectors }: Eigenpairs<V>,
  mu = 0,
): LowRank<V> {
  const sources = vectors.map(() => space.create());
  involution(sources, vectors);
  vectors.forEach((u, i) => setCombination(space, u, [divide(ONE, complex(values[i], mu))], [u]));
  return { sources, images: vectors };
}

/**
 * V spans J A⁻¹ on the given vectors, which it overwrites, and W = A⁻¹V: Meyer, Musco, Musco and Woodruff, "Hutch++:
 * optimal stochastic trace estimation". With J, V approximates right singular vectors of A⁻¹, which serve every G alike.
 */
async function sketched<V>(
  { space, inverse, batch, involution }: TraceLevel<V>,
  sources: readonly V[],
  progress: ReportProgress,
): Promise<LowRank<V>> {
  const [images, rank] = [sources.map(() => space.create()), sources.length];
  const solveAll = async (): Promise<void> => {
    for (const numbers of batches(0, rank, batch)) {
      const [from, to] = [numbers[0], numbers[0] + numbers.length];
      inverse(images.slice(from, to), sources.slice(from, to));
      await progress(0, 1, 'finding low modes');
    }
  };
  await solveAll();
  involution(sources, images);
  sources.forEach((v, i) => orthonormaliseTwice(space, v, sources.slice(0, i)));
  await solveAll();
  return { sources, images };
}

const some = <V>({ sources, images }: LowRank<V>, from: number, to?: number): LowRank<V> => ({
  sources: sources.slice(from, to),
  images: images.slice(from, to),
});

export interface Sketch<V> extends LowRank<V> {
  /** How many of the first modes are near to zero, beside the others. */
  readonly outliers: number;
}

/** Of the last level. */
export async function sketchOf<V>(
  levels: TraceHierarchy<V>,
  rank: number,
  seed: Seed,
  progress: ReportProgress,
): Promise<Sketch<V>> {
  const last = levels[levels.length - 1];
  const noise = tabulate(Math.min(rank, last.space.dimension), () => last.space.create());
  noise.forEach((v, i) => last.dilutions[0].fillNoise(v, seed.for(i)));
  const found = await sketched(last, noise, progress);
  const sizes = found.images.map((w) => Math.sqrt(norm2(last.space, w)));
  return { ...found, outliers: sizes.findLastIndex((size) => size > OUTLYING * sizes[sizes.length - 1]) + 1 };
}

/**
 * The multilevel terms, with the sketch deflated on the last level. No two levels agree well enough on the size of a
 * near-zero mode for it to cancel between them. So each level finds such modes anew, and leaves them out.
 */
export async function deflatedTerms<V>(
  levels: TraceHierarchy<V>,
  contract: Contract<V>,
  found: Sketch<V>,
  progress: ReportProgress,
): Promise<TraceTerm[]> {
  const [[top, ...coarse], { outliers }] = [levels, found];
  if (outliers === 0 || coarse.length === 0) return multilevelTerms(levels, contract, found);
  let modes = some(found, 0, outliers);
  for (let l = coarse.length - 1; l >= 0; l--) {
    const [level, above] = [coarse[l], levels[l]];
    coarse[l] = { ...level, inverse: lessLowRank(level, modes) };
    const start = modes.sources.map(() => above.space.create());
    level.prolong(start, modes.sources);
    modes = await sketched(above, start, progress);
  }
  return [
    ...multilevelTerms([{ ...top, inverse: lessLowRank(top, modes) }, ...coarse], contract, some(found, outliers)),
    lowRankTerm('near-zero modes', modes, contract),
  ];
}
