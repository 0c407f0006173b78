/** The parts that the sections of a report are made of. */
import { basename, resolve } from 'node:path';
import type { Replica } from '../statistics/analysis-result.js';
import type { Content } from './markup.js';
import { Markup, markup } from './markup.js';
import type { Chart } from './plot.js';
import { svgOf } from './plot.js';

/** A plot with its caption. */
export interface Panel extends Chart {
  readonly title: string;
  readonly note?: Content;
}

export const TAU_INT = markup`τ<sub>int</sub>`;

/** A report is the same wherever its ensemble lies, so it holds no path. */
export function replicaName(replicas: readonly Replica[], index: number): string {
  const names = replicas.map(({ folder }) => basename(resolve(folder)));
  return new Set(names).size === names.length ? names[index] : `replica ${index + 1}`;
}

function figure({ title, note, ...chart }: Panel): Markup {
  return markup`
    <figure>
      <figcaption><span>${title}</span><button type="button" title="Save this plot as SVG" hidden>SVG</button></figcaption>
      ${new Markup(svgOf(chart))}
      <p>${note}</p>
    </figure>`;
}

/** Nothing if there are no plots. */
export function plots(panels: readonly Panel[]): Markup[] {
  return panels.length > 0 ? [markup`<div class="plots">${panels.map(figure)}</div>`] : [];
}

/** Nothing if there is no content. */
export function headed(heading: Content, content: readonly Markup[]): Markup[] {
  return content.length > 0 ? [markup`<h3>${heading}</h3>${content}`] : [];
}
