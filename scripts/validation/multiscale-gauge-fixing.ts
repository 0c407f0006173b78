/** The Landau gauge of the cut torus, judged on the links that it returns. */
import { tabulate } from '../../src/collections.js';
import { selectBackend } from '../../src/kernel/select-backend.js';
import { toNatural } from '../../src/lattice/transfer.js';
import { cutTorusCycles } from '../../src/multigrid/cut-torus.js';
import { Seed } from '../../src/random/seed.js';
import { heatBathField } from '../../src/workflow/gallery.js';
import { anglesFrom, cutTorusOf, plaquetteAngles, wrapped } from '../../test/support/plain-cut-torus.js';
import type { Check } from './check.js';
import { allOf } from './check.js';

const largest = (values: number[]): number => values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);

function figuresOf(size: number, beta: number) {
  const u = heatBathField(selectBackend({ threads: 1 }, console.warn), size, beta, Seed.of(size).for(beta));
  const [cycles, thetas] = [cutTorusCycles(u, { tolerance: 1e-20 }), [] as number[]];
  let step = cycles.next();
  for (; !step.done; step = cycles.next()) thetas.push(step.value);
  const [before, after] = [u, step.value.u].map((field) => anglesFrom(toNatural(field)));
  const [was, is] = [before, after].map((angles) => plaquetteAngles([size, size], angles));
  const { charge, divergence, jumps } = cutTorusOf([size, size], after);
  return {
    charge,
    cycles: thetas.length,
    plaquettes: largest(is.map((angle, x) => wrapped(angle - was[x]))),
    divergence: largest(divergence),
    jump: largest(jumps.map((jump) => wrapped(jump - (2 * Math.PI * charge) / size))),
    factor: largest(tabulate(thetas.length - 1, (k) => Math.sqrt(thetas[k + 1] / thetas[k]))),
  };
}

/** Each with the most that it may be, on any field and in any cycle. */
const BOUNDS = [
  ['plaquettes', 'change of a plaquette', 1e-12],
  ['divergence', 'divergence', 1e-7],
  ['jump', 'jump less 2πQ/N', 1e-7],
  ['factor', "factor of a cycle (0.0625 by Brandt's smoothing factor)", 0.12],
] as const;

export const gaugeFixingChecks: Check[] = [32, 64, 128, 250].map((size) => ({
  name: `multiscale gauge-fixing ${size}x${size}`,
  async run() {
    const all = [1, 2, 3, 5, 10].map((beta) => figuresOf(size, beta));
    const [charges, cycles] = [all.map(({ charge }) => charge), all.map(({ cycles }) => cycles)];
    return allOf([
      { passed: largest(charges) > 0, text: `Q = ${charges.join(', ')}; ${cycles.join(', ')} cycles to 1e-10` },
      ...BOUNDS.map(([key, label, bound]) => {
        const worst = largest(all.map((figures) => figures[key]));
        return { passed: worst <= bound, text: `${label} ${worst.toPrecision(2)}, at most ${bound}` };
      }),
    ]);
  },
}));
