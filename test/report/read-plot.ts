/** Reads values off an SVG plot as a person would: from where its marks are between the labels of its ticks. */
import { DOMParser } from 'linkedom/worker';

const numbersIn = (text) => text.match(/-?[\d.]+/g).map(Number);
const placeOf = (element) => numbersIn(element.getAttribute('transform'));

function valueOf(label) {
  const text = label.replace(/10([⁻⁰¹²³⁴-⁹]+)/, (_, power) => `1e${power.normalize('NFKC')}`);
  return Number(text.replaceAll('−', '-').replace('×1e', 'e'));
}

function readerOf(labels, coordinate, log) {
  const ticks = labels.map((label) => [placeOf(label)[coordinate], valueOf(label.textContent)]);
  const [[p, a], [q, b]] = [ticks[0], ticks.at(-1)];
  return (pixel) => (log ? a * (b / a) ** ((pixel - p) / (q - p)) : a + ((b - a) * (pixel - p)) / (q - p));
}

export function readPlot(svg, { logX = false, logY = false } = {}) {
  const root = typeof svg === 'string' ? new DOMParser().parseFromString(svg, 'image/svg+xml') : svg;
  const [xLabels, yLabels] = [...root.querySelectorAll('g[font-variant]')].map((group) => [...group.children]);
  const [x, y] = [readerOf(xLabels, 0, logX), readerOf(yLabels, 1, logY)];
  const all = (selector) => [...root.querySelectorAll(`.data ${selector}`)];
  const at = (element, ...names) => names.map((name) => Number(element.getAttribute(name)));
  const cornersOf = (path) =>
    path
      .match(/-?[\d.]+,-?[\d.]+/g)
      .map(numbersIn)
      .map(([u, v]) => [x(u), y(v)]);
  const paths = (selector) => all(`${selector} > path:not([transform])`).map((path) => path.getAttribute('d') ?? '');
  const pieces = (selector) => paths(selector).flatMap((path) => path.split('M').slice(1).map(cornersOf));
  const [width, height] = at(root.querySelector('.data'), 'width', 'height');
  return {
    labels: { x: xLabels.map((label) => label.textContent), y: yLabels.map((label) => label.textContent) },
    range: { x: [x(0), x(width)], y: [y(height), y(0)] },
    dots: all(':is(circle, path[transform][d$="Z"])')
      .map((dot) => (dot.localName === 'circle' ? at(dot, 'cx', 'cy') : placeOf(dot)))
      .map(([u, v]) => [x(u), y(v)]),
    /** Error bars and rules, as x1, y1, x2, y2. */
    bars: all('line')
      .map((bar) => at(bar, 'x1', 'y1', 'x2', 'y2'))
      .map(([a, b, c, d]) => [x(a), y(b), x(c), y(d)]),
    /** As left, right, top. */
    boxes: all('rect')
      .map((box) => at(box, 'x', 'width', 'y'))
      .map(([u, w, v]) => [x(u), x(u + w), y(v)]),
    lines: pieces('g[fill="none"]'),
    bands: pieces('g[fill-opacity]'),
  };
}

/** The largest difference between two nested lists of one shape. */
export function distance(found, expected, of = (value) => value) {
  if (!Array.isArray(expected)) return Math.abs(of(found) - of(expected));
  if (found?.length !== expected.length) return Infinity;
  return Math.max(0, ...expected.map((entry, k) => distance(found[k], entry, of)));
}
