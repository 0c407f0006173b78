/** One rank of a test's MPI job. Its argument is a list of calls to the compiled library, each as [name, …arguments]. */
import { createHash } from 'node:crypto';
import process from 'node:process';
import { unsetGaugeField } from '../../dist/gauge/gauge-field.js';
import { withLinkStream } from '../../dist/io/link-stream.js';
import { Launch } from '../../dist/lattice/launch.js';
import { ranks } from '../../dist/lattice/ranks.js';
import { fillNoise } from '../../dist/lattice/site-random.js';
import { Seed } from '../../dist/random/seed.js';
import { convert } from '../../dist/workflow/convert.js';
import { generate } from '../../dist/workflow/generate.js';
import { inspect } from '../../dist/workflow/inspect.js';
import { Job } from '../../dist/workflow/job.js';
import { measure } from '../../dist/workflow/measure.js';
import { solve } from '../../dist/workflow/solve.js';

/** The hash of a field of noise in the natural order, and the share of that field which this rank holds. */
function noise(options) {
  const field = fillNoise(unsetGaugeField(new Job(options, {}).backend, options.lattice), 'normal', Seed.of('ranks'));
  const { volume, dimension } = field.layout.lattice;
  const values = new Float64Array(volume * field.components);
  const numbers = new Int32Array(volume * dimension).map((_, k) => k);
  withLinkStream(field, (stream) => stream.copy('out', numbers, values));
  return { hash: createHash('sha256').update(values).digest('hex'), share: field.data.length / values.length };
}

function failOn(...failing) {
  if (failing.includes(ranks().rank)) throw new Error(`rank ${ranks().rank} fails`);
  ranks().any(false);
}

const launch = Launch.find();
launch?.join();
try {
  const results = [];
  for (const [name, ...args] of JSON.parse(process.argv[2])) {
    const call = { noise, generate, inspect, measure, solve, convert }[name];
    results.push(call ? await call(...args, { onWarning() {} }) : failOn(...args));
  }
  if (ranks().isRoot) process.stdout.write(JSON.stringify(results));
  launch?.leave();
} catch (error) {
  process.exitCode = 1;
  const report = () => process.stderr.write(`${error.stack}\n`);
  if (launch) launch.leave({ status: 1, report });
  else report();
}
