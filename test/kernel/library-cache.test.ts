/** Each start is a process of its own, since a process never opens the same library twice. */
import { execFile } from 'node:child_process';
import { cpSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';

const PROGRAM = join(import.meta.dirname, '../support/kernel-process.ts');
const SUCCESS = { failure: undefined, stdout: '285\n', stderr: '' };

function start(cache, environment = {}) {
  const options = { env: { ...process.env, QUARKGRID_CACHE: cache, ...environment }, cwd: import.meta.dirname };
  return new Promise((resolve) =>
    execFile(process.execPath, ['--import', 'tsx', PROGRAM], options, (error, stdout, stderr) =>
      resolve({ failure: error?.signal ?? error?.code, stdout, stderr }),
    ),
  );
}

describe('the library cache', () => {
  const root = mkdtempSync(join(tmpdir(), 'library-cache-test-'));
  const filled = join(root, 'not', 'yet', 'there');
  const libraryIn = (cache) =>
    join(
      cache,
      readdirSync(cache).find((file) => /^squares-.*\.so$/.test(file)),
    );
  beforeAll(async () => expect(await start(filled)).toEqual(SUCCESS));
  afterAll(() => rmSync(root, { recursive: true }));

  it('spares a second process the compilation', async () => {
    const stamps = () => readdirSync(filled).map((file) => [file, statSync(join(filled, file)).mtimeMs]);
    const before = stamps();
    expect(await start(filled)).toEqual(SUCCESS);
    expect(stamps()).toEqual(before);
  });

  it.for([
    ['is empty', () => ''],
    ['holds something else', () => 'not a library\n'.repeat(100)],
    ['is cut short', (bytes) => bytes.subarray(0, 2000)],
  ])('builds a library again that %s', async ([name, damage]) => {
    const cache = join(root, name);
    cpSync(filled, cache, { recursive: true });
    const intact = readFileSync(libraryIn(cache));
    writeFileSync(libraryIn(cache), damage(intact));
    expect(await start(cache)).toEqual(SUCCESS);
    expect(statSync(libraryIn(cache)).size).toBe(intact.length);
  });

  it('does without a folder that cannot be made, and leaves no libraries behind', async () => {
    // Permissions would not stop root, but nobody can make a folder below a regular file.
    const [file, temporary] = [join(root, 'file'), join(root, 'temporary')];
    writeFileSync(file, '');
    mkdirSync(temporary);
    expect(await start(join(file, 'cache'), { TMPDIR: temporary })).toEqual(SUCCESS);
    expect(readdirSync(temporary).filter((name) => name.startsWith('quarkgrid'))).toEqual([]);
  });

  it('is filled by several processes at once', async () => {
    const cache = join(root, 'concurrent');
    expect(await Promise.all([1, 2, 3, 4].map(() => start(cache)))).toEqual(Array(4).fill(SUCCESS));
    expect(readdirSync(cache)).toEqual(readdirSync(filled));
  });
});
