/** A report as one HTML file. Its policy lets the browser load nothing, and run no script but the one below. */
import { createHash } from 'node:crypto';
import { Markup, markup } from './markup.js';
import type { Report } from './parameters.js';
import { SECTIONS } from './sections.js';
import { STYLE } from './style.js';
import { factsOf, titleOf } from './summary.js';

/** The page is complete without it, and then has no buttons. */
const SAVE_PLOTS = `
for (const figure of document.querySelectorAll('figure')) {
  const button = figure.querySelector('button');
  button.hidden = false;
  button.addEventListener('click', () => {
    const source = new XMLSerializer().serializeToString(figure.querySelector('svg'));
    const words = figure.querySelector('figcaption span').textContent.match(/[\\p{L}\\p{N}]+/gu) ?? ['plot'];
    const link = document.createElement('a');
    link.href = URL.createObjectURL(new Blob([source], { type: 'image/svg+xml' }));
    link.download = words.join('-').slice(0, 80) + '.svg';
    link.click();
    setTimeout(() => URL.revokeObjectURL(link.href), 60000);
  });
}
`;

const hashOf = (text: string): string => `'sha256-${createHash('sha256').update(text).digest('base64')}'`;
const POLICY = `default-src 'none'; img-src data:; style-src ${hashOf(STYLE)}; script-src ${hashOf(SAVE_PLOTS)}`;

/** All that follows the doctype. */
export function reportPage(report: Report): string {
  const sections = SECTIONS.map((section) => ({ ...section, content: section.content(report) })).filter(
    ({ content }) => content.length > 0,
  );
  const title = titleOf(report);
  const page = markup`
    <html lang="en">
      <head>
        <meta charset="utf-8">
        <meta http-equiv="Content-Security-Policy" content="${new Markup(POLICY)}">
        <meta name="viewport" content="width=device-width, initial-scale=1">
        <title>${title}: quarkgrid report</title>
        <link rel="icon" href="data:,">
        <style>${new Markup(STYLE)}</style>
      </head>
      <body>
        <header><h1>${title}</h1><p class="facts">${factsOf(report).join(' · ')}</p></header>
        <nav><div>${sections.map(({ id, title }) => markup`<a href="#${id}">${title}</a>`)}</div></nav>
        <main>
          ${sections.map(({ id, title, content }) => markup`<section id="${id}"><h2>${title}</h2>${content}</section>`)}
        </main>
        <footer>Made by quarkgrid ${report.version}.</footer>
        <script>${new Markup(SAVE_PLOTS)}</script>
      </body>
    </html>`;
  return `${page.source}\n`;
}
