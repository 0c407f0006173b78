/** Work that rank 0 does for all, as if it were alone. Every rank gets its result, which must be plain data, or its error. */
import { InputError, messageOf, RunError } from '../errors.js';
import type { Ranks } from './ranks.js';
import { ALONE, ranks, useRanks } from './ranks.js';

type Outcome = { value: unknown } | { kind: 'input' | 'run' | 'other'; message: string };

/** What the other ranks do for a `request` from the work. An answer other than undefined goes back to rank 0. */
export type Serve = (request: unknown) => unknown;

export function request(all: Ranks, peer: number, content: unknown): void {
  all.tell(peer, { content });
}

function follow(all: Ranks, serve?: Serve): unknown {
  for (;;) {
    const heard = all.hear(0) as Outcome | { content: unknown };
    if ('value' in heard) return heard.value;
    if ('kind' in heard) throw new { input: InputError, run: RunError, other: Error }[heard.kind](heard.message);
    const answer = serve?.(heard.content);
    if (answer !== undefined) all.tell(0, answer);
  }
}

/** The wait at its start keeps rank 0 from changing a file that a slower rank has yet to read. */
function begin(): Ranks {
  const all = ranks();
  all.any(false);
  if (all.isRoot) useRanks(ALONE);
  return all;
}

function end(all: Ranks, outcome: Outcome): void {
  useRanks(all);
  for (let peer = 1; peer < all.size; peer++) all.tell(peer, outcome);
}

function failure(error: unknown): Outcome {
  const kind = error instanceof InputError ? 'input' : error instanceof RunError ? 'run' : 'other';
  return { kind, message: messageOf(error) };
}

export function onRoot<T>(work: () => T, serve?: Serve): T {
  if (ranks().size === 1) return work();
  const all = begin();
  if (!all.isRoot) return follow(all, serve) as T;
  let value: T;
  try {
    value = work();
  } catch (error) {
    end(all, failure(error));
    throw error;
  }
  end(all, { value });
  return value;
}

export async function onRootAwaiting<T>(work: () => Promise<T>, serve?: Serve): Promise<T> {
  if (ranks().size === 1) return work();
  const all = begin();
  if (!all.isRoot) return follow(all, serve) as T;
  const value = await work().catch((error: unknown) => {
    end(all, failure(error));
    throw error;
  });
  end(all, { value });
  return value;
}
