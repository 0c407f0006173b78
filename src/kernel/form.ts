/**
 * The intermediate form: what tracing a kernel produces and what a back end prints.
 * A program is the work on one item (a site, a block, a row). Items are independent, apart from the sums.
 */

export type Precision = 'single' | 'double';
export type ElementType = Precision | 'int32';

/** `real`, `word` (unsigned 32 bits) and `mask` hold one value per lane; `int` and `flag` one for all lanes. */
export type ValueType = 'real' | 'word' | 'mask' | 'int' | 'flag';

export type ElementaryFunction = 'sqrt' | 'exp' | 'log' | 'sin' | 'cos' | 'atan';
export type InfixOperator = '+' | '-' | '*' | '/' | '%' | '<' | '==' | '&' | '|' | '^' | '>>';
export type Operation =
  | InfixOperator
  | ElementaryFunction
  | 'negate'
  | 'not'
  | 'select'
  | 'anyLane'
  | 'laneSum'
  | 'signed'
  | 'truncate'
  | 'permute'
  | 'multiplyHigh'
  | 'convert'
  | 'copy';

export interface BufferSlot {
  readonly name: string;
  readonly element: ElementType;
}

/** Element `index + offset` of a buffer, and how the lanes map to memory from there. */
export interface Address {
  readonly buffer: BufferSlot;
  readonly index: Value;
  readonly offset: number;
  /** `contiguous`: lane l is l further on. `single`: one element. A word value: each lane's own distance. */
  readonly lanes: 'contiguous' | 'single' | Value;
}

/** A named value, or a literal when `constant` is set. */
export interface Value {
  readonly type: ValueType;
  readonly name: string;
  readonly constant?: number;
}

export type Statement =
  | { kind: 'compute'; result: Value; operation: Operation; operands: Value[] }
  | { kind: 'load'; result: Value; address: Address }
  | { kind: 'store'; address: Address; value: Value }
  | { kind: 'prefetch'; address: Address }
  | { kind: 'pick'; buffer: BufferSlot; table: string; index: Value }
  | { kind: 'choose'; buffer: BufferSlot; condition: Value; ifTrue: BufferSlot; ifFalse: BufferSlot }
  | { kind: 'declare' | 'assign'; variable: Value; value: Value }
  | { kind: 'for'; counter: Value; from: Value; to: Value; body: Statement[] }
  | { kind: 'doWhile'; condition: Value; body: Statement[] }
  | { kind: 'if'; condition: Value; body: Statement[] };

export interface Slot {
  readonly name: string;
  /** A `table` is a list of arrays, of which a statement may pick one. */
  readonly type: ElementType | 'int' | 'number' | 'table';
  /** Set where the caller passes no argument for it. It is then made before each run, from those of the slots so far. */
  readonly supply?: (earlier: readonly unknown[]) => unknown;
}

export interface Program {
  readonly name: string;
  readonly precision: Precision;
  readonly lanes: number;
  readonly slots: Slot[];
  readonly body: Statement[];
  /** Real values to be added up, in double precision, over all lanes and items. */
  readonly sums: Value[];
}

export const ITEM: Value = { type: 'int', name: 'item' };
export const THREAD: Value = { type: 'int', name: 'thread' };

function addressInputs({ index, lanes }: Address): Value[] {
  return typeof lanes === 'string' ? [index] : [index, lanes];
}

function inputs(statement: Statement): Value[] {
  switch (statement.kind) {
    case 'compute':
      return statement.operands;
    case 'load':
    case 'prefetch':
      return addressInputs(statement.address);
    case 'store':
      return [statement.value, ...addressInputs(statement.address)];
    case 'declare':
    case 'assign':
      return [statement.value];
    case 'pick':
      return [statement.index];
    case 'for':
      return [statement.from, statement.to];
    case 'choose':
    case 'doWhile':
    case 'if':
      return [statement.condition];
  }
}

/** Drops the values that nothing uses, so that a formula may compute a whole matrix and keep only its trace. */
export function withoutDeadValues(body: Statement[], live: Set<Value>): Statement[] {
  const kept: Statement[] = [];
  for (const statement of body.toReversed()) {
    if ('result' in statement && !live.has(statement.result)) continue;
    for (const value of inputs(statement)) live.add(value);
    kept.push('body' in statement ? { ...statement, body: withoutDeadValues(statement.body, live) } : statement);
  }
  return kept.reverse();
}

/**
 * Moves each load down to its first use, though never past a store or into a nested block. A formula reads whole
 * matrices at once, and the C compiler would hold them all in registers, or read them again for every product.
 */
export function withLateLoads(body: Statement[]): Statement[] {
  const ordered: Statement[] = [];
  const waiting = new Map<Value, Statement[]>();
  const release = (value: Value): void => {
    ordered.push(...(waiting.get(value) ?? []));
    waiting.delete(value);
  };
  let latestLoad: Statement[] | undefined;
  for (const statement of body) {
    if (statement.kind === 'prefetch' && latestLoad) {
      latestLoad.push(statement);
      continue;
    }
    latestLoad = undefined;
    inputs(statement).forEach(release);
    if (statement.kind === 'load' && statement.result.type === 'real') {
      waiting.set(statement.result, (latestLoad = [statement]));
      continue;
    }
    if (statement.kind === 'store' || 'body' in statement) [...waiting.keys()].forEach(release);
    ordered.push('body' in statement ? { ...statement, body: withLateLoads(statement.body) } : statement);
  }
  return [...ordered, ...[...waiting.values()].flat()];
}

const ASSUMED_TRIP_COUNT = 8;
const MEMORY_ACCESS_WEIGHT = 8;

/** A rough cost of one item, in arithmetic instructions, enough to tell whether threads would pay. */
export function weight(body: Statement[]): number {
  let total = 0;
  for (const statement of body) {
    if ('body' in statement)
      total += weight(statement.body) * (statement.kind === 'for' ? (statement.to.constant ?? ASSUMED_TRIP_COUNT) : 1);
    else total += 'address' in statement && statement.address.lanes !== 'single' ? MEMORY_ACCESS_WEIGHT : 1;
  }
  return total;
}
