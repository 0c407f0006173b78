/** A user's program, which check-package.ts compiles and runs against the installed package. */
import { generate, InputError, measure } from 'quarkgrid';
import { AmgSolver, gallery } from 'quarkgrid/amg';
import { solveLeastSquares } from 'quarkgrid/least-squares';

function ensure(holds: boolean, what: string): void {
  if (!holds) throw new Error(`${what} is wrong`);
}

const { folder } = await generate({ lattice: [32, 32], beta: 4, update: 'hmc', count: 2, out: 'own', threads: 1 });
const { pion } = await measure('pion', folder, { mass: 0.1, solver: 'cg', threads: 1 });
ensure(pion[1].mean > pion[2].mean && pion[2].mean > 0, 'the pion');

// @ts-expect-error -- each of these lines would compile if its library had lost its types
const refusal: unknown = await generate({ beta: 'six' }).catch((error: unknown) => error);
ensure(refusal instanceof InputError, 'the refusal');

const { matrix, rhs } = gallery('poisson-fd', { size: 16 });
const solved = new AmgSolver(matrix, { backend: 'js' }).solve(rhs, { tol: 1e-8 });
ensure(solved.residual <= 1e-8, 'the multigrid residual');
// @ts-expect-error -- as above
ensure(solved.absent === undefined, 'the multigrid result');

const fitted = solveLeastSquares([[1], [1]], [1, 3], { backend: 'js' });
ensure(Math.abs(fitted.solution.re[0] - 2) < 1e-10, 'the mean');
// @ts-expect-error -- as above
ensure(fitted.absent === undefined, 'the least-squares result');
