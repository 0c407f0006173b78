/** A damaged file gives the right field or a one-line refusal. */
import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { refusal, scratch } from '../support/cli.js';
import { deviation, expectClose } from '../support/fields.js';
import { FORMATS, load, save } from '../support/files.js';
import { randomGauge } from '../support/plain-gauge.js';
import { isThorough } from '../support/thorough.js';

const file = scratch();
const u = randomGauge([4, 2, 2, 4]);
const RUNS = isThorough ? 200 : 60;

describe.each(FORMATS)('$format in $precision precision', async ({ format, precision }) => {
  const path = await save(file(`${format}-${precision}`), u, format, precision);
  const [intact, { links }] = [readFileSync(path), await load(path)];
  // Without a checksum, only the plaquette and unitarity can show damage, and neither sees the last bits.
  const tolerance = ['openqcd', 'ddalphaamg'].includes(format) ? 1e-4 : 0;
  const anywhere = fc.noBias(fc.nat(intact.length - 1));
  const position = fc.oneof(anywhere, fc.noBias(fc.nat(1500)), fc.noBias(fc.nat(100)));

  async function expectRightOrRefused(bytes) {
    const result = await load(file('damaged', bytes)).catch((error) => error);
    if (result instanceof Error) expect(result).toMatchObject(refusal(/^[^\n]*damaged[^\n]*$/));
    else {
      expect(result.extents).toEqual(u.extents);
      expect(deviation(result.links, links)).toBeLessThanOrEqual(tolerance);
    }
  }
  const check = (damage) =>
    fc.assert(fc.asyncProperty(damage, expectRightOrRefused), { seed: 1, numRuns: RUNS, endOnFailure: true });

  it('when truncated', () => check(position.map((length) => intact.subarray(0, length))));

  it('with a bit flipped', () =>
    check(
      fc.tuple(position, fc.nat(7)).map(([at, bit]) => Buffer.from(intact).fill(intact[at] ^ (1 << bit), at, at + 1)),
    ));

  it('with a run of bytes overwritten', () =>
    check(
      fc.tuple(position, fc.uint8Array({ minLength: 1, maxLength: 64 })).map(([at, junk]) => {
        const bytes = Buffer.from(intact);
        Buffer.from(junk).copy(bytes, at);
        return bytes;
      }),
    ));

  it('with a block zeroed, as after a crash', () =>
    check(position.map((at) => Buffer.from(intact).fill(0, at, Math.min(intact.length, at + 512)))));
});

describe('a NERSC header', async () => {
  const intact = readFileSync(await save(file('nersc'), u, 'nersc'), 'latin1');
  const edited = (from, to) => file('edited', Buffer.from(intact.replace(from, to), 'latin1'));

  it('that promises more than the file has is refused with the size, before a back end is needed', async () => {
    const backend = () => expect.unreachable();
    await expect(load(edited(/DIMENSION_(\d) = \d/g, 'DIMENSION_$1 = 1000'), { backend })).rejects.toMatchObject(
      refusal(/has \d+ bytes of the 576000000000\d+ that it promises/),
    );
  });

  it.each([
    ['checksum', /CHECKSUM = \w+/, 'CHECKSUM = 1234'],
    ['plaquette', /PLAQUETTE = \S+/, 'PLAQUETTE = 0.51234'],
    ['link trace', /LINK_TRACE = \S+/, 'LINK_TRACE = 0.51234'],
  ])('with a wrong %s is refused, unless the flag says otherwise', async (name, from, to) => {
    await expect(load(edited(from, to))).rejects.toMatchObject(refusal(`stored ${name}.*--ignore-checksum`));
    const { links, warnings } = await load(edited(from, to), { ignoreChecksum: true });
    expectClose(links, u.links, 0);
    expect(warnings).toEqual([expect.stringContaining(`stored ${name}`)]);
  });
});
