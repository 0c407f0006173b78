import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const PACKAGE_FOLDER = fileURLToPath(new URL('..', import.meta.url));

const manifest = JSON.parse(readFileSync(join(PACKAGE_FOLDER, 'package.json'), 'utf8')) as { version: string };

export const VERSION = manifest.version;

/** Of everything that an ensemble folder holds. Raise it with any change that an older reader would misread. */
export const FORMAT_VERSION = 1;
