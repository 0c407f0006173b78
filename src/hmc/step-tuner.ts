/**
 * Finds the steps that give 80 % acceptance, by stochastic approximation: Robbins and Monro, "A stochastic approximation
 * method". It is steered by 2 / (1 + e^|ΔH|), which in equilibrium has the mean of the acceptance, and out of it is not
 * misled by the sign of ΔH. All that it knows is in the history, so a resumed run can tell it again.
 */
import { sum } from '../collections.js';
import type { Integrator } from './integrator.js';
import { SCHEMES } from './integrator.js';

const TARGET_ACCEPTANCE = 0.8;
const GAIN = 0.8;
/** Bounds the cost while ΔH stays large for another reason than the step, such as too loose a solver. */
const MAX_GROWTH = 20;
/** The last part of the thermalization, over which the steps are averaged. */
const SETTLED = 1 / 3;

export interface TuningProblem {
  readonly integrator: Integrator;
  readonly tau: number;
  /** The number of momenta. */
  readonly freedoms: number;
  readonly trajectories: number;
}

export class StepTuner {
  private readonly order: number;
  private readonly firstGuess: number;
  private wanted: number;
  private readonly used: number[] = [];

  constructor(private readonly problem: TuningProblem) {
    const { order, drifts } = SCHEMES[problem.integrator];
    this.order = order;
    // ⟨ΔH⟩ grows as the freedoms times the step to the power 2 × order.
    this.firstGuess = Math.max(1, (16 * problem.tau * (problem.freedoms / 1e4) ** (0.5 / order)) / drifts.length);
    this.wanted = this.firstGuess;
  }

  get isFrozen(): boolean {
    return this.used.length >= this.problem.trajectories;
  }

  /** For the next trajectory. */
  get steps(): number {
    if (!this.isFrozen || this.used.length === 0) return Math.round(this.wanted);
    const settled = this.used.slice(-Math.ceil(SETTLED * this.used.length));
    return Math.round(sum(settled) / settled.length);
  }

  observe(steps: number, deltaH: number): void {
    if (this.isFrozen) return;
    this.used.push(steps);
    const shortfall = TARGET_ACCEPTANCE - 2 / (1 + Math.exp(Math.abs(deltaH)));
    const next = this.wanted * Math.exp((GAIN * shortfall) / this.order);
    this.wanted = Math.min(Math.max(1, next), MAX_GROWTH * this.firstGuess);
  }
}
