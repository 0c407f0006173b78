/** Low-rank parts W Vᴴ of an inverse, for deflation. J is an involution that makes J A normal, such as γ₅. */
import { batches, tabulate } from '../collections.js';
import { complex, divide, ONE } from '../dense/complex.js';
import type { Eigenpairs } from '../krylov/lanczos.js';
import type { Apply, VectorSpace } from '../krylov/space.js';
import { orthonormaliseTwice } from '../krylov/space.js';
import type { ReportProgress } from '../progress.js';
import type { Seed } from '../random/seed.js';
import type { LowRank, TraceLevel } from './multilevel.js';

/** From eigenpairs (λ, u) of J A − iμ: A⁻¹ ≈ Σ u (Ju)† / (λ + iμ). The vectors are overwritten. */
export function fromEigenpairs<V>(
  space: VectorSpace<V>,
  { values, vectors }: Eigenpairs<V>,
  j: Apply<V>,
  mu = 0,
): LowRank<V> {
  const sources = vectors.map(() => space.create());
  j(sources, vectors);
  vectors.forEach((u, i) => space.combine(u, [divide(ONE, complex(values[i], mu))], [u]));
  return { sources, images: vectors };
}

/**
 * V spans J A⁻¹ on noise, and W = A⁻¹V: Meyer, Musco, Musco and Woodruff, "Hutch++: optimal stochastic trace
 * estimation". With J, V approximates right singular vectors of A⁻¹, which serve every G alike.
 */
export async function sketched<V>(
  { space, inverse, batch, dilutions }: TraceLevel<V>,
  rank: number,
  j: Apply<V>,
  seed: Seed,
  progress: ReportProgress,
): Promise<LowRank<V>> {
  const [sources, images] = [0, 1].map(() => tabulate(rank, () => space.create()));
  const solveAll = async (round: number): Promise<void> => {
    for (const numbers of batches(0, rank, batch)) {
      const [from, to] = [numbers[0], numbers[0] + numbers.length];
      inverse(images.slice(from, to), sources.slice(from, to));
      await progress(round * rank + to, 2 * rank);
    }
  };
  sources.forEach((v, i) => dilutions[0].fillNoise(v, seed.for(i)));
  await solveAll(0);
  j(sources, images);
  sources.forEach((v, i) => orthonormaliseTwice(space, v, sources.slice(0, i)));
  await solveAll(1);
  return { sources, images };
}
