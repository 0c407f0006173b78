/** Arrays as a kernel sees them. */
import type { Composite } from './control.js';
import type { RealArray } from './backend.js';
import type { Address, BufferSlot, Value, ValueType } from './form.js';
import { declareSlot, freshValue, record, recording } from './tracer.js';
import type { Flag, IntLike } from './values.js';
import { Int, Real, Word } from './values.js';

/** A position in an array, counted in elements. */
export class Pointer {
  constructor(
    private readonly buffer: BufferSlot,
    private readonly index: Int = Int.of(0),
    private readonly offset = 0,
  ) {}

  plus(elements: IntLike): Pointer {
    return typeof elements === 'number'
      ? new Pointer(this.buffer, this.index, this.offset + elements)
      : new Pointer(this.buffer, this.index.add(elements), this.offset);
  }

  /** This, or `other` where the condition holds when the kernel runs. Both must have the same type of element. */
  unless(condition: Flag, other: Pointer): Pointer {
    const buffer = { name: freshValue('int').name, element: this.buffer.element };
    record({ kind: 'choose', buffer, condition: condition.value, ifTrue: other.buffer, ifFalse: this.buffer });
    const further = other.index.sub(this.index).add(other.offset - this.offset);
    return new Pointer(buffer, this.index.add(further.mul(new Int(condition.value))), this.offset);
  }

  /** The start of a further array, which is made before each run from the argument that this points into. */
  companion(make: (array: RealArray) => RealArray): Pointer {
    const { name, element } = this.buffer;
    const slot = recording().slots.findIndex((other) => other.name === name);
    if (slot < 0) throw new Error('only an argument of the kernel can have a companion');
    return new Pointer({ name: declareSlot(element, (earlier) => make(earlier[slot] as RealArray)), element });
  }

  /** Moves on by `count` records of `size` vectors each. */
  plusVectors(count: IntLike, size = 1): Pointer {
    const elements = size * recording().lanes;
    return this.plus(typeof count === 'number' ? count * elements : count.mul(elements));
  }

  private address(lanes: Address['lanes']): Address {
    return { buffer: this.buffer, index: this.index.value, offset: this.offset, lanes };
  }

  private read(type: ValueType, lanes: Address['lanes']): Value {
    const result = freshValue(type);
    record({ kind: 'load', result, address: this.address(lanes) });
    return result;
  }

  private write(value: Real | Word | Int, lanes: Address['lanes']): void {
    record({ kind: 'store', value: value.value, address: this.address(lanes) });
  }

  /** Reads consecutive vectors into a value shaped like `shape`, and meanwhile has those at `upcoming` fetched. */
  load<T extends Composite<T>>(shape: T, upcoming?: Pointer): T {
    const parts = shape.parts().map((_, k) => {
      const part = new Real(this.plusVectors(k).read('real', 'contiguous'));
      upcoming?.plusVectors(k).prefetch();
      return part;
    });
    return shape.withParts(parts);
  }

  store<T>(value: Composite<T>, upcoming?: Pointer): void {
    value.parts().forEach((part, k) => {
      this.plusVectors(k).write(part, 'contiguous');
      upcoming?.plusVectors(k).prefetch();
    });
  }

  /** One element, in every lane. */
  broadcast(): Real {
    return new Real(this.read('real', 'single'));
  }

  storeFirstLane(value: Real): void {
    this.write(value, 'single');
  }

  gather(distances: Word): Real {
    return new Real(this.read('real', distances.value));
  }

  scatter(distances: Word, value: Real): void {
    this.write(value, distances.value);
  }

  int(): Int {
    return new Int(this.read('int', 'single'));
  }

  storeInt(value: IntLike): void {
    this.write(Int.of(value), 'single');
  }

  words(): Word {
    return new Word(this.read('word', 'contiguous'));
  }

  storeWords(value: Word): void {
    this.write(value, 'contiguous');
  }

  /** Asks for this cache line. It may lie beyond the array. */
  prefetch(): void {
    record({ kind: 'prefetch', address: this.address('single') });
  }
}

/** Values of one shape, one after the other. */
export class Records<T extends Composite<T>> {
  private readonly size: number;

  constructor(
    private readonly start: Pointer,
    private readonly shape: T,
  ) {
    this.size = shape.parts().length;
  }

  get(index: IntLike): T {
    return this.start.plusVectors(index, this.size).load(this.shape);
  }

  set(index: IntLike, value: T): void {
    this.start.plusVectors(index, this.size).store(value);
  }

  update(index: IntLike, change: (value: T) => T): void {
    this.set(index, change(this.get(index)));
  }
}
