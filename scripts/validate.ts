/** The long checks against known physics. `npm run validate -- WORD…` runs those whose names hold every word. */
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { amgChecks } from './validation/amg.js';
import { analysisChecks } from './validation/analysis.js';
import { kahlChecks } from './validation/bootstrap-kahl.js';
import { brannickKahlChecks } from './validation/bootstrap-wilson.js';
import type { Check } from './validation/check.js';
import { dynamicalChecks } from './validation/dynamical.js';
import { gaugeObservableChecks } from './validation/gauge-observables.js';
import { hadronChecks } from './validation/hadrons.js';
import { leastSquaresChecks } from './validation/least-squares.js';
import { plaquetteChecks } from './validation/plaquettes.js';
import { portabilityChecks } from './validation/portability.js';
import { referenceChecks } from './validation/reference-values.js';
import { thoroughCheck } from './validation/thorough.js';
import { traceChecks } from './validation/traces.js';

const CHECKS = [
  ...plaquetteChecks,
  ...dynamicalChecks,
  ...referenceChecks,
  ...gaugeObservableChecks,
  ...hadronChecks,
  ...analysisChecks,
  ...traceChecks,
  ...leastSquaresChecks,
  ...amgChecks,
  ...kahlChecks,
  ...brannickKahlChecks,
  ...portabilityChecks,
  thoroughCheck,
];

const words = process.argv.slice(2).map((word) => word.toLowerCase());
const isChosen = ({ name }: Check): boolean => words.every((word) => name.toLowerCase().includes(word));
const counts = { passed: 0, failed: 0, skipped: 0 };

for (const { name, missing, run } of CHECKS.filter(isChosen)) {
  const folder = mkdtempSync(join(tmpdir(), 'quarkgrid-validate-'));
  const start = performance.now();
  const verdict = missing ? undefined : await run(folder).catch((error) => ({ passed: false, text: String(error) }));
  rmSync(folder, { recursive: true });
  const outcome = verdict ? (verdict.passed ? 'passed' : 'failed') : 'skipped';
  counts[outcome]++;
  const seconds = ((performance.now() - start) / 1000).toFixed(0);
  console.log(`${outcome.padEnd(7)} ${name}: ${verdict?.text ?? `needs ${missing}`} [${seconds} s]`);
}
console.log(`${counts.passed} passed, ${counts.failed} failed, ${counts.skipped} skipped`);
process.exitCode = counts.failed > 0 || counts.passed === 0 ? 1 : 0;
