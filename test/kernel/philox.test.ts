import { describe, expect, it } from 'vitest';
import { kernel } from '../../src/kernel/kernel.js';
import { ints, reals } from '../../src/kernel/parameters.js';
import { philox } from '../../src/kernel/philox.js';
import { BACKENDS } from '../support/backends.js';
import { range } from '../support/plain-algebra.js';
import { plainPhilox } from '../support/plain-philox.js';

/** From the file kat_vectors of Random123: four words of counter, two of key, four of output. */
const KNOWN_ANSWERS = [
  '00000000 00000000 00000000 00000000 00000000 00000000 6627e8d5 e169c58d bc57ac4c 9b00dbd8',
  'ffffffff ffffffff ffffffff ffffffff ffffffff ffffffff 408f276d 41c83b0e a20bc7c6 6d5451fd',
  '243f6a88 85a308d3 13198a2e 03707344 a4093822 299f31d0 d16cfe09 94fdcceb 5001e420 24126ea1',
].map((line) => line.split(' ').map((word) => parseInt(word, 16)));

describe('Philox4x32-10 gives the known answers', () => {
  it.each(BACKENDS)('in every lane: $name', (backend) => {
    const lanes = backend.lanes('double');
    const run = kernel('philox', { backend, precision: 'double', lanes }, { input: ints, out: reals() }, (i, args) => {
      const words = range(6).map((k) => args.input.plusVectors(i.mul(6).add(k)).words());
      philox(words.slice(0, 4), words.slice(4)).forEach((word, k) =>
        args.out.plusVectors(i.mul(4).add(k)).store(word.toReal()),
      );
    });
    const columns = (first, count) =>
      range(3).flatMap((i) =>
        range(count).flatMap((k) => range(lanes).map((l) => KNOWN_ANSWERS[(i + l) % 3][first + k])),
      );
    const out = backend.allocate('double', 3 * 4 * lanes);
    run(3, { input: Int32Array.from(columns(0, 6)), out });
    expect([...out]).toEqual(columns(6, 4));
  });

  it('in the plain version that the noise is compared with', () => {
    for (const words of KNOWN_ANSWERS)
      expect(plainPhilox(words.slice(0, 4), words.slice(4, 6))).toEqual(words.slice(6));
  });
});
