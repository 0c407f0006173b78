/** Prints statements of the intermediate form. C and JavaScript share the control flow; a dialect gives the rest. */
import type { Address, BufferSlot, Operation, Statement, Value, ValueType } from './form.js';

export interface Dialect {
  /** What stands before the name in a declaration. */
  declaration(type: ValueType): string;
  literal(type: ValueType, constant: number): string;
  operation(operation: Operation, result: ValueType, operands: string[], operandType: ValueType): string;
  load(result: ValueType, address: Address, index: string, distances: string): string;
  store(address: Address, index: string, distances: string, value: string): string;
  prefetch(address: Address, index: string): string;
  /** What stands before the name of an array in a declaration, and the array that a table holds. */
  pointer(buffer: BufferSlot): string;
  pick(table: string, index: string): string;
}

export function printValue(value: Value, dialect: Dialect): string {
  return value.constant === undefined ? value.name : dialect.literal(value.type, value.constant);
}

export function printBlock(block: Statement[], dialect: Dialect): string {
  const text = (value: Value): string => printValue(value, dialect);
  const index = ({ index: base, offset }: Address): string => (offset ? `${text(base)} + ${offset}` : text(base));
  const distances = ({ lanes }: Address): string => (typeof lanes === 'string' ? '' : text(lanes));
  const define = (value: Value, expression: string): string =>
    `${dialect.declaration(value.type)} ${value.name} = ${expression};`;
  const braces = (body: Statement[]): string => `{\n${printBlock(body, dialect)}\n}`;

  const print = (s: Statement): string => {
    switch (s.kind) {
      case 'compute':
        return define(
          s.result,
          dialect.operation(s.operation, s.result.type, s.operands.map(text), s.operands[0].type),
        );
      case 'load':
        return define(s.result, dialect.load(s.result.type, s.address, index(s.address), distances(s.address)));
      case 'store':
        return `${dialect.store(s.address, index(s.address), distances(s.address), text(s.value))};`;
      case 'prefetch':
        return `${dialect.prefetch(s.address, index(s.address))};`;
      case 'pick':
        return `${dialect.pointer(s.buffer)}${s.buffer.name} = ${dialect.pick(s.table, text(s.index))};`;
      case 'choose':
        return `${dialect.pointer(s.buffer)}${s.buffer.name} = ${text(s.condition)} ? ${s.ifTrue.name} : ${s.ifFalse.name};`;
      case 'declare':
        return define(s.variable, text(s.value));
      case 'assign':
        return `${s.variable.name} = ${text(s.value)};`;
      case 'for':
        return `for (${define(s.counter, text(s.from))} ${s.counter.name} < ${text(s.to)}; ${s.counter.name}++) ${braces(s.body)}`;
      case 'doWhile':
        return `do ${braces(s.body)} while (${text(s.condition)});`;
      case 'if':
        return `if (${text(s.condition)}) ${braces(s.body)}`;
    }
  };
  return block.map(print).join('\n');
}
