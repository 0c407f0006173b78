/**
 * The greedy selection that Ruge-Stüben and compatible-relaxation coarsening share. The heaviest undecided point i
 * becomes C, and the undecided points j that depend on it become F. Those on which such a j depends gain weight, and
 * those on which i depends lose it. A queue for each weight makes the time linear. Among equal weights the point that
 * has waited longest goes first, which at the start is the lowest.
 */
import { memoize } from '../collections.js';
import type { Backend } from '../kernel/backend.js';
import { intVariable, loop, when } from '../kernel/control.js';
import { int } from '../kernel/parameters.js';
import type { Int } from '../kernel/values.js';
import type { Pattern } from '../sparse/serial.js';
import { allocateInts, either, intArray, neighbours, serialKernel, whileTrue } from '../sparse/serial.js';

/** The weight of a point that is not to be chosen. */
export const DECIDED = -1;

const selectKernel = memoize((backend: Backend) =>
  serialKernel(
    'independent_set',
    backend,
    {
      strong: neighbours,
      influence: neighbours,
      weights: intArray,
      coarse: intArray,
      links: intArray,
      n: int,
      queues: int,
    },
    ({ strong, influence, weights, coarse, links, n, queues }) => {
      // Circular lists. Node n + w is the head of the queue of weight w.
      const [next, previous] = [(i: Int): Int => links.at(i.mul(2)), (i: Int): Int => links.at(i.mul(2).add(1))];
      const join = (first: Int, second: Int): void => {
        links.set(first.mul(2), second);
        links.set(second.mul(2).add(1), first);
      };
      const top = intVariable(DECIDED);
      const enqueue = (i: Int, weight: Int): void => {
        weights.set(i, weight);
        join(previous(n.add(weight)), i);
        join(i, n.add(weight));
        when(top.get().lessThan(weight), () => top.set(weight));
      };
      const take = (i: Int, then: (weight: Int) => void): void => {
        const weight = weights.at(i);
        when(weight.equals(DECIDED).not(), () => {
          join(previous(i), next(i));
          weights.set(i, DECIDED);
          then(weight);
        });
      };

      loop(n, n.add(queues), (head) => join(head, head));
      loop(0, n, (i) => when(weights.at(i).equals(DECIDED).not(), () => enqueue(i, weights.at(i))));
      whileTrue(
        () => top.get().equals(DECIDED).not(),
        () => {
          const i = next(n.add(top.get()));
          const choose = (): void => {
            coarse.set(i, 1);
            influence.visit(i, (j) => take(j, () => strong.visit(j, (k) => take(k, (w) => enqueue(k, w.add(1))))));
            strong.visit(i, (j) => take(j, (w) => enqueue(j, w.sub(1))));
          };
          either(
            i.lessThan(n),
            () => take(i, choose),
            () => top.set(top.get().sub(1)),
          );
        },
      );
    },
  ),
);

export interface Candidates {
  readonly strong: Pattern;
  /** `strong`, reversed. */
  readonly influence: Pattern;
  /** At least the number of undecided points that depend on this one, or `DECIDED`. They are overwritten. */
  readonly weights: Int32Array;
}

/** Marks the chosen points in `coarse`. */
export function addIndependentSet(backend: Backend, candidates: Candidates, coarse: Int32Array): void {
  const { weights } = candidates;
  const n = weights.length;
  let heaviest = 0;
  for (let i = 0; i < n; i++) heaviest = Math.max(heaviest, weights[i]);
  const queues = 2 * heaviest + 1;
  selectKernel(backend)({ ...candidates, coarse, links: allocateInts(backend, 2 * (n + queues)), n, queues });
}
