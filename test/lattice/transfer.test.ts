/** The other tests reach fields through these kernels, so here they are held to the storage order itself. */
import { describe, expect, it } from 'vitest';
import { Field } from '../../src/lattice/field.js';
import { Lattice } from '../../src/lattice/layout.js';
import { fromNatural, toNatural, transfer } from '../../src/lattice/transfer.js';
import { LATTICES, onBothBackends } from '../support/backends.js';
import { expectClose } from '../support/fields.js';
import { randomSource } from '../support/plain-random.js';

const COMPONENTS = 3;

describe.each(onBothBackends(LATTICES))('transfers: $name', ({ backend, extents }) => {
  const lattice = Lattice.of(backend, extents);
  const layouts = [
    { precision: 'double' },
    { precision: 'single' },
    { precision: 'single', block: extents.map((extent) => extent / 2) },
    { precision: 'single', scalar: true },
  ].map((options) => lattice.layout(options));
  // Numbers that both precisions hold exactly.
  const natural = randomSource('transfer')
    .reals(COMPONENTS * lattice.volume)
    .map(Math.fround);

  /** [cell][component][lane] */
  const stored = ({ lanes, siteInSlot }) =>
    natural.map((_, k) => {
      const [cell, component] = [Math.floor(k / lanes / COMPONENTS), Math.floor(k / lanes) % COMPONENTS];
      return natural[COMPONENTS * siteInSlot[cell * lanes + (k % lanes)] + component];
    });

  it('go from the natural order and back', () => {
    for (const layout of layouts) {
      const field = fromNatural(layout, natural);
      expectClose(field.data, stored(layout), 0);
      expectClose(toNatural(field), natural, 0);
    }
  });

  it('go between any two layouts', () => {
    for (const to of layouts) {
      const expected = stored(to);
      for (const from of layouts) {
        expectClose(transfer(new Field(to, COMPONENTS), fromNatural(from, natural)).data, expected, 0);
      }
    }
  });

  it('lose nothing in double precision', () => {
    const precise = natural.map((x) => x / 3);
    expect(toNatural(fromNatural(layouts[0], precise)).every((x, k) => x === precise[k])).toBe(true);
  });

  it('agree with setting single entries through the two halves', () => {
    for (const layout of layouts) {
      const field = new Field(layout, COMPONENTS);
      natural.forEach((value, k) => {
        const site = Math.floor(k / COMPONENTS);
        field.half(lattice.parity(site) ? 'odd' : 'even').set(site, k % COMPONENTS, value);
      });
      expectClose(field.data, stored(layout), 0);
    }
  });
});
