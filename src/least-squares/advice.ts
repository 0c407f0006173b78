/** Why a solve did not converge, and what to try. */
import type { Plan } from './plan.js';
import type { Status } from './types.js';

function alternativeTo({ method, goal }: Plan, isStored: boolean): string {
  if (goal === 'absolute') {
    const other =
      method === 'gave-alternating-projections' ? 'gave-successive-linearization' : 'gave-alternating-projections';
    return `try ${other} (a solution need not exist unless A is square with singular values above ‖B‖)`;
  }
  if (!['lsqr', 'lsmr', 'cgls', 'qr', 'sketch-and-precondition'].includes(method)) return 'use lsqr';
  if (!isStored) return 'add --damping';
  return method === 'qr' ? 'use lsqr with --damping' : 'add --scale-columns or --damping, or use qr';
}

export function adviceFor(
  status: Exclude<Status, 'converged'>,
  plan: Plan,
  iterations: number,
  isStored: boolean,
): string {
  const [{ method, goal }, alternative] = [plan, alternativeTo(plan, isStored)];
  const cause =
    goal === 'definite'
      ? ', so A may be indefinite'
      : plan.stepper === 'diagonal'
        ? ', as it may where A is neither definite nor diagonally dominant'
        : '';
  return {
    'iteration-limit': `${method} had not converged after ${iterations} steps; raise --max-iterations, or ${alternative}`,
    stagnation: `${method} had stopped gaining after ${iterations} steps; loosen --tol, or ${alternative}`,
    inconsistent: `A x = b has no exact solution, and ${method} cannot find a least-squares one; use lsqr or extended-kaczmarz`,
    breakdown: `${method} diverged or broke down after ${iterations} steps${cause}; ${alternative}`,
    stopped: `${method} was stopped on request after ${iterations} steps; pass its solution as the start to go on`,
  }[status];
}
