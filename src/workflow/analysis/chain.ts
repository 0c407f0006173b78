/** What the histories of all updates give: the plaquette, the charge of U(1), and the health of the algorithm. */
import type { Estimate } from '../../statistics/autocorrelation.js';
import { boltzmannFactor, HmcWatch, runawayShare } from '../chain-summary.js';
import { rounded } from '../text-table.js';
import { Findings } from './findings.js';
import type { LoadedReplica } from './replicas.js';
import type { Settings } from './settings.js';
import { analyseCharge } from './topology.js';

const SOLVER_COLUMN = /^steps$|_(force|iterations|lowest|highest)$/;

type Column = (name: string) => Float64Array[] | undefined;

function isFilled(values: Float64Array): boolean {
  for (let i = 0; i < values.length; i++) if (!Number.isFinite(values[i])) return false;
  return true;
}

function indexOfLargest(values: Float64Array, first: number): number {
  let [index, largest] = [-1, -Infinity];
  for (let i = first; i < values.length; i++) if (values[i] > largest) [index, largest] = [i, values[i]];
  return index;
}

function analyseHmc(findings: Findings, replicas: readonly LoadedReplica[], column: Column, acceptance: number): void {
  const all = replicas.map(({ columns }) => columns.get('delta_h'));
  if (!all.every((values) => values !== undefined) || all.some(([first]) => Number.isNaN(first))) return;
  // A trajectory that ran away has an infinite ΔH, and is drawn as the largest finite one.
  const finite =
    column('delta_h') ??
    all.map((values) => {
      const largest = values.reduce((most, value) => (Number.isFinite(value) ? Math.max(most, value) : most), 0);
      return values.map((value) => (Number.isFinite(value) ? value : largest));
    });
  findings.plotSeries({ key: 'delta_h', label: 'ΔH' }, 'delta-h', finite);
  const weight = findings.mean(all.map((values) => values.map((deltaH) => boltzmannFactor(deltaH) || 0)));
  const runaways = runawayShare(weight.deviations.map((deviation) => weight.mean + deviation));
  const note = runaways ? `must be 1, less up to the ${rounded(100 * runaways, 2)} % that ran away` : 'must be 1';
  findings.quantity({ key: 'expMinusDeltaH', label: '⟨exp(−ΔH)⟩' }, weight, { note });

  const watch = new HmcWatch(Infinity, (message) => findings.warn('HMC', { kind: 'hmc', message }));
  watch.judge(
    {
      acceptance,
      steps: column('steps')?.[0].at(-1) ?? null,
      expMinusDeltaH: weight.estimate,
      runaways,
    },
    findings.count,
  );
  for (const [r, { columns }] of replicas.entries()) {
    const misses = columns.get('reversibility') ?? new Float64Array();
    const worst = indexOfLargest(misses, findings.sampling[r].skipped);
    if (worst >= 0) watch.checkReversibility(worst + 1, misses[worst]);
  }
}

export function analyseChain(
  all: readonly LoadedReplica[],
  settings: Settings,
): { findings: Findings; plaquette: Estimate | null; isStuck?: boolean } {
  const replicas = all.filter(({ columns }) => columns.size > 0);
  const sampling = replicas.map((replica) => {
    const { updates, thermalization } = replica.description;
    return {
      replica: all.indexOf(replica),
      updates: replica.columns.get('update') ?? [],
      skipped: Math.min(updates, thermalization.cut),
    };
  });
  const findings = new Findings('', sampling, settings);
  if (replicas.length === 0) return { findings, plaquette: null };
  if (all.some(({ settled }) => !settled)) findings.doubtAll();
  /** Only one that all replicas have, and without gaps. */
  const column: Column = (name) => {
    const values = replicas.flatMap(({ columns }) => columns.get(name) ?? []);
    return values.length === replicas.length && values.every(isFilled) ? values : undefined;
  };

  const [plaquettes, rectangles, acceptances, charges, windings] = [
    'plaquette',
    'rectangle',
    'acceptance',
    'charge',
    'accepted_windings',
  ].map(column);
  const isStuck = acceptances?.some(
    (values, r) => values.length > sampling[r].skipped && !values.subarray(sampling[r].skipped).some(Boolean),
  );
  if (isStuck)
    findings.doubtAll({
      kind: 'hmc',
      message: 'no update after the cut was accepted, so every result is that of one field; resume with more --steps',
    });
  const plaquette = plaquettes && findings.observable({ key: 'plaquette', label: 'plaquette' }, plaquettes);
  const error = findings.quantities.at(0)?.error ?? null;
  if (rectangles) findings.observable({ key: 'rectangle', label: 'rectangle' }, rectangles);
  if (charges) analyseCharge(findings, charges, replicas[0].lattice);
  if (windings && replicas.some(({ chain }) => chain?.windings))
    findings.quantity({ key: 'acceptedWindings', label: 'windings accepted' }, findings.mean(windings), {
      note: 'in one update',
    });
  if (acceptances && replicas.some(({ chain }) => chain?.update !== 'heatbath')) {
    const acceptance = findings.mean(acceptances);
    findings.quantity({ key: 'acceptance', label: 'acceptance' }, acceptance);
    analyseHmc(findings, replicas, column, acceptance.mean);
  }
  for (const key of [...replicas[0].columns.keys()].filter((name) => SOLVER_COLUMN.test(name))) {
    const values = column(key);
    if (values) findings.plotSeries({ key, label: key.replaceAll('_', ' ') }, 'solver', values);
  }
  return { findings, plaquette: plaquette?.isFinite ? { ...plaquette.estimate, error } : null, isStuck };
}
