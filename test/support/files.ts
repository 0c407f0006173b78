/** Plain gauge fields into files, and files into plain numbers. */
import { readConfiguration } from '../../src/io/read-configuration.js';
import { writeConfiguration } from '../../src/io/write-configuration.js';
import { native } from './backends.js';
import { flatten, gaugeOn } from './fields.js';

const PROVENANCE = { version: 'test', backend: 'native', parent: 'hot' };

export async function save(path, plain, format, precision) {
  await writeConfiguration(path, gaugeOn(native, plain), PROVENANCE, format, precision);
  return path;
}

export async function load(path, options = {}) {
  const warnings = [];
  const warn = (message) => warnings.push(message);
  const configuration = await readConfiguration(path, { backend: () => native, warn, ...options });
  return {
    ...configuration,
    extents: configuration.u.layout.lattice.extents,
    links: flatten(configuration.u),
    warnings,
  };
}

export const FORMATS = [
  { format: 'hdf5', precision: 'double' },
  { format: 'hdf5', precision: 'single' },
  { format: 'ildg', precision: 'double' },
  { format: 'ildg', precision: 'single' },
  { format: 'nersc', precision: 'double' },
  { format: 'nersc', precision: 'single' },
  { format: 'milc', precision: 'single' },
  { format: 'openqcd', precision: 'double' },
  { format: 'ddalphaamg', precision: 'double' },
];
