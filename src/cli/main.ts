#!/usr/bin/env node
/** Results go to standard output and all else to standard error. Exit status: 0 done, 1 the run failed, 2 bad input. */
import { InputError, messageOf, RunError } from '../errors.js';
import { onSlowCompiling } from '../kernel/library-cache.js';
import type { Failure } from '../lattice/launch.js';
import { Launch } from '../lattice/launch.js';
import { onRoot, onRootAwaiting } from '../lattice/on-root.js';
import { ranks } from '../lattice/ranks.js';
import { VERSION } from '../version.js';
import { optionsOf, parseCommandLine } from './command-line.js';
import { COMMANDS } from './commands.js';
import { Reporter } from './reporter.js';

const SILENCE = { onWarning: (): void => undefined };

/**
 * The first signal asks for a stop at the next safe point. Its handler is then gone, so the same one again kills.
 * mpirun follows the usual two with SIGKILL within seconds, and passes SIGUSR2 on without that.
 */
function stopOnSignals(): AbortSignal {
  const controller = new AbortController();
  for (const name of ['SIGINT', 'SIGTERM', 'SIGUSR2']) process.once(name, () => controller.abort());
  return controller.signal;
}

/** Ranks with different arguments would wait for each other for ever, or add up parts of different results. */
function requireOneCommand(args: string[]): void {
  const own = JSON.stringify([VERSION, ...args]);
  if (!ranks().any(own !== onRoot(() => own))) return;
  throw new InputError(
    'the ranks were started with different commands or versions, and they share one lattice; give all the same, or start independent jobs one by one, as with a job array or srun -n 1',
  );
}

async function main(args: string[]): Promise<void> {
  requireOneCommand(args);
  const invocation = await parseCommandLine(args);
  if (!invocation) return;
  const { name, operands, json } = invocation;
  const [command, options] = [COMMANDS[name], optionsOf(invocation)];
  const { isRoot, size, traffic } = ranks();
  const reporter = isRoot ? new Reporter() : undefined;
  onSlowCompiling((folder) => reporter?.explainCompiling(folder));
  const controls = { ...(reporter?.controls ?? SILENCE), ...(command.resumable && { signal: stopOnSignals() }) };
  const execute = async (): Promise<void> => {
    const { result, text, failure } = await command
      .execute(operands, options, controls)
      .finally(() => reporter?.finish());
    const communication = size > 1 && { communication: { ranks: size, ...traffic } };
    process.stdout.write(`${json ? JSON.stringify({ ...result, ...communication }) : text}\n`);
    if (failure) throw failure;
  };
  await (command.serial ? onRootAwaiting(execute) : execute());
}

function failureOf(error: unknown): Failure {
  const expected = error instanceof InputError || error instanceof RunError;
  if (!expected && process.env.QUARKGRID_DEBUG) return { status: 1, report: () => console.error(error) };
  const note = expected ? '' : '; this was not foreseen, and QUARKGRID_DEBUG=1 shows where it happened';
  const line = `quarkgrid: ${messageOf(error).replace(/\s*\n\s*/g, ' ')}${note}\n`;
  return { status: error instanceof InputError ? 2 : 1, report: () => process.stderr.write(line) };
}

// A reader that has seen enough, such as `head`, is no failure.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') process.exitCode = 1;
});

const launch = Launch.find();
let failure: Failure | undefined;
try {
  launch?.join();
  if (!ranks().isRoot) process.stdout.write = () => true;
  await main(process.argv.slice(2));
} catch (error) {
  failure = failureOf(error);
  process.exitCode = failure.status;
}
if (launch) launch.leave(failure);
else failure?.report();
