/**
 * For nodes without a compiler. What a compiler says of itself is part of each library's name, so it is kept in the
 * cache, by CPU. With QUARKGRID_PRECOMPILED set it is read from there, and no compiler is asked.
 */
import { createHash, randomUUID } from 'node:crypto';
import { existsSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { arch, cpus } from 'node:os';
import { join } from 'node:path';
import { InputError } from '../errors.js';
import { cacheFolder, makeCacheFolder } from './cache-folder.js';

export const isPrecompiled = (): boolean => !['', '0'].includes(process.env.QUARKGRID_PRECOMPILED ?? '');

export function notPrecompiled(what: string): InputError {
  return new InputError(
    `QUARKGRID_PRECOMPILED is set, and ${cacheFolder()} has no ${what} for this CPU; run the same job once without it, on a node of this kind that has a compiler`,
  );
}

function cpuName(): string {
  const listing = existsSync('/proc/cpuinfo') ? readFileSync('/proc/cpuinfo', 'utf8') : '';
  const features = /^(flags|Features)\s*:.*$/m.exec(listing)?.[0] ?? cpus().at(0)?.model;
  return createHash('sha256').update([arch(), features].join()).digest('hex').slice(0, 12);
}

export function remembered<T>(name: string, ask: () => T | undefined): T | undefined {
  const path = join(cacheFolder(), `${name}-${cpuName()}.json`);
  const stored = existsSync(path) ? readFileSync(path, 'utf8') : undefined;
  if (isPrecompiled()) {
    if (!stored) throw notPrecompiled(`record of the ${name}`);
    return JSON.parse(stored) as T;
  }
  const answer = ask();
  if (answer !== undefined && JSON.stringify(answer) !== stored && makeCacheFolder()) {
    const unfinished = `${path}.${randomUUID()}.tmp`;
    try {
      writeFileSync(unfinished, JSON.stringify(answer));
      renameSync(unfinished, path);
    } catch {
      // Only a node without a compiler misses the record, and says so.
    }
  }
  return answer;
}
