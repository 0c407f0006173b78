/** The Krylov methods for the Dirac operator, each on the even-odd reduced system. */
import { bicgstab } from '../krylov/bicgstab.js';
import { cg } from '../krylov/cg.js';
import { gmres } from '../krylov/gmres.js';
import type { Method } from '../krylov/solver.js';
import type { Field } from '../lattice/field.js';
import { inSinglePrecision } from './mixed-precision.js';
import { evenOdd, schurComplement } from './even-odd.js';
import type { WilsonOperator } from './wilson.js';

export const GMRES_RESTART = 50;

export const KRYLOV_METHODS = {
  // The normal equations square the condition number, which single precision cannot always afford.
  cg: evenOdd<WilsonOperator>((schur, d) => cg({ ...schur, applyAdjoint: schurComplement(d.adjoint()).apply })),
  bicgstab: inSinglePrecision(evenOdd<WilsonOperator>(bicgstab)),
  fgmres: evenOdd<WilsonOperator>(gmres({ restart: GMRES_RESTART })),
} satisfies Record<string, Method<Field, WilsonOperator>>;
