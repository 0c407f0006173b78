import { readdirSync, readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { quarkgrid, scratch, withoutCompiling } from '../support/cli.js';
import { save } from '../support/files.js';
import { randomGauge } from '../support/plain-gauge.js';

const file = scratch();
await save(file('good.h5'), randomGauge([8, 8], 0.5));
file('short.h5', readFileSync(file('good.h5')).subarray(0, 3000));
file('typo.yaml', 'lattice: 4x4\nbeta: 2\nthermalise: 5\n');

const typed = (line) => quarkgrid(line.split(' '), { cwd: file() });

it.each([
  ['generate --lattice 4x4x4x5 --beta 6', /extent 5; every extent must be even/],
  ['generate --lattice 4x0 --beta 6', /extent 0/],
  ['generate --lattice 4x4 --beta abc', /--beta must be a number.*"abc"/],
  ['generate --lattice 4x4 --beta', /--beta has no value/],
  ['generate --lattice 4x4 --beta 2 --group su3', /su3 takes four extents/],
  ['generate --lattice 4x4 --beta 2 --colour red', /--colour is an unknown option/],
  ['run typo.yaml', /typo.yaml line 3: thermalise .* did you mean thermalize\?/],
  ['solve good.h5 --mass 0.1 --kappa 0.12', /--mass and --kappa both/],
  ['solve good.h5', /add --mass or --kappa/],
  ['solve good.h5 --mass 0.1 --solver multigrid --block 3x3', /does not divide/],
  ['inspect absent.h5', /absent.h5: there is no such file/],
  ['measure pion short.h5 --mass 0.1', /short.h5 is damaged.*truncated/],
  ['inpsect good.h5', /did you mean inspect\?/],
])('%s gets one line and status 2', async (line, message) => {
  const { status, stdout, stderr } = await typed(line);
  expect({ status, stdout }).toEqual({ status: 2, stdout: '' });
  expect(withoutCompiling(stderr)).toMatch(/^quarkgrid: [^\n]+\n$/);
  expect(stderr).toMatch(message);
  expect(readdirSync(file())).toHaveLength(3);
});

it('a solve that does not converge exits 1 and says what it reached', async () => {
  const { status, stderr } = await typed('solve good.h5 --mass -0.1 --max-iterations 3 --threads 1');
  expect(status).toBe(1);
  expect(withoutCompiling(stderr)).toMatch(
    /^quarkgrid: .*did not converge.*residual \d\.\d\de-\d after 3 iterations.*\n$/,
  );
});
