/**
 * The back end that needs no compiler: it prints a program as JavaScript. It has one lane and one thread, and single
 * precision is a matter of storage only.
 */
import { setFlagsFromString } from 'node:v8';
import { compileFunction } from 'node:vm';
import type { Backend, CompiledProgram } from './backend.js';
import { ARRAY_TYPES } from './backend.js';
import type { Address, Program } from './form.js';
import { ITEM, THREAD } from './form.js';
import type { Dialect } from './print.js';
import { printBlock, printValue } from './print.js';

function element({ buffer }: Address, index: string, distances: string): string {
  return `${buffer.name}[${index}${distances && ` + (${distances} >>> 0)`}]`;
}

/** Words are kept as signed 32-bit integers, which the engine holds in registers. */
const dialect: Dialect = {
  declaration: () => 'let',
  literal: (type, constant) => `(${type === 'word' ? constant | 0 : constant})`,
  operation(operation, result, [a, b, c], operandType) {
    switch (operation) {
      case 'sqrt':
      case 'exp':
      case 'log':
      case 'sin':
      case 'cos':
      case 'atan':
        return `Math.${operation}(${a})`;
      case 'negate':
        return `-${a}`;
      case 'not':
        return `!${a}`;
      case 'select':
        return `${a} ? ${b} : ${c}`;
      case 'copy':
      case 'anyLane':
      case 'laneSum':
      case 'signed':
      case 'permute':
        return a;
      case 'truncate':
        return `Math.trunc(${a})`;
      case 'multiplyHigh':
        return `multiplyHigh(${a}, ${b})`;
      case 'convert':
        if (result === 'word') return `${a} | 0`;
        return operandType === 'word' ? `${a} >>> 0` : `+${a}`;
      default:
        if (result === 'word' && operation === '*') return `Math.imul(${a}, ${b})`;
        if (result === 'word') return `(${a} ${operation === '>>' ? '>>>' : operation} ${b}) | 0`;
        return result === 'int' && operation === '/' ? `(${a} / ${b}) | 0` : `${a} ${operation} ${b}`;
    }
  },
  load: (_, address, index, distances) => element(address, index, distances),
  store: (address, index, distances, value) => `${element(address, index, distances)} = ${value}`,
  prefetch: () => '',
  pointer: () => 'const ',
  pick: (table, index) => `${table}[${index}]`,
};

function multiplyHigh(a: number, b: number): number {
  const whole = b >>> 0;
  const low = Math.floor(((a & 0xffff) * whole) / 0x10000);
  return (((a >>> 16) * whole + low) / 0x10000) | 0;
}

function emitJs({ name, slots, body, sums }: Program): string {
  const args = slots.map((slot) => `, ${slot.name}`).join('');
  return `const ${THREAD.name} = 0;
function ${name}_item(${ITEM.name}, sums, at${args}) {
${printBlock(body, dialect)}
${sums.map((value, k) => `sums[at + ${k}] += ${printValue(value, dialect)};`).join('\n')}
}
return (count, chunks, threads, sums${args}) => {
sums.fill(0, 0, chunks * ${sums.length});
for (let c = 0; c < chunks; c++) {
const end = Math.floor((c + 1) * count / chunks);
for (let i = Math.floor(c * count / chunks); i < end; i++) ${name}_item(i, sums, c * ${sums.length}${args});
}
};`;
}

export function jsBackend(): Backend {
  // Unrolled SU(3) kernels exceed the size up to which V8 optimises a function, and would stay interpreted.
  setFlagsFromString('--max-optimized-bytecode-size=2000000');
  const compiled = new Map<string, CompiledProgram>();
  return {
    name: 'js',
    threads: 1,
    lanes: () => 1,
    allocate: (precision, length) => new ARRAY_TYPES[precision](length),
    compile(program) {
      const source = emitJs(program);
      let run = compiled.get(source);
      if (!run) {
        const link = compileFunction(source, ['multiplyHigh']) as (helper: typeof multiplyHigh) => CompiledProgram;
        compiled.set(source, (run = link(multiplyHigh)));
      }
      return run;
    },
  };
}
