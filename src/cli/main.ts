#!/usr/bin/env node
/** Results go to standard output and all else to standard error. Exit status: 0 done, 1 the run failed, 2 bad input. */
import { InputError, messageOf, RunError } from '../errors.js';
import { parseCommandLine } from './command-line.js';
import { Reporter } from './reporter.js';

/** The first signal asks for a stop at the next safe point. Its handler is then gone, so the same one again kills. */
function stopOnSignals(): AbortSignal {
  const controller = new AbortController();
  for (const name of ['SIGINT', 'SIGTERM']) process.once(name, () => controller.abort());
  return controller.signal;
}

async function main(args: string[]): Promise<void> {
  const invocation = await parseCommandLine(args);
  if (!invocation) return;
  const { command, operands, options, json } = invocation;
  const reporter = new Reporter();
  const controls = { ...reporter.controls, ...(command.resumable && { signal: stopOnSignals() }) };
  const { result, text, failure } = await command.execute(operands, options, controls).finally(() => reporter.finish());
  process.stdout.write(`${json ? JSON.stringify(result) : text}\n`);
  if (failure) throw failure;
}

// A reader that has seen enough, such as `head`, is no failure.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') process.exitCode = 1;
});

try {
  await main(process.argv.slice(2));
} catch (error) {
  const expected = error instanceof InputError || error instanceof RunError;
  if (!expected && process.env.QUARKGRID_DEBUG) throw error;
  const note = expected ? '' : '; this was not foreseen, and QUARKGRID_DEBUG=1 shows where it happened';
  process.stderr.write(`quarkgrid: ${messageOf(error).replace(/\s*\n\s*/g, ' ')}${note}\n`);
  process.exitCode = error instanceof InputError ? 2 : 1;
}
