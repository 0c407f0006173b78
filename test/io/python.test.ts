import { describe, expect, it } from 'vitest';
import { refusal, scratch } from '../support/cli.js';
import { expectClose } from '../support/fields.js';
import { load, save } from '../support/files.js';
import { randomGauge } from '../support/plain-gauge.js';
import { python, withoutH5py } from '../support/python.js';

const file = scratch();

const DESCRIBE = `
links = h5py.File(sys.argv[1])['links']
u, d = links[...], links.shape[-3]
link = lambda mu: u[..., mu, :, :]
ahead = lambda field, mu: np.roll(field, -1, axis=d - 1 - mu)
path = lambda mu, nu: link(mu) @ ahead(link(nu), mu)
loops = [(path(mu, nu) * path(nu, mu).conj()).sum(axis=(-1, -2)).real for mu in range(d) for nu in range(mu)]
print(json.dumps(dict(dtype=str(u.dtype), shape=u.shape, chunks=links.chunks, fletcher32=links.fletcher32,
  plaquette=np.mean(loops) / u.shape[-1], stated=links.file.attrs['plaquette'], group=links.file.attrs['group'].decode())))`;

/** Rewrites /links, with `u` as the array in the arguments of create_dataset. */
function rewritten(source, name, args) {
  const program = `u = h5py.File(sys.argv[1])['links'][...]
with h5py.File(sys.argv[2], 'w') as f: f.create_dataset(${args})`;
  python(program, source, file(name));
  return file(name);
}

describe.skipIf(withoutH5py).each([
  { group: 'su3', extents: [4, 6, 2, 8], shape: [8, 2, 6, 4, 4, 3, 3] },
  { group: 'u1', extents: [10, 6], shape: [6, 10, 2, 1, 1] },
])('h5py and $group', async ({ group, extents, shape }) => {
  const u = randomGauge(extents, 0.5);
  const path = await save(file(`${group}.h5`), u);

  it('reads our file as complex128, and numpy finds our plaquette', async () => {
    const plaquette = expect.closeTo((await load(path)).plaquette, 14);
    const chunks = [1, ...shape.slice(1)];
    expect(JSON.parse(python(DESCRIBE, path))).toEqual({
      dtype: 'complex128',
      shape,
      chunks,
      fletcher32: true,
      plaquette,
      stated: plaquette,
      group,
    });
  });

  it.each([
    ['contiguous', 'data=u', 0],
    ['compressed', "data=u, compression='gzip', shuffle=True", 0],
    ['big-endian', "data=u.astype('>c16')", 0],
    ['complex64', "data=u.astype('c8')", 3e-7],
    ['big-endian complex64', "data=u.astype('>c8'), compression='gzip'", 3e-7],
  ])('writes a %s file that we read', async (name, args, tolerance) => {
    expectClose((await load(rewritten(path, name, `'links', ${args}`))).links, u.links, tolerance);
  });

  it.each([
    ["'links', data=u.reshape(u.shape[:-2] + (-1,))", /has the shape \(.*expected \(t, z, y, x, 4, 3, 3\)/],
    ["'links', data=u.real", /not complex/],
    ["'U', data=u", /no dataset \/links/],
    ["'links', data=u[1:]", /every extent must be even/],
    ["'links', data=u, compression='lzf'", /lzf.*gzip/],
    ["'links', shape=(2048,) * 4 + (4, 3, 3), dtype='c16', chunks=True", /has \d+ bytes of the \d+ that it promises/],
  ])('is told what is wrong with create_dataset(%s)', async (args, message) => {
    await expect(load(rewritten(path, 'wrong', args))).rejects.toMatchObject(refusal(message));
  });
});
