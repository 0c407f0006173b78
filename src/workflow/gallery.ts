/** The test problems of src/amg/gallery by name. The links of the gauge problems come from the U(1) heat bath. */
import type { Problem } from '../amg/gallery/assembly.js';
import { randomlyScaled } from '../amg/gallery/assembly.js';
import type { DiffusionOptions, Profile } from '../amg/gallery/diffusion.js';
import { finiteDifferences, finiteElements, finiteVolumes } from '../amg/gallery/diffusion.js';
import { gaugeLaplacian } from '../amg/gallery/gauge-laplacian.js';
import { upwindTransport } from '../amg/gallery/transport.js';
import { wilsonMatrix } from '../amg/gallery/wilson.js';
import type { GalleryName } from '../amg/names.js';
import { GALLERY_NAMES } from '../amg/names.js';
import { zeroVector } from '../dense/arrays.js';
import { InputError } from '../errors.js';
import type { GaugeField } from '../gauge/gauge-field.js';
import { hotStart } from '../gauge/gauge-field.js';
import { heatbathUpdate } from '../gauge/local-update.js';
import type { Backend } from '../kernel/backend.js';
import { MAX_EXTENT } from '../lattice/limits.js';
import { toNatural } from '../lattice/transfer.js';
import { Seed } from '../random/seed.js';
import { kebabCase } from '../words.js';
import { GALLERY_OPTIONS } from './amg-options.js';
import { Job } from './job.js';
import type { ValuesOf } from './options.js';
import { checkOptions, suggestion, usable } from './parse-options.js';

export type GalleryOptions = ValuesOf<typeof GALLERY_OPTIONS> & Pick<DiffusionOptions, 'coefficient' | 'source'>;

type Settings = GalleryOptions & { readonly size: number };

interface Entry {
  readonly takes: readonly (keyof GalleryOptions)[];
  build(settings: Settings, backend: () => Backend, seed: Seed): Problem;
}

const THERMALIZING_UPDATES = 200;

export function heatBathField(backend: Backend, size: number, beta: number, seed: Seed): GaugeField {
  if (size % 2 !== 0 || size > MAX_EXTENT) {
    throw new InputError(`a gauge field needs an even size up to ${MAX_EXTENT}, not ${size}; give another --size`);
  }
  const [u, update] = [hotStart(backend, [size, size], seed.for('start')), heatbathUpdate({ beta, c1: 0 }, 1)];
  for (let k = 0; k < THERMALIZING_UPDATES; k++) update(u, seed.for('update', k));
  return u;
}

function linksFor({ size, beta = 2 }: Settings, backend: Backend, seed: Seed): Float64Array {
  return toNatural(heatBathField(backend, size, beta, seed));
}

/** The coefficient is `contrast` times as large inside the region as outside, unless the caller gives one. */
function withJump(settings: Settings, isInside: (x: number, y: number) => boolean, outside = 1): Settings {
  const { contrast } = settings;
  if (contrast === undefined) return settings;
  if (settings.coefficient) throw new InputError('contrast and coefficient both set the coefficient; give only one');
  const coefficient: Profile = (x, y) => (isInside(x, y) ? contrast * outside : outside);
  return { ...settings, coefficient };
}

const inCorner = (x: number, y: number): boolean => x < 0.8 && y < 0.6;
const DIFFUSION = ['epsilon', 'reaction', 'contrast', 'coefficient', 'source'] as const;

function elements(kind: 'q1' | 'p1'): Entry {
  return {
    takes: [...DIFFUSION, 'angle', 'sides'],
    build: (settings) => finiteElements(kind, withJump(settings, inCorner)),
  };
}

const GALLERY: Record<GalleryName, Entry> = {
  'poisson-fd': {
    takes: [...DIFFUSION, 'dimensions'],
    build: (settings) =>
      finiteDifferences(withJump(settings, settings.dimensions === 1 ? (x) => x < 0.4 : inCorner), settings.dimensions),
  },
  'diffusion-q1': elements('q1'),
  'diffusion-p1': elements('p1'),
  'diffusion-fv': {
    takes: [...DIFFUSION, 'sides'],
    build(settings) {
      const hasEvenIndex = (...position: number[]): boolean =>
        position.some((x) => Math.floor(x * settings.size) % 2 === 0);
      return finiteVolumes(withJump(settings, hasEvenIndex, 1 / (settings.contrast ?? 1)));
    },
  },
  'random-scaling': elements('q1'),
  'gauge-laplacian': {
    takes: ['beta', 'lowest'],
    build: (settings, backend, seed) =>
      gaugeLaplacian(
        backend(),
        settings.size,
        linksFor(settings, backend(), seed),
        seed.for('lanczos'),
        settings.lowest,
      ),
  },
  wilson: {
    takes: ['beta', 'mass'],
    build(settings, backend, seed) {
      const [{ size, mass = 0 }, links] = [settings, linksFor(settings, backend(), seed)];
      const rhs = zeroVector(2 * size ** 2, true);
      rhs.re[0] = 1;
      return { matrix: wilsonMatrix([size, size], links, { re: rhs.re.map(() => 2 + mass) }), rhs };
    },
  },
  'transport-upwind': { takes: ['degree', 'angle'], build: upwindTransport },
};

/** A matrix and a right-hand side. The diffusion problems also take `coefficient` and `source` as functions of x and y. */
export function gallery(name: GalleryName, options: GalleryOptions = {}): Problem {
  if (!GALLERY_NAMES.includes(name)) {
    throw new InputError(
      `"${name}" is not in the gallery; ${suggestion(name, GALLERY_NAMES, `choose from ${GALLERY_NAMES.join(', ')}`)}`,
    );
  }
  const { coefficient, source, ...plain } = usable(options);
  const given = { ...checkOptions(GALLERY_OPTIONS, plain), coefficient, source };
  const taken: string[] = [...GALLERY[name].takes, 'size', 'decades', 'seed', 'backend', 'threads'];
  const stray = Object.entries<unknown>(given).find(([key, value]) => value !== undefined && !taken.includes(key));
  if (stray) throw new InputError(`--${kebabCase(stray[0])} does not apply to ${name}; leave it out`);

  const { size = 64, decades = name === 'random-scaling' ? 5 : 0 } = given;
  const [job, seed] = [new Job(given, {}), Seed.of(given.seed ?? 1).for('gallery')];
  const problem = GALLERY[name].build({ ...given, size }, () => job.backend, seed);
  return decades > 0 ? randomlyScaled(problem, decades, seed.for('scaling')) : problem;
}
