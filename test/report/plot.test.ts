import fc from 'fast-check';
import { describe, expect, it, vi } from 'vitest';
import { band, histogram, line, points, rule, shade, svgOf } from '../../src/report/plot.js';
import { distance, readPlot } from './read-plot.js';

const chart = (layers, x = {}, y = {}) => ({ x: { label: 'x', ...x }, y: { label: 'y', ...y }, layers });

describe('a plot', () => {
  it('puts points, error bars, lines and bands where its tick labels say', () => {
    const layers = [
      points([1, 2], [0.5937, 0.5951], { error: [0.0012, 0.0003] }),
      line([0, 3], [0.594, 0.596]),
      band([1, 3], [0.593, 0.594], [0.5935, 0.595]),
    ];
    const { dots, bars, lines, bands } = readPlot(svgOf(chart(layers)));
    const ys = (corners) => corners.map(([, y]) => y);
    expect(
      distance(
        dots.map(([x]) => x),
        [1, 2],
      ),
    ).toBeLessThan(2e-3);
    const found = [ys(dots), bars.flatMap(([, low, , high]) => [low, high]), ys(lines[0]), ys(bands[0]).sort()];
    const expected = [
      [0.5937, 0.5951],
      [0.5925, 0.5949, 0.5948, 0.5954],
      [0.594, 0.596],
      [0.593, 0.5935, 0.594, 0.595],
    ];
    expect(distance(found, expected)).toBeLessThan(4e-6);
  });

  it('leaves gaps on logarithmic axes, and draws an error bar that reaches zero to the edge', () => {
    const x = [1e-3, 1e-2, 1e-1, 1, 10, 100];
    const layers = [line(x, [1, 1e-2, -1, NaN, 1e-8, 1e-12]), points([1, 10], [1e-4, 0], { error: [2e-4, 1] })];
    const plot = readPlot(svgOf(chart(layers, { log: true }, { log: true })), { logX: true, logY: true });
    const found = [...plot.lines.map((piece) => piece.flat()), ...plot.dots, ...plot.bars];
    const expected = [
      [1e-3, 1, 1e-2, 1e-2],
      [10, 1e-8, 100, 1e-12],
      [1, 1e-4],
      [1, plot.range.y[0], 1, 3e-4],
    ];
    expect(distance(found, expected, Math.log10)).toBeLessThan(0.02);
    expect(plot.labels.x).toEqual(['10⁻³', '10⁻²', '10⁻¹', '10⁰', '10¹', '10²']);
  });

  it('stands a histogram on its axis, with ticks at whole numbers', () => {
    const plot = readPlot(svgOf(chart([histogram(-1.5, 1, [1, 2, 1])], { integer: true }, { integer: true })));
    const boxes = [
      [-1.5, -0.5, 1],
      [-0.5, 0.5, 2],
      [0.5, 1.5, 1],
    ];
    expect(distance([plot.boxes, plot.range.y[0]], [boxes, 0])).toBeLessThan(5e-3);
    expect(plot.labels).toEqual({ x: ['−1', '0', '1'], y: ['0', '1', '2'] });
  });

  it('keeps to a given range', () => {
    const plot = readPlot(svgOf(chart([points([1, 2], [0.5, 7]), rule('y', 3)], {}, { range: [0, 1] })));
    expect(distance([plot.range.y, plot.dots, plot.bars], [[0, 1], [[1, 0.5]], []])).toBeLessThan(2e-3);
  });

  it('shares equal legends between plots side by side', () => {
    const named = (label) => chart([line([0, 1], [0, 1], { label })]);
    expect(svgOf(named('lsqr'), named('lsqr')).match(/>lsqr</g)).toHaveLength(1);
    expect(svgOf(named('lsqr'), named('lsmr')).match(/>ls.r</g)).toEqual(['>lsqr<', '>lsmr<']);
  });

  it('draws any numbers without a fault, and labels no two ticks alike', () => {
    const warn = vi.spyOn(console, 'warn');
    const near = fc.tuple(fc.double(), fc.integer({ min: 0, max: 17 })).map(([a, n]) => [a, a * (1 + 10 ** -n)]);
    const numbers = fc.oneof(fc.array(fc.double(), { maxLength: 4 }), near, fc.array(fc.integer({ min: -2, max: 2 })));
    const check = (x, y, log, integer) => {
      const layers = [line(x, y), points(x, y, { error: x }), band(x, y, x), rule('x', x[0]), shade(x[0], x[1])];
      const svg = svgOf(chart([...layers, x.length === 2 && histogram(x[0], x[1], y)], { log, integer }, { log }));
      expect(svg).not.toMatch(/NaN|Infinity|undefined/);
      for (const labels of Object.values(readPlot(svg).labels)) expect(new Set(labels).size).toBe(labels.length);
    };
    fc.assert(fc.property(numbers, numbers, fc.boolean(), fc.boolean(), check), { seed: 1, numRuns: 25 });
    expect(warn).not.toHaveBeenCalled();
  });
});
