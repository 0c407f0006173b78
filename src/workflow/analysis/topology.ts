/** The topological charge Q: its mean, which should vanish, and the susceptibility χ = ⟨Q²⟩/V. */
import { product, sum } from '../../collections.js';
import type { Fluctuating } from '../../statistics/fluctuating.js';
import { combine } from '../../statistics/fluctuating.js';
import { counted } from '../../words.js';
import type { Findings, Problem } from './findings.js';

/** Changes of the nearest whole number. Below the first no error can be had, and below the second it is rough. */
const [FEWEST_CHANGES, TRUSTED_CHANGES] = [5, 20];
/** In τ_int of Q. A charge that hops between two sectors may still be slow to reach the others. */
const TRUSTED_LENGTH = 50;
const SLOW = 2;

function sectorChanges(charges: Float64Array): number {
  let changes = 0;
  for (let i = 1; i < charges.length; i++) if (Math.round(charges[i]) !== Math.round(charges[i - 1])) changes++;
  return changes;
}

/** Returns χ with its doubts, if the charge moves enough to give one. */
export function analyseCharge(
  findings: Findings,
  charges: readonly Float64Array[],
  lattice: readonly number[] | undefined,
): { susceptibility: Fluctuating; doubts: Problem[] } | undefined {
  const names = [
    { key: 'charge', label: 'topological charge Q' },
    { key: 'chargeSquared', label: '⟨Q²⟩' },
    ...(lattice ? [{ key: 'susceptibility', label: 'topological susceptibility' }] : []),
  ];
  const { count, sampling } = findings;
  const charge = findings.plotSeries(names[0], 'charge', charges);
  const changes = sum(charges.map((values, r) => sectorChanges(values.subarray(sampling[r].skipped))));
  const { tauInt } = charge.gamma();
  // A short chain whose charge changes at every other step is just short.
  const isStuck = changes < TRUSTED_CHANGES && 4 * changes < count;
  const isFrozen = isStuck || (tauInt > SLOW && count < TRUSTED_LENGTH * tauInt);
  const changing = `the charge changes sector ${counted(changes, 'time')}`;
  const symptom = isStuck
    ? `the topology is frozen, or the volume too small for it: ${changing}`
    : `${changing}, but moves too slowly for a chain of this length to reach all sectors`;
  const cure =
    lattice?.length === 2 ? 'raise --count or --windings' : 'raise --count, or use a larger or coarser lattice';
  const frozen: Problem = {
    kind: 'frozen-topology',
    message: `${symptom}, so other results may be biased too; ${cure}`,
  };
  if (isFrozen && changes < FEWEST_CHANGES) {
    for (const name of names) findings.unsupported(name, frozen);
    return undefined;
  }
  const doubts = isFrozen ? [frozen] : [];
  const squared = findings.mean(charges.map((values) => values.map((q) => q * q)));
  findings.quantity(names[0], charge, { doubts, note: `${counted(changes, 'change')} of sector` });
  const { status } = findings.quantity(names[1], squared, { doubts });
  if (!lattice) return undefined;
  const susceptibility = combine([squared], [1 / product(lattice)]);
  findings.quantity(names[2], susceptibility, { doubts, note: '⟨Q²⟩/V' });
  return status === 'unsupported' ? undefined : { susceptibility, doubts };
}
