/** Small files under the names that the manual takes a reader to have. */
import { cpSync, existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gallery, writeMatrix } from '../../src/amg.js';
import { generate, measure } from '../../src/index.js';
import { sideBySide } from '../../src/workflow/matrix-files.js';
import { ONE_THREAD } from '../support/cli.js';

const SU3 = { ...ONE_THREAD, lattice: [4, 4, 4, 8], beta: 6, thermalize: 280, count: 2 };
const U1 = { ...ONE_THREAD, lattice: [8, 8], beta: 2, count: 2 };

async function lastOf(chain, path) {
  const { files } = await generate({ ...chain, out: `${path}-ensemble` });
  cpSync(files.at(-1), path);
}

const problem = () => gallery('poisson-fd', { size: 8 });
const matrix = (path) => writeMatrix(path, problem().matrix);
const rhs = (path) => writeMatrix(path, sideBySide([problem().rhs]));

const STAND_INS = {
  'ensembles/mine': (out) => generate({ ...SU3, out }),
  'ensembles/replica2': (out) => generate({ ...SU3, seed: 2, out }),
  'cfg_000300.h5': (path) => lastOf(SU3, path),
  'cfg_000200.h5': (path) => lastOf({ ...U1, lattice: [32, 32], beta: 5 }, path),
  async schwinger(out) {
    await generate({ ...U1, out });
    await measure('pion', out, { ...ONE_THREAD, mass: 0.1, solver: 'cg' });
  },
  'job.yaml': (path) => writeFileSync(path, 'lattice: 16x16\nbeta: 2\nmass: 0.1\nsolver: cg\nmeasure: pion\n'),
  'A.mtx': matrix,
  'A.npy': matrix,
  'b.mtx': rhs,
  'b.csv': rhs,
  'b.npy': rhs,
};

/** Makes those that the code names, unless it or an earlier example makes them itself. */
export async function provideStandIns(code, folder) {
  for (const [name, make] of Object.entries(STAND_INS)) {
    const mention = new RegExp(`(--out |out: '?|init |--example )?(?<![\\w/-])${name}(?![\\w.-])`).exec(code);
    if (mention && !mention[1] && !existsSync(join(folder, name))) await make(join(folder, name));
  }
}
