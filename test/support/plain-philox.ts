/** Philox4x32-10 in big integers, after Salmon, Moraes, Dror and Shaw. */

const WORD = 2n ** 32n;

export function plainPhilox(counter, key) {
  let x = counter.map(BigInt);
  for (let round = 0n; round < 10n; round++) {
    const k = [0x9e3779b9n, 0xbb67ae85n].map((step, i) => (BigInt(key[i]) + round * step) % WORD);
    const [p, q] = [0xd2511f53n * x[0], 0xcd9e8d57n * x[2]];
    x = [(q / WORD) ^ x[1] ^ k[0], q % WORD, (p / WORD) ^ x[3] ^ k[1], p % WORD];
  }
  return x.map(Number);
}
