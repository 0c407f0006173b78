/** The accept step that ends a proposal for the whole lattice. */
import { memoize } from '../collections.js';
import type { GaugeField } from '../gauge/gauge-field.js';
import { emptyGaugeField } from '../gauge/gauge-field.js';
import type { Layout } from '../lattice/layout.js';
import type { Seed } from '../random/seed.js';

const startOn = memoize((layout: Layout) => emptyGaugeField(layout));

/**
 * `propose` changes u in place, and returns the cost Δ of that. With probability min(1, e^−Δ) the change stays. If not,
 * or if `propose` throws, every bit of u is put back.
 */
export function acceptOrReject(u: GaugeField, seed: Seed, propose: (start: GaugeField) => number): boolean {
  const start = startOn(u.layout);
  start.data.set(u.data);
  let accepted = false;
  try {
    accepted = seed.for('accept').stream()() < Math.exp(-propose(start));
  } finally {
    if (!accepted) u.data.set(start.data);
  }
  return accepted;
}
