/** Which analyser each observable has. One that is not listed gets the means of its numbers. */
import { flow } from './flow.js';
import { charge, polyakov, wilsonLoops } from './gauge.js';
import { mesons, nucleon, pion } from './hadrons.js';
import { loops, trace } from './loops.js';
import { spectrum } from './spectrum.js';
import type { Analyser, Measured, StoredName, Surroundings } from './measured.js';
import { plainValues } from './plain-values.js';

/** In the order of the summary, after those that are not listed. */
const ANALYSERS: { readonly [Name in StoredName]?: Analyser<Name> } = {
  polyakov,
  charge,
  flow,
  'wilson-loops': wilsonLoops,
  spectrum,
  trace,
  nucleon,
  mesons,
  pion,
  loops,
};

export const summaryOrder = ({ observable }: Measured): number => Object.keys(ANALYSERS).indexOf(observable);

function plotSolves(measured: Measured): void {
  const iterations = measured.values(
    (config) => (config as { solves?: { meanIterations: number } }).solves?.meanIterations ?? NaN,
  );
  if (iterations.every((values) => values.every(Number.isFinite)))
    measured.findings.plotSeries({ key: 'iterations', label: 'iterations of a solve' }, 'solver', iterations);
}

export function analyseMeasurement(measured: Measured, surroundings: Surroundings): void {
  const { findings, observable } = measured;
  if (findings.count === 0) {
    findings.warn('', { kind: 'too-few', message: 'all its configurations lie before the cut; measure later ones' });
    return;
  }
  ((ANALYSERS[observable] ?? plainValues) as Analyser<StoredName>)(measured, surroundings);
  plotSolves(measured);
}
