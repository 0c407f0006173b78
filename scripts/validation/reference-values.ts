/** Determinants, exact traces and pion correlators to 1e-8, by each solver on each back end. */
import { join } from 'node:path';
import { coldStart } from '../../src/gauge/gauge-field.js';
import { measure } from '../../src/index.js';
import { writeConfiguration } from '../../src/io/write-configuration.js';
import { jsBackend } from '../../src/kernel/js-backend.js';
import { VERSION } from '../../src/version.js';
import { freeField, STORED_FIELDS } from '../../test/support/reference-values.js';
import { sharedFile, withoutSharedData } from '../../test/support/shared.js';
import type { Check, Verdict } from './check.js';
import { allOf } from './check.js';

const TOLERANCE = 1e-8;
const [FREE_LATTICE, FREE_FERMION] = [[4, 4, 4, 8], { mass: 0.1 }];
const FREE_FIELD = { name: 'free field', file: '', fermion: FREE_FERMION, ...freeField(FREE_LATTICE, FREE_FERMION) };

function agrees(label: string, deviation: number): Verdict {
  return { passed: Math.abs(deviation) < TOLERANCE, text: `${label} off by ${Math.abs(deviation).toExponential(1)}` };
}

async function pathOf(file: string, folder: string): Promise<string> {
  if (file) return sharedFile(file);
  const path = join(folder, 'unit.h5');
  await writeConfiguration(path, coldStart(jsBackend(), FREE_LATTICE), {
    version: VERSION,
    backend: 'js',
    parent: 'cold',
  });
  return path;
}

export const referenceChecks: Check[] = (['native', 'js'] as const).flatMap((backend) =>
  [...STORED_FIELDS, FREE_FIELD].flatMap(({ name, file, fermion, logAbsDeterminant, trace, pion }) => {
    const missing = file && withoutSharedData ? file : undefined;
    const options = { ...fermion, backend };
    const determinant: Check = {
      name: `reference ${name}, ${backend}, determinant`,
      missing,
      async run(folder) {
        const result = await measure('determinant', await pathOf(file, folder), options);
        return agrees('ln |det D|', result.logAbsDeterminant.mean / logAbsDeterminant - 1);
      },
    };
    const solves = (['cg', 'bicgstab', 'fgmres', 'multigrid'] as const).map((solver) => ({
      name: `reference ${name}, ${backend}, ${solver}`,
      missing,
      async run(folder: string) {
        const path = await pathOf(file, folder);
        const { re, im } = (await measure('trace', path, { ...options, solver, method: 'exact' })).trace;
        const verdicts = [agrees('tr D⁻¹', Math.hypot(re - trace.re, im - trace.im) / trace.re)];
        if (pion) {
          const [found] = (await measure('pion', path, { ...options, solver })).configs;
          verdicts.push(agrees('C(t)', Math.max(...found.pion.map((value, t) => Math.abs(value / pion[t] - 1)))));
        }
        return allOf(verdicts);
      },
    }));
    return logAbsDeterminant ? [determinant, ...solves] : solves;
  }),
);
