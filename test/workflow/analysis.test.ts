import { existsSync, readFileSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { gunzipSync } from 'node:zlib';
import { chromium } from 'playwright-core';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { analyze, generate, measure, measureCustom, report } from '../../src/index.js';
import { checkExceptional } from '../../src/workflow/analysis/exceptional.js';
import { Findings } from '../../src/workflow/analysis/findings.js';
import { Settings } from '../../src/workflow/analysis/settings.js';
import { analyseCharge } from '../../src/workflow/analysis/topology.js';
import { AWKWARD, CHAIN, measuredEnsemble } from '../support/analysed.js';
import { contentsOf, ONE_THREAD, quarkgrid, refusal, scratch } from '../support/cli.js';
import { mean, U1 } from '../support/markov-chain.js';
import { range } from '../support/plain-algebra.js';
import { python, withoutH5py } from '../support/python.js';
import { normalSource } from '../support/synthetic.js';

const path = scratch();
const folder = path('ensemble');
beforeAll(() => measuredEnsemble(folder));

const rowOf = (analysis, key) =>
  [analysis, ...analysis.measurements].flatMap((part) => part.quantities).find((row) => row.key === key);
const kindsOf = ({ warnings }) => warnings.map(({ kind }) => kind);

describe('analyze', () => {
  it('gives the exact plaquette and susceptibility, and changes nothing', async () => {
    const before = contentsOf(folder);
    const analysis = await analyze(folder);
    for (const [key, value, largestError] of [
      ['plaquette', U1.value, 4e-3],
      ['susceptibility', 0.01936405, 4e-3],
    ]) {
      const { mean, error } = rowOf(analysis, key);
      expect(error).toBeLessThan(largestError);
      expect(Math.abs(mean - value)).toBeLessThan(3 * error);
    }
    expect(analysis.replicas[0].thermalization).toMatchObject({ cut: 60, by: 'thermalize' });
    expect(contentsOf(folder)).toEqual(before);
  });

  it('gives the mass of two slices as their effective mass, with like errors by each method', async () => {
    const { configs } = await measure('mesons', folder, { mass: 0.1, solver: 'cg', ...ONE_THREAD });
    const [c4, c5] = [4, 5].map((t) => mean(configs.map(({ pion }) => pion[t] + pion[16 - t])));
    const rows = [];
    for (const errorMethod of ['gamma', 'jackknife', 'bootstrap'])
      rows.push(rowOf(await analyze(folder, { fitRange: 'pion=4/5', errorMethod }), 'pionMass'));
    for (const { mean: mass, error } of rows) {
      expect(Math.cosh(4 * mass) / Math.cosh(3 * mass)).toBeCloseTo(c4 / c5, 6);
      expect(Math.abs(error / rows[0].error - 1)).toBeLessThan(0.3);
    }
  });

  it('joins replicas, and refuses what is none', async () => {
    const chains = { second: { seed: 2 }, same: {}, other: { seed: 2, beta: 3 } };
    for (const [name, own] of Object.entries(chains)) await generate({ ...CHAIN, count: 20, ...own, out: path(name) });
    const [a, b, both] = await Promise.all(
      [folder, path('second'), [folder, path('second')]].map((folders) => analyze(folders)),
    );
    expect(both.plaquette.mean).toBeCloseTo((3 * a.plaquette.mean + b.plaquette.mean) / 4, 12);
    await expect(analyze([folder, path('same')])).rejects.toMatchObject(
      refusal(/same seed.*different --replica or --seed/),
    );
    await expect(analyze([folder, path('other')])).rejects.toMatchObject(refusal(/no replica.*beta 3, not 2/));
  });

  it.each([
    [{ fitRange: '4/9' }, /end at 8/],
    [{ fitRange: 'kaon=3/6' }, /choose from pion/],
    [{ cut: 660 }, /leaves nothing/],
    [{ binSize: 4 }, /--error-method jackknife/],
  ])('refuses %o', async (options, message) => {
    await expect(analyze(folder, options)).rejects.toMatchObject(refusal(message));
  });
});

describe('what cannot be trusted', () => {
  it('is a mass from three configurations', async () => {
    await generate({ ...CHAIN, count: 3, out: path('few') });
    await measure('pion', path('few'), { mass: 0.1, solver: 'cg', ...ONE_THREAD });
    const analysis = await analyze(path('few'));
    expect(rowOf(analysis, 'pionMass')).toMatchObject({ status: 'unsupported', mean: null, text: 'not determined' });
    expect(kindsOf(analysis)).toContain('too-few');
  });

  it('is a list from three configurations, or one whose length varies', async () => {
    const own = ({ link }) => ({ list: [0, 1].map((t) => link([0, t], 0)[0][0].re) });
    const varying = ({ link }) => ({ list: link([0, 0], 0)[0][0].re > 0 ? [1] : [1, 2] });
    for (const [count, observable] of [
      [3, own],
      [20, varying],
    ]) {
      const { folder: out } = await generate({ ...CHAIN, count, out: path(`list of ${count}`) });
      await measureCustom({ name: 'own', measure: observable }, out, ONE_THREAD);
      expect((await analyze(out)).measurements).toMatchObject([
        { figures: [], quantities: [{ status: 'unsupported' }] },
      ]);
    }
  });

  it('is a chain that accepts nothing', async () => {
    const chain = {
      ...CHAIN,
      tau: 9,
      steps: 1,
      windings: 0,
      start: 'cold',
      thermalize: 0,
      count: 6,
      out: path('stuck'),
    };
    await generate(chain, { onWarning() {} });
    await measure('plaquette', chain.out, ONE_THREAD);
    const analysis = await analyze(chain.out);
    const rows = [analysis, ...analysis.measurements].flatMap(({ quantities }) => quantities);
    expect(rows.filter(({ key }) => key === 'plaquette').map(({ status }) => status)).toEqual(['doubtful', 'doubtful']);
  });

  it('is a frozen charge, and a start that has not been cut', async () => {
    const chain = { ...CHAIN, beta: 12, steps: 12, windings: 0, thermalize: 0, count: 2, every: 200 };
    await generate({ ...chain, out: path('frozen') });
    const analysis = await analyze(path('frozen'));
    expect(kindsOf(analysis)).toEqual(expect.arrayContaining(['frozen-topology', 'thermalization']));
    expect(analysis.replicas[0].thermalization.by).toBe('history');
    expect(rowOf(analysis, 'susceptibility').mean).toBeNull();
  });

  it('is a charge that changes often but slowly, which is not called frozen', () => {
    const messagesFor = (chargeAt) => {
      const updates = range(400).map((k) => k + 1);
      const findings = new Findings('', [{ replica: 0, updates, skipped: 0 }], new Settings({}));
      analyseCharge(findings, [Float64Array.from(updates, chargeAt)], [32, 32]);
      return findings.warnings().flatMap(({ kind, message }) => (kind === 'frozen-topology' ? message : []));
    };
    expect(messagesFor((k) => Math.round(3 * Math.sin(k / 20)) + (k % 2))).toEqual([
      expect.stringMatching(/^the charge changes sector \d{3} times, but moves too slowly/),
    ]);
    expect(messagesFor((k) => Math.floor(k / 50) % 2)).toEqual([expect.stringMatching(/frozen.* 8 times/)]);
  });

  it('is a mean that one configuration dominates', () => {
    const warningsWith = (outlier) => {
      const [normal, updates] = [normalSource('exceptional'), range(40).map((k) => 10 * k + 10)];
      const findings = new Findings('pion', [{ replica: 0, updates, skipped: 0 }], new Settings({}));
      checkExceptional(findings, [
        [Float64Array.from(updates, (update) => Math.exp(0.3 * normal()) * (update === 170 ? outlier : 1))],
      ]);
      return findings.warnings();
    };
    expect(warningsWith(1)).toEqual([]);
    expect(warningsWith(50)).toMatchObject([{ kind: 'exceptional', message: expect.stringContaining('update 170') }]);
  });
});

describe('exports', () => {
  it.skipIf(withoutH5py)('to CSV keep text as text, and overwrite only by force', async () => {
    const analysis = await analyze(folder, { csv: path('all.csv') });
    const read =
      'import csv\nprint(json.dumps(list(csv.DictReader(open(sys.argv[1], encoding="utf-8-sig", newline="")))))';
    const rows = JSON.parse(python(read, path('all.csv')));
    expect(Number(rows.find(({ key }) => key === 'pionMass').mean)).toBe(rowOf(analysis, 'pionMass').mean);
    expect(rows).toContainEqual(
      expect.objectContaining({ key: `'${AWKWARD.key}`, measurement: expect.stringContaining(AWKWARD.text) }),
    );
    await expect(analyze(folder, { csv: path('all.csv') })).rejects.toMatchObject(refusal(/--force/));
  });

  it('to pyerrors hold each value of the history as its deviation', async () => {
    await analyze(folder, { pyerrors: path('all.json.gz') });
    const { obsdata } = JSON.parse(gunzipSync(readFileSync(path('all.json.gz'))));
    const { value, data } = obsdata.find(({ tag }) => tag[0] === 'history: plaquette');
    const history = readFileSync(`${folder}/history.csv`, 'utf8')
      .trim()
      .split('\n')
      .slice(62)
      .map((line) => line.split(',').map(Number));
    expect(data[0].replica[0].deltas).toEqual(
      history.map(([update, plaquette]) => [update, expect.closeTo(plaquette - value[0], 12)]),
    );
  });
});

describe('report', () => {
  it('prints the summary and its path, and replaces no file but a report', async () => {
    const { status, stdout } = await quarkgrid(['report', folder]);
    expect([status, stdout]).toEqual([
      0,
      expect.stringMatching(/pion mass +0\.\d+\(\d+\)[^]*report: .*report\.html\n$/),
    ]);
    await report(folder);
    await expect(report(folder, { out: path('notes.html', 'mine') })).rejects.toMatchObject(refusal(/in the way/));
  });
});

const executablePath = ['/usr/bin/chromium', '/usr/bin/chromium-browser', '/usr/bin/google-chrome'].find(existsSync);

describe.skipIf(!executablePath)('the report in Chromium', () => {
  const [complaints, requests] = [[], []];
  let browser, page, written;
  beforeAll(async () => {
    written = await report(folder, { out: path('page.html') });
    browser = await chromium.launch({ executablePath });
    page = await browser.newPage({ offline: true });
    page.on('console', (message) => complaints.push(message.text()));
    page.on('pageerror', (error) => complaints.push(error.message));
    page.on('request', (request) => requests.push(request.url()));
    await page.goto(pathToFileURL(written.report).href);
  });
  afterAll(() => browser?.close());

  it('loads nothing, logs nothing, and shows the numbers and the text as they are', async () => {
    expect([complaints, requests]).toEqual([[], [pathToFileURL(written.report).href]]);
    const summary = await page.locator('#summary').innerText();
    for (const text of [rowOf(written, 'pionMass').text, AWKWARD.key, AWKWARD.text]) expect(summary).toContain(text);
    expect(await page.evaluate('[window.ran, document.images.length, document.scripts.length]')).toEqual([
      undefined,
      0,
      1,
    ]);
    expect(await page.locator('h2').allInnerTexts()).toEqual([
      ...['Summary', 'Histories', 'Energy violation', 'Topology', 'Correlators and masses'],
      ...['Gradient flow', 'Other measurements', 'Solvers', 'Parameters'],
    ]);
  });

  it.each([360, 1400])('fits a window of %d pixels', async (width) => {
    await page.setViewportSize({ width, height: 800 });
    expect(await page.evaluate('document.documentElement.scrollWidth')).toBe(width);
  });

  it('saves a plot as an SVG file that stands alone', async () => {
    const [download] = await Promise.all([
      page.waitForEvent('download'),
      page.locator('#histories button').first().click(),
    ]);
    expect(download.suggestedFilename()).toMatch(/plaquette.*\.svg$/i);
    await download.saveAs(path('plot.svg'));
    const alone = await browser.newPage({ offline: true });
    await alone.goto(pathToFileURL(path('plot.svg')).href);
    expect(await alone.evaluate('[document.documentElement.tagName, document.documentElement.textContent]')).toEqual([
      'svg',
      expect.stringContaining('update'),
    ]);
    expect(complaints).toEqual([]);
  });
});
