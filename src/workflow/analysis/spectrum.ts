/** The low modes over an ensemble. A series holds those of the operators that it was measured for. */
import type { Findings, Name } from './findings.js';
import type { Analyser, Measured } from './measured.js';
import { pointsOf } from './series.js';

/** More eigenvalues than this only blacken the plot. */
const MOST_POINTS = 3000;

function analyseList(
  measured: Measured<'spectrum'>,
  key: 'singularValues' | 'laplacianEigenvalues',
  lowest: Name,
  { title, yLabel }: { title: string; yLabel: string },
): void {
  const { findings, first } = measured;
  if (!first[key]) return;
  findings.observable(
    lowest,
    measured.values((config) => config[key]?.[0] ?? NaN),
  );
  const values = measured.means((config) => config[key] ?? []);
  findings.exported.push({ key, kind: 'list', values });
  const curves = [{ label: yLabel, style: 'points' as const, ...pointsOf(values, (k) => k + 1) }];
  findings.figures.push({ key, title, xLabel: 'mode', yLabel, curves, marks: [] });
}

function plotEdge(findings: Findings, { configs }: Measured<'spectrum'>, meanEdge: number): void {
  const kept = configs.flatMap((own, r) => own.slice(findings.sampling[r].skipped));
  const values = kept.flatMap(({ diracEigenvalues = [] }) => diracEigenvalues).slice(-MOST_POINTS);
  const [x, y] = [values.map(({ re }) => re), values.map(({ im }) => im)];
  findings.figures.push({
    key: 'diracEigenvalues',
    title: 'Eigenvalues of D at its left edge',
    xLabel: 'Re λ',
    yLabel: 'Im λ',
    curves: [{ label: 'eigenvalue', style: 'points', x, y, error: x.map(() => 0) }],
    marks: Number.isFinite(meanEdge) ? [{ axis: 'x', at: meanEdge, label: 'm₀ − mean critical mass' }] : [],
  });
}

export const spectrum: Analyser<'spectrum'> = (measured) => {
  const { findings, first, parameters } = measured;
  analyseList(
    measured,
    'singularValues',
    { key: 'lowestSingularValue', label: 'lowest singular value' },
    { title: 'Low modes of D', yLabel: 'singular value' },
  );
  if (first.criticalMass !== undefined) {
    const masses = measured.values(({ criticalMass = NaN }) => criticalMass);
    const { mean } = findings.observable({ key: 'criticalMass', label: 'critical mass' }, masses);
    plotEdge(findings, measured, parameters.mass - mean);
  }
  analyseList(
    measured,
    'laplacianEigenvalues',
    { key: 'lowestLaplacianEigenvalue', label: 'lowest eigenvalue of the gauge Laplacian' },
    { title: 'Low modes of the gauge Laplacian', yLabel: 'eigenvalue' },
  );
};
