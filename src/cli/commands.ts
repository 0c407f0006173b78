/** Each command: its arguments, the workflow that it calls, and how the result reads. */
import { InputError, RunError } from '../errors.js';
import { bench, BENCHMARK_NAMES } from '../workflow/bench.js';
import { convert } from '../workflow/convert.js';
import { doctor } from '../workflow/doctor.js';
import { generate } from '../workflow/generate.js';
import { inspect } from '../workflow/inspect.js';
import type { Controls } from '../workflow/job.js';
import { measure } from '../workflow/measure.js';
import { OBSERVABLE_NAMES, observableNamed } from '../workflow/measurements.js';
import type { CommandName } from '../workflow/options.js';
import { run } from '../workflow/run.js';
import { solve } from '../workflow/solve.js';
import { tune } from '../workflow/tune.js';
import { analysed, ran, reported } from './analysis-text.js';
import * as text from './result-text.js';

interface Output {
  readonly result: object;
  readonly text: string;
  /** Sets the exit status, after the result has been printed. */
  readonly failure?: Error | undefined;
}

export interface Command {
  /** `<required>` and `[optional]`; the last may be `[repeated...]`. */
  readonly operands: string;
  readonly summary: string;
  /** Has work to save when a signal comes. */
  readonly resumable?: boolean;
  /** Has no lattice to split, and is left to rank 0. */
  readonly serial?: boolean;
  /** Spells out a shorthand that only this command has. */
  expand?(key: string, value: unknown): unknown;
  execute(operands: string[], options: object, controls: Controls): Promise<Output>;
}

function shown<T extends object>(result: T, print: (result: T) => string): Output {
  return { result, text: print(result) };
}

export const COMMANDS: Record<CommandName, Command> = {
  init: {
    operands: '[name]',
    summary: 'Write a commented run file from an example; without a name, list the examples',
    serial: true,
    execute: async (...call) => (await import('./init-command.js')).executeInit(...call),
  },
  run: {
    operands: '<run-file>',
    summary: 'Generate an ensemble, measure, analyse and report, as a run file says',
    resumable: true,
    execute: async ([file], options, controls) => shown(await run(file, options, controls), ran),
  },
  generate: {
    operands: '[run-file]',
    summary: 'Generate, resume or extend a gauge ensemble',
    resumable: true,
    execute: async (_, options, controls) => shown(await generate(options, controls), text.generated),
  },
  inspect: {
    operands: '<path>',
    summary: 'Describe and verify a configuration or an ensemble',
    async execute([path], options, controls) {
      const report = await inspect(path, options, controls);
      if (report.format !== 'ensemble') return shown(report, text.configuration);
      const [first, ...more] = report.problems;
      const others = more.length > 0 ? ` (and ${more.length} more)` : '';
      return { ...shown(report, text.ensemble), failure: first ? new InputError(first + others) : undefined };
    },
  },
  convert: {
    operands: '<in> <out>',
    summary: 'Write a configuration in another format',
    execute: async ([input, output], options, controls) =>
      shown(await convert(input, output, options, controls), text.record),
  },
  solve: {
    operands: '<path>',
    summary: 'Solve the Dirac equation, and report iterations and time',
    execute: async ([path], options, controls) => shown(await solve(path, options, controls), text.solved),
  },
  measure: {
    operands: '<observable> <path>',
    summary: `Measure one of ${OBSERVABLE_NAMES.join(', ')}`,
    resumable: true,
    execute: async ([name, path], options, controls) =>
      shown(await measure(observableNamed(name), path, options, controls), text.measured),
  },
  trace: {
    operands: '<path>',
    summary: 'Estimate tr Γ D⁻¹',
    resumable: true,
    execute: async ([path], options, controls) => shown(await measure('trace', path, options, controls), text.measured),
  },
  analyze: {
    operands: '<folder> [replica...]',
    summary: 'Turn the history and the measurements of an ensemble into results with errors',
    serial: true,
    execute: async (folders, options) =>
      shown(await (await import('../workflow/analysis/analyze.js')).analyze(folders, options), analysed),
  },
  report: {
    operands: '<folder> [replica...]',
    summary: 'Analyse an ensemble, and write the results and their plots as one HTML file',
    serial: true,
    async execute(folders, options) {
      const result = await (await import('../workflow/analysis/analyze.js')).report(folders, options);
      return { result, text: reported(result, result.report) };
    },
  },
  tune: {
    operands: '<path>',
    summary: 'Find the fastest solver settings by timing, as a run-file section',
    resumable: true,
    execute: async ([path], options, controls) => shown(await tune(path, options, controls), text.tuned),
  },
  lsq: {
    operands: '[A] [b]',
    summary: 'Solve min ‖b − A x‖ for a matrix and right-hand sides in Matrix Market, .npy or CSV files',
    serial: true,
    execute: async (...call) => (await import('./lsq-command.js')).executeLsq(...call),
  },
  amg: {
    operands: '[A] [b]',
    summary: 'Solve A x = b by algebraic multigrid, for files or a problem of the gallery',
    serial: true,
    execute: async (...call) => (await import('./amg-command.js')).execute(...call),
  },
  bench: {
    operands: '<benchmark>',
    summary: 'Time the hopping term (hopping), MPI (messages) or HDF5 files (io)',
    expand: (key, value) => (key === 'lattice' && /^\d+$/.test(String(value)) ? `${String(value)}^4` : value),
    async execute([typed], options, controls) {
      const name = BENCHMARK_NAMES.find((known) => known === typed);
      if (!name) throw new InputError(`"${typed}" is not a benchmark; choose from ${BENCHMARK_NAMES.join(', ')}`);
      return shown(await bench(name, options, controls), text.record);
    },
  },
  doctor: {
    operands: '',
    summary: 'Check this machine, and say how to mend what is missing',
    execute(_, options) {
      const diagnosis = doctor(options);
      const failure = diagnosis.selfCheck.passed ? undefined : new RunError('the self-check failed');
      return Promise.resolve({ ...shown(diagnosis, text.diagnosis), failure });
    },
  },
};
