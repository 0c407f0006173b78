/** The links of a field as a file format sees them: all of them, by number, on the rank that has the file. */
import type { GaugeField } from '../gauge/gauge-field.js';
import { copyLinks } from '../gauge/numbered-links.js';
import type { RealArray } from '../kernel/backend.js';
import type { Geometry } from '../lattice/geometry.js';
import { onRoot } from '../lattice/on-root.js';
import { recordStream } from '../lattice/stream.js';

export interface LinkStream {
  readonly lattice: Geometry;
  /** As `copyLinks`, with the numbers of the whole lattice. */
  copy(way: 'in' | 'out', numbers: Int32Array, values: RealArray): void;
}

export function withLinkStream<T>(u: GaugeField, work: (links: LinkStream) => T): T {
  const { lattice } = u.layout;
  const { copy, serve } = recordStream(lattice, lattice.dimension, (way, numbers, values) =>
    copyLinks(way, u, numbers, values),
  );
  return onRoot(() => work({ lattice, copy: (way, numbers, values) => copy(way, numbers, values, 0) }), serve);
}
