import { execFileSync, spawnSync } from 'node:child_process';

/** Debian's packages load only in Debian's own interpreter, which need not be the first on the PATH. */
const interpreter = ['python3', '/usr/bin/python3'].find(
  (command) => spawnSync(command, ['-c', 'import h5py']).status === 0,
);

export const withoutH5py = interpreter === undefined;

export const python = (program, ...args) => pythonReading('', program, ...args);

export function pythonReading(input, program, ...args) {
  const source = `import json, sys, h5py, numpy as np\n${program}`;
  return execFileSync(interpreter, ['-c', source, ...args], { input, encoding: 'utf8', maxBuffer: Infinity });
}

/** A whole program, with its own imports. */
export const pythonScript = (source, cwd) => execFileSync(interpreter, ['-c', source], { cwd, encoding: 'utf8' });
