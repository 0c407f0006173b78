/**
 * Philox4x32-10, a counter-based generator: four random words as a pure function of a counter and a key.
 * Salmon, Moraes, Dror and Shaw, "Parallel random numbers: as easy as 1, 2, 3".
 */
import type { Word } from './values.js';

const MULTIPLIERS = [0xd2511f53, 0xcd9e8d57];
const KEY_STEPS = [0x9e3779b9, 0xbb67ae85];
const ROUNDS = 10;

export function philox(counter: readonly Word[], key: readonly Word[]): Word[] {
  let [a, b, c, d] = counter;
  let [k0, k1] = key;
  for (let round = 0; round < ROUNDS; round++) {
    [a, b, c, d] = [
      c.mulHigh(MULTIPLIERS[1]).xor(b).xor(k0),
      c.mul(MULTIPLIERS[1]),
      a.mulHigh(MULTIPLIERS[0]).xor(d).xor(k1),
      a.mul(MULTIPLIERS[0]),
    ];
    [k0, k1] = [k0.add(KEY_STEPS[0]), k1.add(KEY_STEPS[1])];
  }
  return [a, b, c, d];
}
