/** The two ways a job can fail. Each message is one line that names the cause and, where there is one, the cure. */

/** What the user asked for cannot be done as written: a bad option, run file or input file. */
export class InputError extends Error {
  override readonly name = 'InputError';
}

/** The request was sound but the computation failed, as when a solve does not converge. */
export class RunError extends Error {
  override readonly name = 'RunError';
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
