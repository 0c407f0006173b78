import { spawnSync } from 'node:child_process';

/** The first interpreter that has SciPy, if any has. */
export const scipyPython = ['python3', '/usr/bin/python3'].find(
  (command) => spawnSync(command, ['-c', 'import scipy']).status === 0,
);
