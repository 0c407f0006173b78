import { chmodSync } from 'node:fs';
import { expect, it } from 'vitest';
import { quarkgrid, scratch } from '../support/cli.js';

const file = scratch();

it('a run that has to wait for the compiler says so once, and the next has nothing to say', async () => {
  const compiler = file('slow-cc', '#!/bin/sh\ncase $* in *plaquette*) sleep 2 ;; esac\nexec cc "$@"\n');
  chmodSync(compiler, 0o755);
  const env = { ...process.env, CC: compiler, QUARKGRID_CACHE: file('kernels') };
  const noticesOf = async (out) => {
    const line = 'generate --lattice 2x2 --beta 1 --count 1 --overrelax 0 --windings 0 --threads 1 --out';
    const { status, stderr } = await quarkgrid([...line.split(' '), file(out)], { env });
    expect(status, stderr).toBe(0);
    return stderr.split('\n').filter((each) => each.includes('compiling kernels'));
  };
  expect(await noticesOf('cold')).toEqual([expect.stringContaining(`will find them in ${file('kernels')}`)]);
  expect(await noticesOf('warm')).toEqual([]);
});
