/**
 * A fermion term on a thread of its own. A small lattice's kernels are too short to share among cores, but the terms of
 * an action can be solved side by side. The term is built and run as it would be here, so the bits are the same.
 */
import { once } from 'node:events';
import type { MessagePort } from 'node:worker_threads';
import { MessageChannel, receiveMessageOnPort, Worker } from 'node:worker_threads';
import { complex } from '../dense/complex.js';
import { RunError } from '../errors.js';
import { algebraField, algebraSpace } from '../gauge/algebra.js';
import type { GaugeField } from '../gauge/gauge-field.js';
import type { ActionTerm } from '../hmc/action-term.js';
import type { BackendName } from '../kernel/backend.js';
import { addScaled } from '../krylov/space.js';
import type { Label } from '../random/seed.js';
import type { QuarkTerm } from './sea.js';

/** The arrays are in shared memory. */
export interface ThreadSetting {
  readonly spec: QuarkTerm;
  readonly backend: BackendName;
  readonly extents: readonly number[];
  readonly links: Float64Array;
  readonly force: Float64Array;
  /** Becomes 1 when a reply has been sent. */
  readonly replied: Int32Array;
  readonly port: MessagePort;
}

export type Request = { kind: 'refresh'; seed: readonly Label[]; isInTransit: boolean } | { kind: 'energy' | 'force' };

export type Reply = { value: number; report: Record<string, number> } | { message: string; isRunError: boolean };

export interface ThreadedTerm extends ActionTerm {
  close(): Promise<unknown>;
}

const ENTRY = new URL('term-thread-entry.js', import.meta.url);

/** A thread cannot load TypeScript sources, as they run in tests. */
export const CAN_START_THREADS = import.meta.url.endsWith('.js');

export async function termOnThread(spec: QuarkTerm, u: GaugeField): Promise<ThreadedTerm> {
  const [{ backend, lattice }, force, { port1: port, port2 }] = [
    u.layout,
    algebraField(u.layout),
    new MessageChannel(),
  ];
  const setting: ThreadSetting = {
    spec,
    backend: backend.name,
    extents: lattice.extents,
    links: new Float64Array(new SharedArrayBuffer(u.data.byteLength)),
    force: new Float64Array(new SharedArrayBuffer(force.data.byteLength)),
    replied: new Int32Array(new SharedArrayBuffer(4)),
    port: port2,
  };
  setting.links.set(u.data);
  const worker = new Worker(ENTRY, { workerData: setting, transferList: [port2], execArgv: [] });
  await once(worker, 'message');
  worker.unref();

  let [isBusy, report] = [false, {}];
  const setBusy = (busy: boolean): void => {
    // This thread's kernels do without that core meanwhile.
    backend.threads += Number(isBusy) - Number(busy);
    isBusy = busy;
  };
  const begin = (request: Request, links: GaugeField): void => {
    if (isBusy) return;
    setting.links.set(links.data);
    Atomics.store(setting.replied, 0, 0);
    port.postMessage(request);
    setBusy(true);
  };
  const finish = (request: Request, links: GaugeField): number => {
    begin(request, links);
    Atomics.wait(setting.replied, 0, 0);
    setBusy(false);
    const reply = receiveMessageOnPort(port)?.message as Reply;
    if ('message' in reply) throw reply.isRunError ? new RunError(reply.message) : new Error(reply.message);
    ({ report } = reply);
    return reply.value;
  };
  return {
    refresh: (links, seed, isInTransit = false) =>
      void finish({ kind: 'refresh', seed: seed.path, isInTransit }, links),
    anticipate: (kind, links) => begin({ kind }, links),
    energy: (links) => finish({ kind: 'energy' }, links),
    addForce(momenta, links, step) {
      const force2 = finish({ kind: 'force' }, links);
      force.data.set(setting.force);
      addScaled(algebraSpace(force.layout), momenta, complex(step), force);
      return force2;
    },
    report: () => report,
    close() {
      setBusy(false);
      return worker.terminate();
    },
  };
}
