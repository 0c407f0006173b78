/** The options of `lsq`, and those of them that the least-squares library takes as plain values. */
import { METHOD_NAMES } from '../least-squares/catalogue.js';
import type { MethodName } from '../least-squares/catalogue.js';
import { SELECTIONS, SIDES, SKETCHES } from '../least-squares/settings.js';
import type { ValueType } from './option-types.js';
import { option } from './option-types.js';
import * as type from './option-types.js';

function between(isAllowed: (value: number) => boolean, expects: string): ValueType<number> {
  return { schema: type.anyNumber.schema.refine(isAllowed, `must be ${expects}`), expects };
}

const method: ValueType<MethodName | 'auto'> = {
  ...type.choice<MethodName | 'auto'>('auto', ...METHOD_NAMES),
  expects: 'auto or a name from quarkgrid lsq --list',
};
const relaxation = between((omega) => omega > 0 && omega < 2, 'a number between 0 and 2');
const nonNegative = between((value) => value >= 0, 'a number from 0 up');

export const LEAST_SQUARES_OPTIONS = {
  method: option(method, 'a name from --list (default auto, which picks from shape and density)'),
  tol: option(type.fraction, 'stop at ‖r‖ ≤ tol ‖b‖ or ‖Aᴴr‖ ≤ tol ‖A‖ ‖r‖ (default 1e-10)'),
  maxIterations: option(type.integer(1, Number.MAX_SAFE_INTEGER), 'steps (default: a limit on the work)'),
  damping: option(nonNegative, 'λ in min ‖b − A x‖² + λ² ‖x‖² (default 0)'),
  scaleColumns: option(type.flag, 'solve with columns scaled to length 1'),
  history: option(type.flag, 'record the residual as it falls, for --json'),
  selection: option(type.choice(...SELECTIONS), `row and column methods: ${SELECTIONS.join(', ')}`),
  relaxation: option(relaxation, 'ω, the factor on each step (default 1)'),
  columnRelaxation: option(relaxation, 'extended and augmented methods: ω of the column steps (default 1)'),
  alpha: option(type.positive, "augmented methods: α (default: a quarter of a typical row's length)"),
  residualStart: option(type.choice('b', 'zero'), 'where the augmented methods start z (default b)'),
  gram: option(type.flag, 'column methods: form AᴴA, for cheap steps on a tall matrix'),
  side: option(type.choice(...SIDES), 'what sketch-and-project sketches (default rows)'),
  sketch: option(type.choice(...SKETCHES), 'the kind of sketch (default index)'),
  blockSize: option(type.integer(1), 'rows of a sketch (default 10; for the ++ methods 3 √n)'),
  regularization: option(nonNegative, "λ in a block's solve, relative to its diagonal (++ methods: 1e-8)"),
  momentum: option(type.flag, 'block methods: adaptive momentum (on in the ++ methods; off with =false)'),
  factorCache: option(type.flag, 'block methods: use factored blocks again (likewise)'),
  hadamard: option(type.flag, 'block methods: first mix the system, which makes it dense (likewise)'),
  innerSteps: option(type.integer(1, 1000), 'row blocks: sketched LSQR steps in place of the exact solve'),
  degree: option(type.integer(1, 20), 'kaczmarz-kovarik-a: of the polynomial (default 1)'),
  restart: option(type.integer(1), 'gmres: steps between restarts (default 100)'),
};

export const LSQ_OPTIONS = {
  out: option(
    type.path,
    'a file for x: .mtx, .npy, .csv or .txt, with .gz to compress; with --compare an .svg for the plots',
  ),
  force: option(type.flag, 'replace output files that exist'),
  list: option(type.flag, 'describe the methods'),
  compare: option(type.flag, 'race several methods, and plot error against work and time'),
  methods: option(type.several(method), 'those to compare, with commas between (default: some that suit the problem)'),
  seconds: option(type.positive, 'the time that each compared method gets (default 2)'),
  start: option(type.path, 'a file with the start vector'),
  weights: option(type.path, 'a file with w in min Σ w_i |r_i|²'),
  metric: option(type.path, 'weighted- methods: a file with the positive definite G (default: the identity)'),
  absolute: option(type.path, 'a file with B, to solve A x − B |x| = b'),
  decimal: option(type.choice('point', 'comma'), 'the decimal mark of tables (default: as each file shows)'),
  ...LEAST_SQUARES_OPTIONS,
};
