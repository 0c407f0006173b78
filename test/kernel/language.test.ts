import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { accumulate, loop, repeatWhile, variable, when } from '../../src/kernel/control.js';
import { kernel } from '../../src/kernel/kernel.js';
import { complex, int, ints, localArray, real, reals } from '../../src/kernel/parameters.js';
import { cos, exp, log, Real, sin, sqrt } from '../../src/kernel/values.js';
import { clangBackend, hasClang, js, native } from '../support/backends.js';
import { expectClose, TOLERANCE } from '../support/fields.js';
import { range, total } from '../support/plain-algebra.js';
import { randomSource } from '../support/plain-random.js';

const LENGTH = 64;
const ZERO = Real.of(0);

describe.for([
  { name: 'native, double', backend: native, precision: 'double' },
  { name: 'native, single', backend: native, precision: 'single' },
  { name: 'native, one lane', backend: native, precision: 'double', lanes: 1 },
  { name: 'js', backend: js, precision: 'double' },
  { name: 'Clang, single', backend: hasClang && clangBackend(), precision: 'single' },
])('the kernel language: $name', ({ backend, precision, lanes: chosenLanes }) => {
  if (!backend) return void it.skip('needs Clang');
  const lanes = chosenLanes ?? backend.lanes(precision);
  const target = { backend, precision, lanes };
  const items = LENGTH / lanes;
  const tolerance = TOLERANCE[precision];

  function array(label) {
    const values = backend.allocate(precision, LENGTH);
    values.set(randomSource(label).reals(LENGTH));
    return values;
  }
  const [xs, ys] = [array('x'), array('y')];

  /** Holds each result of `formula` to that of `plain`, number by number. */
  function expectFormula(formula, plain, signature = {}, args = {}) {
    const count = plain(xs[0], ys[0]).length;
    const out = backend.allocate(precision, count * LENGTH);
    const run = kernel('formula', target, { out: reals(), x: reals(), y: reals(), ...signature }, (i, traced) => {
      const [x, y] = [traced.x, traced.y].map((pointer) => pointer.plusVectors(i).load(ZERO));
      formula(x, y, traced).forEach((result, k) =>
        traced.out
          .plus(k * LENGTH)
          .plusVectors(i)
          .store(result),
      );
    });
    run(items, { out, x: xs, y: ys, ...args });
    for (const k of range(count)) {
      const expected = xs.map((x, n) => plain(x, ys[n])[k]);
      expectClose(out.subarray(k * LENGTH, (k + 1) * LENGTH), expected, tolerance);
    }
  }

  it('carries signs and folds constants without changing a result', () => {
    const operands = (x, y, of) => [x, y, of(1), of(-1), of(2.5)];
    const pairs = (list) => list.flatMap((a) => list.map((b) => [a, b]));
    expectFormula(
      (x, y) =>
        pairs(operands(x, y.neg(), Real.of)).flatMap(([a, b]) =>
          [a.add(b), a.sub(b), a.mul(b), a.div(b), a.mul(0).sub(b), a.neg().add(0)].map((result) => result.add(7)),
        ),
      (x, y) =>
        pairs(operands(x, -y, Number)).flatMap(([a, b]) => [a + b, a - b, a * b, a / b, -b, -a].map((r) => r + 7)),
    );
  });

  it('has the elementary functions', () => {
    expectFormula(
      (x, y) => [sqrt(x.add(1)), exp(x.neg()), log(y.square()), sin(x.mul(8)), cos(y.mul(8)), x.reciprocal()],
      (x, y) => [Math.sqrt(x + 1), Math.exp(-x), Math.log(y * y), Math.sin(8 * x), Math.cos(8 * y), 1 / x],
    );
  });

  it('selects lane by lane, and lets no NaN through from the side not taken', () => {
    expectFormula(
      (x, y) => [
        x.lessThan(y.neg()).select(x, y.neg()),
        x.greaterThan(0).and(y.lessThan(0)).select(2, -3),
        x.greaterThan(0).select(sqrt(x), 5),
        x.lessThan(x).select(1, 2),
      ],
      (x, y) => [Math.min(x, -y), x > 0 && y < 0 ? 2 : -3, x > 0 ? Math.sqrt(x) : 5, 2],
    );
  });

  it('passes real, complex and integer arguments', () => {
    expectFormula(
      (x, y, { a, z, n }) => [x.mul(a), y.mul(z.re).add(z.im), n.toReal()],
      (x, y) => [x * 0.1, y * -2 + 0.3, -(2 ** 40)],
      { a: real, z: complex, n: int },
      { a: 0.1, z: { re: -2, im: 0.3 }, n: -(2 ** 40) },
    );
  });

  it('runs nested and empty loops, and branches', () => {
    expectFormula(
      (x, y, { n }) => {
        const odd = variable(y);
        loop(2, n, (i) => when(i.mod(2).equals(1), () => odd.update((sum) => sum.add(x.mul(i.toReal())))));
        const triangle = accumulate(0, n, ZERO, (outer, i) => accumulate(0, i, outer, (inner) => inner.add(x)));
        return [odd.get(), triangle, accumulate(n, 3, y, () => x)];
      },
      (x, y) => [y + (3 + 5) * x, 21 * x, y],
      { n: int },
      { n: 7 },
    );
  });

  it('reads a variable as it was when asked', () => {
    expectFormula(
      (x, y) => {
        const [a, b] = [variable(x), variable(y)];
        loop(0, 3, () => {
          const [oldA, oldB] = [a.get(), b.get()];
          a.set(oldB.neg());
          b.set(oldA);
        });
        return [a.get(), b.get()];
      },
      (x, y) => [y, -x],
    );
  });

  it('repeats until the last lane is done', () => {
    expectFormula(
      (x) => {
        const [size, lastRound] = [variable(x.square()), variable(ZERO)];
        repeatWhile((round) => {
          const small = size.get().lessThan(1);
          size.update((old) => small.select(old.mul(2), old));
          lastRound.update((old) => small.select(round.toReal(), old));
          return small.anyLane();
        });
        return [size.get(), lastRound.get()];
      },
      (x) => {
        const doublings = Math.ceil(-Math.log2(x * x));
        return [x * x * 2 ** doublings, doublings - 1];
      },
    );
  });

  it('keeps local arrays, and grows them on demand', () => {
    const reversedDigits = kernel('local', target, { n: int, work: localArray(ZERO) }, (i, { n, work }) => {
      loop(0, n, (k) => work.set(k, k.add(i).toReal()));
      return [accumulate(0, n, ZERO, (sum, k) => sum.add(work.get(n.sub(k).sub(1)).mul(k.toReal())))];
    });
    for (const n of [2, 100]) {
      const expected = total(range(3).flatMap((i) => range(n).map((k) => (n - k - 1 + i) * k)));
      expect(reversedDigits(3, { n, work: n })[0]).toBe(lanes * expected);
    }
  });

  it('does integer arithmetic and logic', () => {
    const run = kernel('integers', target, { a: int, b: int, table: ints }, (_, { a, b, table }) => {
      const [less, same] = [a.lessThan(b), a.mod(2).equals(b.mod(2))];
      const integers = [a.add(b), a.sub(b), a.mul(b), a.div(b), a.mod(b), a.div(1).mul(0), table.plus(a.mod(2)).int()];
      return [...integers, less, less.not(), less.and(same), less.or(same)].map((value) => value.toReal());
    });
    const table = Int32Array.of(-5, 9);
    const agrees = (a, b) => {
      const [less, same] = [a < b, a % 2 === b % 2];
      const integers = [a + b, a - b, a * b, Math.floor(a / b), a % b, 0, table[a % 2]];
      const expected = [...integers, less, !less, less && same, less || same].map((value) => lanes * value);
      expect([...run(1, { a, b, table })]).toEqual(expected);
    };
    fc.assert(fc.property(fc.nat(4000), fc.integer({ min: 1, max: 4000 }), agrees), { seed: 1 });
  });

  it('does word arithmetic modulo 2³², without signs', () => {
    const run = kernel('words', target, { words: ints, n: int }, (_, { words, n }) => {
      const [a, b] = [words.words(), n.toWord()];
      const results = [a.add(b), a.mul(b), a.mulHigh(b), a.and(b), a.xor(b), a.shiftRight(b.and(31)), a.add(2 ** 31)];
      // Halves of a word are exact in single precision too.
      return results.flatMap((word) => [word.shiftRight(16).toReal(), word.and(0xffff).toReal()]);
    });
    const agrees = (m, n) => {
      const [a, b] = [BigInt(m), BigInt(n)];
      const results = [a + b, a * b, (a * b) >> 32n, a & b, a ^ b, a >> (b & 31n), a + 2n ** 31n];
      const expected = results.flatMap((word) => [(word >> 16n) & 0xffffn, word & 0xffffn]);
      const sums = run(1, { words: new Int32Array(lanes).fill(m), n });
      expect([...sums]).toEqual(expected.map((half) => lanes * Number(half)));
    };
    const word = fc.integer({ min: 0, max: 2 ** 32 - 1 });
    fc.assert(fc.property(word, word, agrees), { seed: 1, examples: [[2 ** 32 - 1, 2 ** 32 - 1]] });
  });

  it('sums over lanes and items in double precision, however the items are cut into chunks', () => {
    const run = kernel('sums', target, {}, (i) => [i.toReal(), Real.of(-1)]);
    for (const count of [0, 1, 7, 100_003]) {
      expect([...run(count, {})]).toEqual([lanes * total(range(count)), 0 - lanes * count]);
    }
  });

  it('keeps the order of loads and stores when arguments share memory', () => {
    const run = kernel('in_place', target, { a: reals(), b: reals(), other: reals() }, (i, pointers) => {
      const [a, b, other] = Object.values(pointers).map((pointer) => pointer.plusVectors(i));
      const first = a.load(ZERO);
      b.store(other.load(ZERO));
      const second = a.load(ZERO);
      loop(0, 2, () => b.store(a.load(ZERO).mul(2)));
      other.store(first);
      return [second];
    });
    const [shared, other] = [array('x'), array('y')];
    expectClose(run(items, { a: shared, b: shared, other }), total(ys), tolerance);
    expect(shared).toEqual(ys.map((y) => 4 * y));
    expect(other).toEqual(xs);
  });

  it('permutes, gathers, scatters and broadcasts', () => {
    const signature = { x: reals(), order: ints, out: reals(), wide: reals('double') };
    const run = kernel('lanes', target, signature, (_, { x, order, out, wide }) => {
      out.store(x.load(ZERO).neg().permute(order.words()));
      out.plusVectors(1).store(x.plus(1).gather(order.words().mul(3)));
      out.plusVectors(2).scatter(order.words(), x.load(ZERO));
      out.plusVectors(3).store(x.plus(5).broadcast());
      wide.storeFirstLane(x.plus(2).load(ZERO));
    });
    const order = Int32Array.from(range(lanes), (lane) => (lane + 1) % lanes);
    const [out, wide] = [backend.allocate(precision, 4 * lanes), new Float64Array(2)];
    run(1, { x: xs, order, out, wide });
    const expected = [(l) => -xs[order[l]], (l) => xs[1 + 3 * order[l]], (l) => xs[order.indexOf(l)], () => xs[5]];
    expect([...out]).toEqual(expected.flatMap((entry) => range(lanes).map(entry)));
    expect([...wide]).toEqual([xs[2], 0]);
  });
});

it('refuses kernel arithmetic outside a kernel', () => {
  expect(() => sqrt(Real.of(2))).toThrow(/only while a kernel is being traced/);
});
