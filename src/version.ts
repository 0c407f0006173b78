import { readFileSync } from 'node:fs';

const manifest = JSON.parse(readFileSync(new URL('../package.json', import.meta.url), 'utf8')) as { version: string };

export const VERSION = manifest.version;

/** Of everything that an ensemble folder holds. Raise it with any change that an older reader would misread. */
export const FORMAT_VERSION = 1;
