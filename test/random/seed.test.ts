import { createHash } from 'node:crypto';
import { describe, expect, it } from 'vitest';
import { Seed } from '../../src/random/seed.js';
import { range, total } from '../support/plain-algebra.js';

const draws = (seed, count) => range(count).map(seed.stream());

describe('a seed', () => {
  it('is the SHA-256 of its path, on which every stored ensemble depends', () => {
    const digest = createHash('sha256').update('["7","update",12]').digest();
    expect(Seed.of(7).for('update', 12).words()).toEqual(range(4).map((k) => digest.readUInt32LE(4 * k)));
  });

  it('is the same whether given as a number or as text, and however its path was split', () => {
    expect(draws(Seed.of(7).for('a').for(1), 5)).toEqual(draws(Seed.of('7').for('a', 1), 5));
  });

  it('differs for paths that would be alike if joined', () => {
    const root = Seed.of(1);
    const seeds = [root, Seed.of(11), root.for(1), root.for(1, 1), root.for(11), root.for(1, 2), root.for(2, 1)];
    expect(new Set(seeds.flatMap((seed) => seed.words())).size).toBe(4 * seeds.length);
    expect(new Set(seeds.flatMap((seed) => draws(seed, 4))).size).toBe(4 * seeds.length);
  });

  it.each([
    ['along a stream', (count) => draws(Seed.of('uniform'), count)],
    // This is how HMC uses them.
    ['in the first draw of successive seeds', (count) => range(count).map((k) => Seed.of('uniform').for(k).stream()())],
  ])('gives uniform, uncorrelated numbers %s', (_, sample) => {
    const count = 10_000;
    const numbers = sample(count);
    expect(numbers.every((x) => x >= 0 && x < 1)).toBe(true);
    const bins = range(10).map((k) => numbers.filter((x) => Math.floor(10 * x) === k).length);
    // The 99.7% point of χ² with nine degrees of freedom.
    expect(total(bins.map((n) => (n - count / 10) ** 2 / (count / 10)))).toBeLessThan(25);
    const correlation = (12 * total(numbers.map((x, k) => (x - 0.5) * (numbers.at(k - 1) - 0.5)))) / count;
    expect(Math.abs(correlation)).toBeLessThan(3 / Math.sqrt(count));
  });
});
