/** The test suite with its slow variants: more lattices, seeds and methods. */
import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import type { Check } from './check.js';

export const thoroughCheck: Check = {
  name: 'thorough tests',
  run() {
    const { status, stdout } = spawnSync('npx', ['vitest', 'run'], {
      cwd: join(import.meta.dirname, '../..'),
      env: { ...process.env, QUARKGRID_THOROUGH: '1', NO_COLOR: '1' },
      stdio: ['ignore', 'pipe', 'inherit'],
      encoding: 'utf8',
    });
    return Promise.resolve({ passed: status === 0, text: /^ *Tests +(.*)/m.exec(stdout)?.[1] ?? 'no test ran' });
  },
};
