/** The other end of term-thread.ts. */
import { parentPort, workerData } from 'node:worker_threads';
import { WilsonOperator } from '../dirac/wilson.js';
import { messageOf, RunError } from '../errors.js';
import { algebraField } from '../gauge/algebra.js';
import { unsetGaugeField } from '../gauge/gauge-field.js';
import { selectBackend } from '../kernel/select-backend.js';
import { Seed } from '../random/seed.js';
import { quarkTermOn } from './quark-term.js';
import type { Reply, Request, ThreadSetting } from './term-thread.js';

const { spec, backend, extents, links, force: sharedForce, replied, port } = workerData as ThreadSetting;
const u = unsetGaugeField(
  selectBackend({ backend, threads: 1 }, () => undefined),
  extents,
);
u.data.set(links);
const [term, force] = [quarkTermOn(WilsonOperator.on(u, spec), spec), algebraField(u.layout)];

function valueOf(request: Request): number {
  u.data.set(links);
  if (request.kind === 'energy') return term.energy(u);
  if (request.kind === 'refresh') {
    term.refresh?.(u, new Seed(request.seed), request.isInTransit);
    return 0;
  }
  force.data.fill(0);
  const force2 = term.addForce(force, u, 1);
  sharedForce.set(force.data);
  return force2;
}

function replyTo(request: Request): Reply {
  try {
    return { value: valueOf(request), report: term.report?.() ?? {} };
  } catch (error) {
    return { message: messageOf(error), isRunError: error instanceof RunError };
  }
}

port.on('message', (request: Request) => {
  port.postMessage(replyTo(request));
  Atomics.store(replied, 0, 1);
  Atomics.notify(replied, 0);
});
parentPort?.postMessage('ready');
