/** Installs the locked dependencies if any is missing, so that `npm start` and `npm test` work on a fresh clone. */
import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import process from 'node:process';

const readJson = (path) => JSON.parse(readFileSync(path, 'utf8'));
const { packages } = readJson('package-lock.json');
const { dependencies, devDependencies } = readJson('package.json');

function isInstalled(name) {
  const folder = `node_modules/${name}`;
  return (
    existsSync(`${folder}/package.json`) && readJson(`${folder}/package.json`).version === packages[folder]?.version
  );
}

if (!Object.keys({ ...dependencies, ...devDependencies }).every(isInstalled)) {
  process.stderr.write('Installing dependencies...\n');
  // Every package ships its binaries, so none needs its install script.
  const command = 'npm ci --include=dev --ignore-scripts --no-audit --no-fund --prefer-offline --loglevel=error';
  process.exitCode = spawnSync(command, { shell: true, stdio: ['ignore', 2, 2] }).status ?? 1;
}
