/** A small Schwinger ensemble with several kinds of measurement, one of them with awkward text. */
import { generate, measure, measureCustom } from '../../src/index.js';
import { ONE_THREAD } from './cli.js';

/** A spreadsheet would take the key for a formula, and a browser the parameter for markup. */
export const AWKWARD = { key: '-A1+1', text: '<img src=x onerror="ran=1">,&amp;' };
export const CHAIN = { lattice: [16, 16], beta: 2, update: 'hmc', steps: 5, thermalize: 60, every: 10, ...ONE_THREAD };

export async function measuredEnsemble(out) {
  await generate({ ...CHAIN, count: 60, out });
  await measure('mesons', out, { mass: 0.1, solver: 'cg', ...ONE_THREAD });
  await measure('flow', out, { flowTime: 1, ...ONE_THREAD });
  const own = ({ link }) => ({ [AWKWARD.key]: link([0, 0], 0)[0][0].re });
  // Parameters enter a title where they tell two measurements apart.
  for (const parameters of [AWKWARD.text, 'plain'])
    await measureCustom({ name: 'own', parameters, measure: own }, out, ONE_THREAD);
  return out;
}
