/** `npm run api` rewrites the report of the public API. With `-- --check` it fails if the report is out of date. */
import { spawnSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { PACKAGE_FOLDER } from '../src/version.js';
import { apiReport } from './api/report.js';

const FILE = 'test/compatibility/api.txt';
const [path, report] = [join(PACKAGE_FOLDER, FILE), apiReport()];

if (!process.argv.includes('--check')) writeFileSync(path, report);
else if (readFileSync(path, 'utf8').replaceAll('\r', '') !== report) {
  spawnSync('diff', ['-U', '5', path, '-'], { input: report, stdio: ['pipe', 2, 2] });
  console.error(
    `The public API differs from ${FILE}. If the change only adds to it, run "npm run api" and commit the file. If it removes, renames or narrows anything, undo that: programs rely on it.`,
  );
  process.exitCode = 1;
}
