/**
 * The numbers of the kernel language. Arithmetic on them records statements instead of computing.
 * Constants fold, and signs are carried rather than computed, so a formula may multiply by a γ matrix or a group
 * generator as written: its zeros, ones and factors of i cost nothing.
 */
import type { ElementaryFunction, InfixOperator, Value } from './form.js';
import { compute, literal, recording } from './tracer.js';

export type RealLike = Real | number;
export type IntLike = Int | number;
export type WordLike = Word | number;

/** A floating-point number in each lane, in the kernel's precision. */
export class Real {
  constructor(
    private readonly magnitude: Value,
    private readonly negated = false,
  ) {}

  static of(x: RealLike): Real {
    return typeof x === 'number' ? new Real(literal('real', Math.abs(x)), x < 0) : x;
  }

  static sum(terms: readonly Real[]): Real {
    return terms.reduce((total, term) => total.add(term), Real.of(0));
  }

  get value(): Value {
    if (this.constant !== undefined) return literal('real', this.constant);
    return this.negated ? compute('real', 'negate', this.magnitude) : this.magnitude;
  }

  private get constant(): number | undefined {
    const size = this.magnitude.constant;
    return size && this.negated ? -size : size;
  }

  parts(): Real[] {
    return [this];
  }

  withParts([part]: Real[]): Real {
    return part;
  }

  neg(): Real {
    return new Real(this.magnitude, !this.negated);
  }

  add(other: RealLike): Real {
    const that = Real.of(other);
    if (this.constant !== undefined && that.constant !== undefined) return Real.of(this.constant + that.constant);
    if (this.constant === 0) return that;
    if (that.constant === 0) return this;
    if (this.negated === that.negated)
      return new Real(compute('real', '+', this.magnitude, that.magnitude), this.negated);
    const [plus, minus] = this.negated ? [that, this] : [this, that];
    return new Real(compute('real', '-', plus.magnitude, minus.magnitude));
  }

  sub(other: RealLike): Real {
    return this.add(Real.of(other).neg());
  }

  mul(other: RealLike): Real {
    const that = Real.of(other);
    if (this.constant !== undefined && that.constant !== undefined) return Real.of(this.constant * that.constant);
    if (this.constant === 0 || that.constant === 0) return Real.of(0);
    const negated = this.negated !== that.negated;
    if (this.magnitude.constant === 1) return new Real(that.magnitude, negated);
    if (that.magnitude.constant === 1) return new Real(this.magnitude, negated);
    return new Real(compute('real', '*', this.magnitude, that.magnitude), negated);
  }

  div(other: RealLike): Real {
    const that = Real.of(other);
    return new Real(compute('real', '/', this.magnitude, that.magnitude), this.negated !== that.negated);
  }

  square(): Real {
    return this.mul(this);
  }

  reciprocal(): Real {
    return Real.of(1).div(this);
  }

  lessThan(other: RealLike): Mask {
    return new Mask(compute('mask', '<', this.value, Real.of(other).value));
  }

  greaterThan(other: RealLike): Mask {
    return Real.of(other).lessThan(this);
  }

  /** The sum of all lanes, in each. */
  laneSum(): Real {
    return recording().lanes === 1 ? this : new Real(compute('real', 'laneSum', this.value));
  }

  /** The nearest integer, in two's complement. */
  rounded(): Word {
    return new Word(compute('word', 'convert', this.add(this.lessThan(0).select(-0.5, 0.5)).value));
  }

  /** The first lane, without its fraction. It must not be negative. */
  toInt(): Int {
    return new Int(compute('int', 'truncate', this.value));
  }

  /** Lane l of the result is lane `order[l]` of this. */
  permute(order: Word): Real {
    if (this.constant !== undefined || recording().lanes === 1) return this;
    return new Real(compute('real', 'permute', this.magnitude, order.value), this.negated);
  }
}

function elementary(name: ElementaryFunction): (x: Real) => Real {
  return (x) => new Real(compute('real', name, x.value));
}

export const sqrt = elementary('sqrt');
export const exp = elementary('exp');
export const log = elementary('log');
export const sin = elementary('sin');
export const cos = elementary('cos');
export const atan = elementary('atan');

/** A truth value in each lane. */
export class Mask {
  constructor(readonly value: Value) {}

  and(other: Mask): Mask {
    return new Mask(compute('mask', '&', this.value, other.value));
  }

  select(ifTrue: RealLike, ifFalse: RealLike): Real {
    return new Real(compute('real', 'select', this.value, Real.of(ifTrue).value, Real.of(ifFalse).value));
  }

  anyLane(): Flag {
    return new Flag(compute('flag', 'anyLane', this.value));
  }
}

/** One truth value for all lanes: it may steer control flow. */
export class Flag {
  constructor(readonly value: Value) {}

  not(): Flag {
    return new Flag(compute('flag', 'not', this.value));
  }

  and(other: Flag): Flag {
    return new Flag(compute('flag', '&', this.value, other.value));
  }

  or(other: Flag): Flag {
    return new Flag(compute('flag', '|', this.value, other.value));
  }

  /** 1 or 0. */
  toReal(): Real {
    return new Real(compute('real', 'convert', this.value));
  }
}

/** One integer for all lanes: an index or a count. `div` and `mod` are for non-negative values. */
export class Int {
  constructor(readonly value: Value) {}

  static of(n: IntLike): Int {
    return typeof n === 'number' ? new Int(literal('int', n)) : n;
  }

  private combine(operator: InfixOperator, other: IntLike, neutral?: number): Int {
    const { value } = Int.of(other);
    if (neutral !== undefined && value.constant === neutral) return this;
    return new Int(compute('int', operator, this.value, value));
  }

  add(other: IntLike): Int {
    return this.value.constant === 0 ? Int.of(other) : this.combine('+', other, 0);
  }

  sub(other: IntLike): Int {
    return this.combine('-', other, 0);
  }

  mul(other: IntLike): Int {
    if (this.value.constant !== undefined && typeof other === 'number') return Int.of(this.value.constant * other);
    return this.value.constant === 0 ? this : this.combine('*', other, 1);
  }

  div(other: IntLike): Int {
    return this.combine('/', other, 1);
  }

  mod(other: IntLike): Int {
    return this.combine('%', other);
  }

  lessThan(other: IntLike): Flag {
    return new Flag(compute('flag', '<', this.value, Int.of(other).value));
  }

  equals(other: IntLike): Flag {
    return new Flag(compute('flag', '==', this.value, Int.of(other).value));
  }

  toReal(): Real {
    return new Real(compute('real', 'convert', this.value));
  }

  toWord(): Word {
    return new Word(compute('word', 'convert', this.value));
  }
}

/** An unsigned 32-bit integer in each lane, with arithmetic modulo 2³². */
export class Word {
  constructor(readonly value: Value) {}

  static of(n: WordLike): Word {
    return typeof n === 'number' ? new Word(literal('word', n)) : n;
  }

  private combine(operation: InfixOperator | 'multiplyHigh', other: WordLike): Word {
    return new Word(compute('word', operation, this.value, Word.of(other).value));
  }

  add(other: WordLike): Word {
    return this.combine('+', other);
  }

  mul(other: WordLike): Word {
    return this.combine('*', other);
  }

  /** The upper half of the 64-bit product. */
  mulHigh(other: WordLike): Word {
    return this.combine('multiplyHigh', other);
  }

  and(other: WordLike): Word {
    return this.combine('&', other);
  }

  xor(other: WordLike): Word {
    return this.combine('^', other);
  }

  shiftRight(bits: WordLike): Word {
    return this.combine('>>', bits);
  }

  /** Read as two's complement. */
  toSignedReal(): Real {
    return new Real(compute('real', 'signed', this.value));
  }

  toReal(): Real {
    return new Real(compute('real', 'convert', this.value));
  }
}
