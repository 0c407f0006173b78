/** The command line of release 0.1, as a script uses it: flags in, and JSON keys and the exit status out. */
import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';

const start = (line: string) => spawnSync('quarkgrid', `${line} --backend js --json`.split(' '), { encoding: 'utf8' });

/** Each path leads through the JSON to a value: a number is met to 1e-8, and a function says whether it is right. */
function expectJson(line: string, expected: Record<string, string | number | boolean | ((value: never) => boolean)>) {
  const { status, stdout, stderr } = start(line);
  assert.equal(status, 0, `${line}: ${stderr}`);
  for (const [path, wanted] of Object.entries(expected)) {
    const value: unknown = path.split('.').reduce((part, key) => part?.[key], JSON.parse(stdout));
    const isNear = typeof wanted === 'number' && typeof value === 'number' && Math.abs(value - wanted) < 1e-8;
    const isRight = typeof wanted === 'function' ? wanted(value as never) : isNear || value === wanted;
    assert.ok(isRight, `${line}: ${path} is ${JSON.stringify(value)}`);
  }
}

const positive = (value: unknown): boolean => typeof value === 'number' && value > 0;
const small = (value: unknown): boolean => typeof value === 'number' && value <= 1e-8;
const hasPionMass = (measurements: { quantities: { key: string }[] }[]): boolean =>
  measurements.some(({ quantities }) => quantities.some(({ key }) => key === 'pionMass'));
const timed = { setupSeconds: Number.isFinite, solveSeconds: positive };

expectJson('init mine --example schwinger', { file: 'mine.yaml' });
expectJson('run sea.yaml', {
  'files.2': 'sea/cfg_000008.h5',
  'measurements.1.configs.2.mesons.g5.0.0': positive,
  'measurements.3.wilsonLoops.0.0.mean': positive,
  'terms.0.name': 'ratio',
  report: existsSync,
});
expectJson('generate sea --count 4 --steps 5', { 'files.length': 4, acceptance: positive, secondsPerUpdate: positive });
expectJson('inspect sea', { format: 'ensemble', 'configs.length': 4, 'problems.length': 0, plaquette: positive });
expectJson('analyze sea --csv sea.csv', { 'plaquette.mean': positive, 'quantities.0.key': 'plaquette' });
expectJson('report sea --out sea.html', { report: 'sea.html', measurements: hasPionMass });
expectJson('generate --group su3 --lattice 2x2x2x2 --beta 6 --thermalize 1 --count 1 --every 1 --replica 1 --out su3', {
  'files.0': 'su3/replica-1/cfg_000002.h5',
});

expectJson('convert su3.h5 su3.nersc --format nersc', { file: 'su3.nersc' });
expectJson('inspect su3.nersc', { format: 'nersc', group: 'su3', 'lattice.3': 2, plaquette: 0.417922219531 });
const quark = 'u1.h5 --mass 0.1 --csw 0 --mu 0 --boundary antiperiodic --solver cg --tol 1e-12';
expectJson(`solve ${quark} --source point --columns 2`, { iterations: positive, residual: small, ...timed });
expectJson(`measure pion ${quark}`, { 'configs.0.file': 'u1.h5', 'configs.0.pion.1': 0.105908711283 });
expectJson(`trace ${quark} --method exact`, { 'trace.re': 21.036515523212, error: 0, seconds: positive });

writeFileSync('A.csv', '2,-1\n-1,2\n');
writeFileSync('b.csv', '0\n3\n');
expectJson('lsq A.csv b.csv --method lsqr --tol 1e-12', { 'solution.1': 2, residualNorm: small, iterations: positive });
expectJson('amg A.csv b.csv --out x.txt', { 'files.0': 'x.txt', residual: small, ...timed });
assert.ok(Math.abs(parseFloat(readFileSync('x.txt', 'utf8')) - 1) < 1e-8);
expectJson('bench hopping --lattice 2 --precision double --seconds 0.01', { gflops: positive });

assert.equal(start(`solve ${quark} --max-iterations 1`).status, 1);
assert.equal(start('generate --lattice 3x4 --beta 2').status, 2);
