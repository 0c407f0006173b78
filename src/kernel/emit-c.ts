/** Prints a program as C, with the vector extensions that GCC and Clang share, and OpenMP where it is enabled. */
import { tabulate } from '../collections.js';
import type { Address, BufferSlot, ElementType, Operation, Program, Slot, ValueType } from './form.js';
import { ITEM, THREAD } from './form.js';
import type { Dialect } from './print.js';
import { printBlock, printValue } from './print.js';

const ELEMENT: Record<ElementType, string> = { single: 'float', double: 'double', int32: 'unsigned' };
/** Vector types, named after their elements. With one lane they are the elements themselves. */
const VECTOR_ELEMENTS = {
  vsingle: 'float',
  vdouble: 'double',
  vint32: 'unsigned',
  vsigned: 'int',
  vwide: 'unsigned long long',
};

export function slotType({ type }: Slot): string {
  if (type === 'int') return 'long long';
  if (type === 'number') return 'double';
  return type === 'table' ? 'void *' : `${ELEMENT[type]} *`;
}

function typeDefinitions({ precision, lanes }: Program): string {
  const types = { ...VECTOR_ELEMENTS, vmask: precision === 'single' ? 'int' : 'long long' };
  return Object.entries(types)
    .map(([name, element]) => {
      const vector = `__attribute__((vector_size(${lanes} * sizeof(${element})), aligned(4)))`;
      return `typedef ${element} ${name} ${lanes > 1 ? vector : ''};`;
    })
    .join('\n');
}

class CDialect implements Dialect {
  private readonly real: string;

  constructor(private readonly program: Program) {
    this.real = `v${program.precision}`;
  }

  declaration(type: ValueType): string {
    return { real: this.real, word: 'vint32', mask: 'vmask', int: 'long long', flag: 'int' }[type];
  }

  private eachLane(vector: string, entry: (lane: (of: string) => string) => string, joint = ', '): string {
    const { lanes } = this.program;
    const entries = tabulate(lanes, (l) => entry((of) => (lanes > 1 ? `${of}[${l}]` : of))).join(joint);
    return vector && lanes > 1 ? `((${vector}){${entries}})` : `(${entries})`;
  }

  private splat(type: ValueType, scalar: string): string {
    const element = type === 'real' ? ELEMENT[this.program.precision] : 'unsigned';
    // Subtracting zero changes no value, not even −0, so the compiler keeps only the broadcast.
    return `((${element})(${scalar}) - (${this.declaration(type)}){0})`;
  }

  convert(value: string, to: string): string {
    return this.program.lanes > 1 ? `__builtin_convertvector(${value}, ${to})` : `((${to})(${value}))`;
  }

  sumOfLanes(value: string): string {
    return this.eachLane('', (lane) => lane(value), ' + ');
  }

  literal(type: ValueType, constant: number): string {
    return type === 'int' ? `${constant}LL` : this.splat(type, constant.toExponential());
  }

  operation(operation: Operation, result: ValueType, [a, b, c]: string[], operandType: ValueType): string {
    switch (operation) {
      case 'sqrt':
      case 'exp':
      case 'log':
      case 'sin':
      case 'cos':
      case 'atan': {
        const name = `__builtin_${operation}${this.program.precision === 'single' ? 'f' : ''}`;
        return this.eachLane(this.real, (lane) => `${name}(${lane(a)})`);
      }
      case 'negate':
        return `-${a}`;
      case 'not':
        return `!${a}`;
      case 'copy':
        return a;
      case 'select':
        if (this.program.lanes === 1) return `${a} ? ${b} : ${c}`;
        return `(${this.real})((${a} & (vmask)${b}) | (~${a} & (vmask)${c}))`;
      case 'anyLane':
        return `${this.eachLane('', (lane) => lane(a), ' | ')} != 0`;
      case 'laneSum':
        return this.splat('real', this.sumOfLanes(a));
      case 'signed':
        return this.convert(`(vsigned)${a}`, this.real);
      case 'truncate':
        return `(long long)${a}${this.program.lanes > 1 ? '[0]' : ''}`;
      case 'permute':
        return `PERMUTE(${a}, ${this.convert(b, 'vmask')})`;
      case 'multiplyHigh':
        return this.convert(`(${this.convert(a, 'vwide')} * ${this.convert(b, 'vwide')}) >> 32`, 'vint32');
      case 'convert':
        if (operandType === 'real') return `(vint32)${this.convert(a, 'vsigned')}`;
        return operandType === 'word' ? this.convert(a, this.real) : this.splat(result, a);
      default:
        // Indices are never negative, and saying so turns a division by the lane count into a shift.
        if (result === 'int' && (operation === '/' || operation === '%')) return `(vindex)${a} ${operation} ${b}`;
        return `${a} ${operation} ${b}`;
    }
  }

  load(result: ValueType, { buffer, lanes }: Address, index: string, distances: string): string {
    if (result === 'int') return `(int)${buffer.name}[${index}]`;
    if (lanes === 'single') return this.splat(result, `${buffer.name}[${index}]`);
    if (lanes === 'contiguous') {
      return this.convert(`*(v${buffer.element} *)(${buffer.name} + ${index})`, this.declaration(result));
    }
    return this.eachLane(this.real, (lane) => `${buffer.name}[${index} + ${lane(distances)}]`);
  }

  store({ buffer, lanes }: Address, index: string, distances: string, value: string): string {
    if (lanes === 'single' && buffer.element === 'int32') return `${buffer.name}[${index}] = ${value}`;
    if (lanes === 'single') return `${buffer.name}[${index}] = ${value}${this.program.lanes > 1 ? '[0]' : ''}`;
    if (lanes === 'contiguous') {
      return `*(v${buffer.element} *)(${buffer.name} + ${index}) = ${this.convert(value, `v${buffer.element}`)}`;
    }
    return this.eachLane('', (lane) => `${buffer.name}[${index} + ${lane(distances)}] = ${lane(value)}`);
  }

  pointer({ element }: BufferSlot): string {
    return `${ELEMENT[element]} *`;
  }

  pick(table: string, index: string): string {
    return `((void **)${table})[${index}]`;
  }

  prefetch({ buffer }: Address, index: string): string {
    return `__builtin_prefetch(${buffer.name} + ${index})`;
  }
}

export function emitC(program: Program): string {
  const dialect = new CDialect(program);
  const { name, slots, sums } = program;
  const declared = slots.map((slot) => `, ${slotType(slot)} ${slot.name}`).join('');
  const passed = slots.map((slot) => `, ${slot.name}`).join('');
  const perSum = (line: (k: number) => string): string => sums.map((_, k) => line(k)).join('\n');
  const chunkLoop = (thread: string): string => `for (long long c = 0; c < chunks; c++)
${name}_chunk(c * count / chunks, (c + 1) * count / chunks, ${thread}, sums + c * ${sums.length}${passed});`;
  return `${typeDefinitions(program)}
typedef unsigned long long vindex;
#ifdef __clang__
#define PERMUTE __builtin_shufflevector
#else
#define PERMUTE __builtin_shuffle
#endif
static __attribute__((noinline)) void ${name}_chunk(long long first, long long end, long long ${THREAD.name}, double *sums${declared}) {
${perSum((k) => `vdouble s${k} = {0};`)}
for (long long ${ITEM.name} = first; ${ITEM.name} < end; ${ITEM.name}++) {
${printBlock(program.body, dialect)}
${perSum((k) => `s${k} += ${dialect.convert(printValue(sums[k], dialect), 'vdouble')};`)}
}
${perSum((k) => `sums[${k}] = ${dialect.sumOfLanes(`s${k}`)};`)}
}
int omp_get_thread_num(void);
void run(long long count, long long chunks, long long threads, double *sums${declared}) {
#ifdef _OPENMP
if (threads > 1) {
#pragma omp parallel for schedule(static) num_threads(threads)
${chunkLoop('omp_get_thread_num()')}
return;
}
#endif
${chunkLoop('0')}
}
`;
}
