/**
 * A field passes through rank 0, a piece at a time, on its way to or from a file. So files do not depend on the ranks,
 * and no rank holds more than its box and one piece. A *record* is what the file keeps together: a site's values, or a link.
 */
import type { RealArray } from '../kernel/backend.js';
import type { Lattice } from './layout.js';
import type { Serve } from './on-root.js';
import { request } from './on-root.js';

/** Records are numbered site × (records per site) + k, and `values` holds them in the order of their numbers. */
export type CopyRecords = (way: 'in' | 'out', numbers: Int32Array, values: RealArray, field: number) => void;

export interface RecordStream {
  /** For rank 0, with the numbers of the whole lattice. */
  readonly copy: CopyRecords;
  /** For the other ranks meanwhile. */
  readonly serve: Serve;
}

type Request = ['in', Int32Array, RealArray, number] | ['out', Int32Array, RealArray, number, length: number];

const arrayLike = (values: RealArray, length: number): RealArray =>
  values instanceof Float32Array ? new Float32Array(length) : new Float64Array(length);

/** `copyOwn` takes the numbers within this rank's box. */
export function recordStream({ partition }: Lattice, perSite: number, copyOwn: CopyRecords): RecordStream {
  const { ranks } = partition;
  const serve = (content: unknown): RealArray | undefined => {
    const [way, numbers, given, field, length = 0] = content as Request;
    const values = way === 'in' ? given : arrayLike(given, length);
    copyOwn(way, numbers, values, field);
    return way === 'out' ? values : undefined;
  };
  const copy: CopyRecords = (way, numbers, values, field) => {
    const [size, positions] = [values.length / numbers.length, new Map<number, number[]>()];
    numbers.forEach((number, k) => {
      const owner = partition.boxOf(Math.floor(number / perSite));
      if (!positions.has(owner)) positions.set(owner, []);
      positions.get(owner)?.push(k);
    });
    for (const [owner, ks] of positions) {
      const own = Int32Array.from(
        ks.map((k) => partition.withinBox(Math.floor(numbers[k] / perSite)) * perSite + (numbers[k] % perSite)),
      );
      const part = arrayLike(values, way === 'in' ? ks.length * size : 0);
      if (way === 'in') ks.forEach((k, i) => moveRecord(part, i, values, k, size));
      const content = [way, own, part, field, ks.length * size];
      if (owner !== 0) request(ranks, owner, content);
      const answer = owner === 0 ? serve(content) : way === 'out' && (ranks.hear(owner) as RealArray);
      if (answer) ks.forEach((k, i) => moveRecord(values, k, answer, i, size));
    }
  };
  return { copy: partition.isSplit ? copy : copyOwn, serve };
}

function moveRecord(out: RealArray, to: number, values: RealArray, from: number, size: number): void {
  for (let c = 0; c < size; c++) out[to * size + c] = values[from * size + c];
}
