/** Records what a kernel's TypeScript function does, as statements of the intermediate form. */
import type { Operation, Precision, Program, Slot, Statement, Value, ValueType } from './form.js';
import { withLateLoads, withoutDeadValues } from './form.js';

interface Recording {
  readonly precision: Precision;
  readonly lanes: number;
  readonly slots: Slot[];
  block: Statement[];
  names: number;
}

let active: Recording | undefined;

export function recording(): Recording {
  if (!active) throw new Error('kernel values exist only while a kernel is being traced');
  return active;
}

export function record(statement: Statement): void {
  recording().block.push(statement);
}

export function freshValue(type: ValueType): Value {
  return { type, name: `v${recording().names++}` };
}

export function literal(type: ValueType, constant: number): Value {
  return { type, name: '', constant };
}

export function compute(type: ValueType, operation: Operation, ...operands: Value[]): Value {
  const result = freshValue(type);
  record({ kind: 'compute', result, operation, operands });
  return result;
}

/** Adds an argument to the compiled function and returns its name. */
export function declareSlot(type: Slot['type'], supply?: Slot['supply']): string {
  const { slots } = recording();
  const name = `a${slots.length}`;
  slots.push({ name, type, supply });
  return name;
}

/** Runs `body` and returns its statements instead of recording them in the current block. */
export function nestedBlock(body: () => void): Statement[] {
  const current = recording();
  const [outer, inner] = [current.block, [] as Statement[]];
  current.block = inner;
  body();
  current.block = outer;
  return inner;
}

export function traceProgram(name: string, precision: Precision, lanes: number, body: () => Value[]): Program {
  const current: Recording = { precision, lanes, slots: [], block: [], names: 0 };
  active = current;
  try {
    const sums = body();
    return {
      name,
      precision,
      lanes,
      sums,
      slots: current.slots,
      body: withLateLoads(withoutDeadValues(current.block, new Set(sums))),
    };
  } finally {
    active = undefined;
  }
}
