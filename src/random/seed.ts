/**
 * Randomness without state. A seed branches by labels (the purpose, the update number, …) into independent seeds,
 * each a hash of its path. So any draw can be made again without making those before it, which is why a resumed run
 * equals an uninterrupted one. The hashing is part of what an ensemble's seed means: do not change it.
 */
import { createHash } from 'node:crypto';
import seedrandom from 'seedrandom';

export type Label = string | number;

export class Seed {
  constructor(readonly path: readonly Label[]) {}

  static of(seed: Label): Seed {
    return new Seed([String(seed)]);
  }

  for(...labels: Label[]): Seed {
    return new Seed([...this.path, ...labels]);
  }

  private digest(): Buffer {
    return createHash('sha256').update(JSON.stringify(this.path)).digest();
  }

  /** 128 bits, as four unsigned words, for the site-wise generator. */
  words(): number[] {
    const digest = this.digest();
    return [0, 4, 8, 12].map((at) => digest.readUInt32LE(at));
  }

  /** A serial stream of numbers uniform in [0, 1). */
  stream(): () => number {
    const generator = seedrandom.tychei(this.digest().toString('hex'));
    return () => generator.double();
  }
}
