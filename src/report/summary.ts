/** The top of a report: which ensemble it is, what is wrong with it, and its numbers. */
import { sum } from '../collections.js';
import type { Analysis, Quantity, Replica, Warning } from '../statistics/analysis-result.js';
import { counted } from '../words.js';
import { replicaName, TAU_INT } from './blocks.js';
import type { Content, Markup } from './markup.js';
import { markup } from './markup.js';

const NAMES: Record<string, string | undefined> = {
  su3: 'SU(3)',
  u1: 'U(1)',
  wilson: 'Wilson',
  'luscher-weisz': 'Lüscher-Weisz',
  iwasaki: 'Iwasaki',
  metropolis: 'Metropolis',
  hmc: 'HMC',
};

const textOf = (value: unknown): string => (Array.isArray(value) ? value.join('+') : String(value));
const nameOf = (value: unknown): string => NAMES[textOf(value)] ?? textOf(value);
const extentsOf = (lattice: unknown): number[] => (String(lattice).match(/\d+/g) ?? []).map(Number);

function latticeText(extents: number[]): string {
  const [x, y, z, t] = extents;
  if (extents.length === 4 && x === y && y === z) return x === t ? `${x}⁴` : `${x}³ × ${t}`;
  return extents.join(' × ');
}

export function titleOf({ replicas: [{ parameters }] }: Analysis): string {
  if (!parameters) return 'Gauge configurations';
  const { group, lattice, beta } = parameters;
  return `${nameOf(group)} on ${latticeText(extentsOf(lattice))} at β = ${textOf(beta)}`;
}

function seaText({ flavours, terms, mass, csw, mu, lattice }: Readonly<Record<string, unknown>>): string {
  if (!flavours) return terms ? 'with sea quarks' : 'quenched';
  const kappa = Number((0.5 / (Number(mass) + extentsOf(lattice).length)).toPrecision(7));
  const extras = Object.entries({ csw, μ: mu }).flatMap(([name, value]) =>
    value ? `, ${name} = ${textOf(value)}` : [],
  );
  return `${textOf(flavours)} ${textOf(flavours) === '1' ? 'flavour' : 'flavours'}, κ = ${kappa}${extras.join('')}`;
}

export function factsOf({ replicas }: Analysis): string[] {
  const [{ parameters }] = replicas;
  const total = (key: 'updates' | 'configurations'): number => sum(replicas.map((replica) => replica[key]));
  return [
    ...(parameters
      ? [`${nameOf(parameters.action)} gauge action`, seaText(parameters), nameOf(parameters.update)]
      : []),
    ...(replicas.length > 1 ? [counted(replicas.length, 'replica')] : []),
    ...(total('updates') > 0 ? [counted(total('updates'), 'update')] : []),
    counted(total('configurations'), 'configuration'),
  ];
}

function warningList(warnings: readonly Warning[]): Markup {
  if (warnings.length === 0) return markup`<p class="clear">The analysis has no warnings.</p>`;
  const items = warnings.map(({ subject, message }) => markup`<li><b>${subject}:</b> ${message}</li>`);
  return markup`<div class="warnings"><h3>${counted(warnings.length, 'warning')}</h3><ul>${items}</ul></div>`;
}

function row({ label, status, text, tauInt, note }: Quantity): Markup {
  return markup`
    <tr class="${status}">
      <th scope="row">${label}</th>
      <td class="value">${text.replace(/^-/, '−')}${status === 'doubtful' && markup` <mark>doubtful</mark>`}</td>
      <td class="tau">${tauInt?.toFixed(tauInt < 100 ? 1 : 0)}</td>
      <td class="note">${note}</td>
    </tr>`;
}

function group(title: string, detail: Content, quantities: readonly Quantity[]): Markup {
  return markup`
    <tbody>
      <tr class="group"><th scope="rowgroup" colspan="4">${title} <small>${detail}</small></th></tr>
      ${quantities.map(row)}
    </tbody>`;
}

const CUT_BY = { thermalize: 'set by thermalize', history: 'found from the history', option: 'set by --cut' };

function cutQuantity({ thermalization: { cut, detected, by } }: Replica, name: string): Quantity {
  const seen = detected === null || by === 'history' ? '' : `; the history settles by update ${detected}`;
  const numbers = { mean: cut, error: null, systematic: null, tauInt: null };
  return { ...numbers, key: 'cut', label: name, status: 'ok', text: counted(cut, 'update'), note: CUT_BY[by] + seen };
}

export function summary({ warnings, replicas, quantities, measurements }: Analysis): Markup[] {
  const cuts = replicas.flatMap((replica, k) => {
    const name = replicas.length > 1 ? `cut of ${replicaName(replicas, k)}` : 'thermalization cut';
    return replica.updates > 0 || replica.thermalization.cut > 0 ? cutQuantity(replica, name) : [];
  });
  const chain = [...quantities, ...cuts];
  const table = markup`
    <table class="summary">
      <thead><tr><th>quantity</th><th>value</th><th class="tau">${TAU_INT}</th><th class="note">how it was found</th></tr></thead>
      ${chain.length > 0 && group('Markov chain', markup`${TAU_INT} in updates`, chain)}
      ${measurements.map((one) => group(one.title, counted(one.configurations, 'configuration'), one.quantities))}
    </table>
    <p class="key">
      Lattice units. Brackets hold one standard error in the last digits; a second pair holds the systematic error from
      the fit range. For measurements, ${TAU_INT} is in configurations.
    </p>`;
  return [warningList(warnings), table];
}
