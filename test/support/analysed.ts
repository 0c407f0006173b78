/** A small Schwinger ensemble with several kinds of measurement, one of them with awkward text. */
import { generate, measure, measureCustom } from '../../src/index.js';
import { ONE_THREAD } from './cli.js';

export const AWKWARD_KEYS = ['=1+1,"quoted"', '<script>window.ran = true<script><img src=x>'];
export const CHAIN = { lattice: [16, 16], beta: 2, update: 'hmc', steps: 5, thermalize: 60, every: 4, ...ONE_THREAD };

export async function measuredEnsemble(out) {
  await generate({ ...CHAIN, count: 60, out });
  await measure('mesons', out, { mass: 0.1, solver: 'cg', ...ONE_THREAD });
  await measure('flow', out, { flowTime: 1, ...ONE_THREAD });
  const awkward = ({ link }) => Object.fromEntries(AWKWARD_KEYS.map((key, mu) => [key, link([0, 0], mu)[0][0].re]));
  await measureCustom({ name: 'awkward', measure: awkward }, out, ONE_THREAD);
  return out;
}
