/** The sections of a report, in their order. One that has no content is left out. */
import type { Analysis, MeasurementAnalysis, SeriesAnalysis } from '../statistics/analysis-result.js';
import { headed, plots } from './blocks.js';
import type { Markup } from './markup.js';
import { correlatorPanels, figurePanel } from './measurement-plots.js';
import type { Report } from './parameters.js';
import { parameters } from './parameters.js';
import { seriesPanels, solverPanels } from './series-plots.js';
import { summary } from './summary.js';

type Section = (report: Report) => Markup[];

const ofKind = (all: readonly SeriesAnalysis[], kind: SeriesAnalysis['kind']): SeriesAnalysis[] =>
  all.filter((series) => series.kind === kind);

/** A row of plots for each series of this kind. */
function rows(all: readonly SeriesAnalysis[], kind: SeriesAnalysis['kind'], { replicas }: Analysis): Markup[] {
  return ofKind(all, kind).flatMap((series) => plots(seriesPanels(series, replicas)));
}

/** From the chain's own series, and then from those of each measurement. */
function everywhere(draw: (series: readonly SeriesAnalysis[], report: Report) => Markup[]): Section {
  return (report) => [
    ...draw(report.series, report),
    ...report.measurements.flatMap(({ title, series }) => headed(title, draw(series, report))),
  ];
}

function sectionOf({ observable, correlators }: MeasurementAnalysis): string {
  if (observable === 'flow') return 'flow';
  return correlators.length > 0 ? 'correlators' : 'other';
}

function measurementsIn(section: string): Section {
  return (report) =>
    report.measurements
      .filter((measurement) => sectionOf(measurement) === section)
      .flatMap(({ title, correlators, figures, series }) =>
        headed(title, [
          ...correlators.flatMap((correlator) => plots(correlatorPanels(correlator))),
          ...plots(figures.map(figurePanel)),
          ...rows(series, 'observable', report),
        ]),
      );
}

export const SECTIONS: readonly { id: string; title: string; content: Section }[] = [
  { id: 'summary', title: 'Summary', content: summary },
  { id: 'histories', title: 'Histories', content: (report) => rows(report.series, 'observable', report) },
  { id: 'energy', title: 'Energy violation', content: (report) => rows(report.series, 'delta-h', report) },
  { id: 'topology', title: 'Topology', content: everywhere((series, report) => rows(series, 'charge', report)) },
  { id: 'correlators', title: 'Correlators and masses', content: measurementsIn('correlators') },
  { id: 'flow', title: 'Gradient flow', content: measurementsIn('flow') },
  { id: 'other', title: 'Other measurements', content: measurementsIn('other') },
  {
    id: 'solvers',
    title: 'Solvers',
    content: everywhere((series, { replicas }) => plots(solverPanels(ofKind(series, 'solver'), replicas))),
  },
  { id: 'parameters', title: 'Parameters', content: parameters },
];
