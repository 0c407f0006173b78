/** The kinds of argument that a kernel can take. Other folders compose their own (fields, say) from these. */
import { compileFunction } from 'node:vm';
import { tabulate } from '../collections.js';
import type { Argument, Backend, RealArray } from './backend.js';
import { Cx } from './complex.js';
import type { Composite } from './control.js';
import type { ElementType, Precision } from './form.js';
import { THREAD } from './form.js';
import { Pointer, Records } from './memory.js';
import { compute, declareSlot, freshValue, record, recording } from './tracer.js';
import { Int, Real } from './values.js';

/** Declared as a method, so that a parameter for one kind of operator may stand where any kind is expected. */
type Pack<Host> = { pack(value: Host, args: Argument[], backend: Backend): void }['pack'];

/** What the caller passes (`Host`), and what the kernel's formula gets for it (`Traced`). */
export interface Parameter<Host, Traced> {
  declare(): Traced;
  /** Appends one argument for each slot that `declare` made, in the same order. */
  readonly pack: Pack<Host>;
}

export type Signature = Record<string, Parameter<never, unknown>>;
export type HostValues<S extends Signature> = { [K in keyof S]: Parameters<S[K]['pack']>[0] };
export type TracedValues<S extends Signature> = { [K in keyof S]: ReturnType<S[K]['declare']> };

function passThrough(value: Argument, args: Argument[]): void {
  args.push(value);
}

function declarePointer(element: ElementType): Pointer {
  return new Pointer({ name: declareSlot(element), element });
}

export const int: Parameter<number, Int> = {
  declare: () => new Int({ type: 'int', name: declareSlot('int') }),
  pack: passThrough,
};

/** An integer that the formula finds it needs while it is traced, and that no caller passes. */
export function suppliedInt(value: number): Int {
  return new Int({ type: 'int', name: declareSlot('int', () => value) });
}

/** Takes anything, and gives the formula nothing. */
export const NOTHING: Parameter<unknown, undefined> = { declare: () => undefined, pack: () => undefined };

export const real: Parameter<number, Real> = {
  declare: () => new Real(compute('real', 'convert', { type: 'int', name: declareSlot('number') })),
  pack: passThrough,
};

export const complex: Parameter<{ re: number; im: number }, Cx> = {
  declare: () => new Cx(real.declare(), real.declare()),
  pack: (z, args) => void args.push(z.re, z.im),
};

export const ints: Parameter<Int32Array, Pointer> = { declare: () => declarePointer('int32'), pack: passThrough };

/** An array in the kernel's precision, or in the one given: loads and stores then convert. */
export function reals(precision?: Precision): Parameter<RealArray, Pointer> {
  return { declare: () => declarePointer(precision ?? recording().precision), pack: passThrough };
}

/** Any number of arrays in the kernel's precision, from the back end's allocator. The formula picks one when it runs. */
export const arrays: Parameter<readonly RealArray[], (k: Int) => Pointer> = {
  declare() {
    const table = declareSlot('table');
    return (k) => {
      const buffer = { name: freshValue('int').name, element: recording().precision };
      record({ kind: 'pick', buffer, table, index: k.value });
      return new Pointer(buffer);
    };
  },
  pack: passThrough,
};

/** A loop over the members, shared by all signatures, would take longer than a small kernel itself. */
function packerOf<S extends Signature>(signature: S): Parameter<HostValues<S>, unknown>['pack'] {
  const calls = Object.keys(signature).map((key, k) => `pack${k}(values[${JSON.stringify(key)}], args, backend);`);
  const source = `return (values, args, backend) => { ${calls.join(' ')} };`;
  const build = compileFunction(
    source,
    calls.map((_, k) => `pack${k}`),
  );
  return Reflect.apply(
    build,
    undefined,
    Object.values(signature).map(({ pack }) => pack),
  ) as Parameter<unknown, unknown>['pack'];
}

/** Several parameters passed as one object. */
export function bundle<S extends Signature>(signature: S): Parameter<HostValues<S>, TracedValues<S>> {
  const members = Object.entries(signature);
  return {
    declare: () => Object.fromEntries(members.map(([key, member]) => [key, member.declare()])) as TracedValues<S>,
    pack: packerOf(signature),
  };
}

/** The same parameter `length` times. */
export function list<Host, Traced>(
  member: Parameter<Host, Traced>,
  length: number,
): Parameter<readonly Host[], Traced[]> {
  return {
    declare: () => tabulate(length, () => member.declare()),
    pack(values, args, backend) {
      for (const value of values) member.pack(value, args, backend);
    },
  };
}

/** A parameter whose argument is derived from what the caller passes. */
export function derived<Host, Raw, Traced>(
  parameter: Parameter<Raw, Traced>,
  derive: (value: Host) => Raw,
): Parameter<Host, Traced> {
  const { pack } = parameter;
  return {
    declare: () => parameter.declare(),
    pack: (value, args, backend) => pack(derive(value), args, backend),
  };
}

/** The same argument, seen by the formula through `view`. */
export function viewed<Host, Raw, Traced>(
  parameter: Parameter<Host, Raw>,
  view: (raw: Raw) => Traced,
): Parameter<Host, Traced> {
  return { declare: () => view(parameter.declare()), pack: parameter.pack };
}

/** Memory private to the item at work, with undefined contents. The caller passes a number of records of this many vectors. */
export function localMemory(vectorsPerRecord: number): Parameter<number, Pointer> {
  let precision: Precision;
  let elementsPerRecord: number;
  let storage: RealArray | undefined;
  return {
    declare() {
      ({ precision } = recording());
      elementsPerRecord = vectorsPerRecord * recording().lanes;
      return reals().declare().plus(new Int(THREAD).mul(int.declare()));
    },
    pack(length, args, backend) {
      const perThread = length * elementsPerRecord;
      const needed = perThread * backend.threads;
      if (!storage || storage.length < needed) storage = backend.allocate(precision, needed);
      args.push(storage, perThread);
    },
  };
}

export function localArray<T extends Composite<T>>(shape: T): Parameter<number, Records<T>> {
  return viewed(localMemory(shape.parts().length), (start) => new Records(start, shape));
}
